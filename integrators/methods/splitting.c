/* Every method here is a palindrome, so only what precedes its middle is stored. The middle
 * follows from consistency, and the weights then sum to 1 in binary128. */
#include "integrators/methods/splitting.h"

enum { MAX = 17 };

struct hs_published {
    int kicks;
    bool composition; /* Verlet steps whose lengths are the kicks; else the drifts are given */
    hs_quad drift[MAX], kick[MAX];
    hs_quad precision;
};

/* Yoshida, Phys. Lett. A 150 (1990), solution A. The digits of this and the next two are those of
 * Hairer, Lubich and Wanner, Geometric Numerical Integration, section V.3.2. */
const hs_published hs_yoshida6 = {
    .kicks = 7,
    .composition = true,
    .kick = {0.78451361047755726381949763Q, 0.23557321335935813368479318Q,
             -1.17767998417887100694641568Q},
    .precision = 1e-26Q,
};

/* Kahan and Li, Math. Comp. 66 (1997), s17odr8a. */
const hs_published hs_kahan_li8 = {
    .kicks = 17,
    .composition = true,
    .kick = {0.13020248308889008087881763Q, 0.56116298177510838456196441Q,
             -0.38947496264484728640807860Q, 0.15884190655515560089621075Q,
             -0.39590389413323757733623154Q, 0.18453964097831570709183254Q,
             0.25837438768632204729397911Q, 0.29501172360931029887096624Q},
    .precision = 1e-26Q,
};

/* Sofroniou and Spaletta, Optim. Methods Softw. 20 (2005). */
const hs_published hs_sofroniou10 = {
    .kicks = 35,
    .composition = true,
    .kick = {0.07879572252168641926390768Q, 0.31309610341510852776481247Q,
             0.02791838323507806610952027Q, -0.22959284159390709415121340Q,
             0.13096206107716486317465686Q, -0.26973340565451071434460973Q,
             0.07497334315589143566613711Q, 0.11199342399981020488957508Q,
             0.36613344954622675119314812Q, -0.39910563013603589787862981Q,
             0.10308739852747107731580277Q, 0.41143087395589023782070412Q,
             -0.00486636058313526176219566Q, -0.39203335370863990644808194Q,
             0.05194250296244964703718290Q, 0.05066509075992449633587434Q,
             0.04967437063972987905456880Q},
    .precision = 1e-26Q,
};

/* McLachlan, SIAM J. Sci. Comput. 16 (1995), SB3A with m = 5; digits as in Boost.Odeint. */
const hs_published hs_mclachlan4 = {
    .kicks = 5,
    .drift = {0.40518861839525227722Q, -0.28714404081652408900Q},
    .kick = {-3.0Q / 73, 17.0Q / 59},
    .precision = 1e-20Q,
};

/* Blanes and Moan, J. Comput. Appl. Math. 142 (2002), table 2: the partitioned S6 and S10. */
const hs_published hs_blanes_moan4 = {
    .kicks = 6,
    .drift = {0.0792036964311957Q, 0.353172906049774Q, -0.0420650803577195Q},
    .kick = {0.209515106613362Q, -0.143851773179818Q},
    .precision = 5e-16Q,
};

const hs_published hs_blanes_moan6 = {
    .kicks = 10,
    .drift = {0.0502627644003922Q, 0.413514300428344Q, 0.0450798897943977Q, -0.188054853819569Q,
              0.541960678450780Q},
    .kick = {0.148816447901042Q, -0.132385865767784Q, 0.067307604692185Q, 0.432666402578175Q},
    .precision = 5e-16Q,
};

/* Blanes, Casas, Farres, Laskar, Makazaga and Murua, Appl. Numer. Math. 68 (2013): ABA104, ABA864
 * and ABA1064. */
const hs_published hs_saba104 = {
    .kicks = 7,
    .drift = {0.0470671006459725061294788763724368Q, 0.1847569354170881069247376193702561Q,
              0.2827060056798362053243616565541452Q},
    .kick = {0.1188819173681970199453503950853886Q, 0.2410504605515015657441667865901651Q,
             -0.2732866667053238060543113981664559Q},
    .precision = 1e-30Q,
};

const hs_published hs_saba864 = {
    .kicks = 7,
    .drift = {0.0711334264982231177779387300061550Q, 0.2411534279566400987364877953262896Q,
              0.5214117617728147892121360780679942Q},
    .kick = {0.1830836874721972219617037571664303Q, 0.3107828598985748695075222910542628Q,
             -0.0265646185119588006972121379164988Q},
    .precision = 1e-30Q,
};

const hs_published hs_saba1064 = {
    .kicks = 8,
    .drift = {0.0380944974224121954569753223086376Q, 0.1452987161169137492940200726606637Q,
              0.2076276957255412507162056113249882Q, 0.4359097036515261592231548624010652Q},
    .kick = {0.0958588808370752106107715037714588Q, 0.2044461531429987806805077839164345Q,
             0.2170703479789911017143385924306337Q},
    .precision = 1e-30Q,
};

/* The palindrome of n numbers that begins with `outer` and sums to 1. */
static void mirror(const hs_quad *outer, int n, hs_quad *x)
{
    const int given = (n - 1) / 2;
    hs_quad rest = 1;
    for (int i = 0; i < given; i++) {
        x[i] = x[n - 1 - i] = outer[i];
        rest -= 2 * outer[i];
    }
    x[given] = x[n - 1 - given] = rest / (n - 2 * given);
}

void hs_published_load(const hs_published *data, hs_method *method)
{
    const int n = data->kicks;
    hs_splitting sequence = {.kicks = n};
    mirror(data->kick, n, sequence.kick);
    if (data->composition)
        for (int i = 0; i < n; i++) {
            sequence.drift[i] += sequence.kick[i] / 2;
            sequence.drift[i + 1] = sequence.kick[i] / 2;
        }
    else
        mirror(data->drift, n + 1, sequence.drift);
    hs_method_from_splitting(&sequence, method);
    method->precision = data->precision;
}
