#include "integrators/methods/collocation.h"

#include <math.h>

enum { MAX = HS_MAX_COLLOCATION_STAGES };

/* How many ends of [0, 1] are nodes: none, the right one, or both. */
enum { GAUSS, RADAU, LOBATTO };

/* The Legendre polynomials P_0..P_n at x, and their derivatives. */
static void legendre(int n, hs_quad x, hs_quad *P, hs_quad *dP)
{
    P[0] = dP[1] = 1;
    P[1] = x;
    dP[0] = 0;
    for (int k = 1; k < n; k++) {
        P[k + 1] = ((2 * k + 1) * x * P[k] - k * P[k - 1]) / (k + 1);
        dP[k + 1] = dP[k - 1] + (2 * k + 1) * P[k];
    }
}

/* The zero near x of P_s (Gauss), P_s - P_(s-1) (Radau) or P_s - P_(s-2) (Lobatto). */
static hs_quad refine_zero(int s, int ends, hs_quad x)
{
    hs_quad P[MAX + 1], dP[MAX + 1], change = 1;
    while (fabsq(change) > 1e-20Q) { /* Newton's next change would be its square */
        legendre(s, x, P, dP);
        change = ends ? (P[s] - P[s - ends]) / (dP[s] - dP[s - ends]) : P[s] / dP[s];
        x -= change;
    }
    return x;
}

static void find_nodes(int s, int ends, hs_quad *c)
{
    for (int k = 0; k < s; k++) {
        /* The kth zero from the right, asymptotically. */
        const double angle = M_PI * (k + (ends ? 0.25 : 0.75)) / (s + 0.5 - 0.5 * ends);
        if (k == 0 && ends != GAUSS)
            c[s - 1] = 1;
        else if (k == s - 1 && ends == LOBATTO)
            c[0] = 0;
        else
            c[s - 1 - k] = (1 + refine_zero(s, ends, cos(angle))) / 2;
    }
}

/* The Lagrange polynomials of n nodes, and a Gauss rule that integrates them exactly. */
typedef struct lagrange_basis {
    int n, points;
    const hs_quad *c;
    hs_quad scale[MAX], x[MAX], w[MAX];
} lagrange_basis;

/* l_j(x) = prod_(k != j) (x - c_k) / (c_j - c_k) */
static hs_quad lagrange(const lagrange_basis *basis, int j, hs_quad x)
{
    hs_quad product = basis->scale[j];
    for (int k = 0; k < basis->n; k++)
        if (k != j)
            product *= x - basis->c[k];
    return product;
}

static void basis_init(lagrange_basis *basis, const hs_quad *c, int n)
{
    const int m = (n + 1) / 2;
    *basis = (lagrange_basis){.n = n, .points = m, .c = c};
    for (int j = 0; j < n; j++) {
        basis->scale[j] = 1;
        basis->scale[j] = 1 / lagrange(basis, j, c[j]);
    }
    find_nodes(m, GAUSS, basis->x);
    for (int k = 0; k < m; k++) {
        hs_quad P[MAX + 1], dP[MAX + 1];
        const hs_quad x = basis->x[k];
        legendre(m, 2 * x - 1, P, dP);
        basis->w[k] = 1 / (4 * x * (1 - x) * dP[m] * dP[m]);
    }
}

/* The integral of l_j from 0 to `end`. */
static hs_quad integral(const lagrange_basis *basis, int j, hs_quad end)
{
    hs_quad sum = 0;
    for (int k = 0; k < basis->points; k++)
        sum += basis->w[k] * lagrange(basis, j, end * basis->x[k]);
    return end * sum;
}

/* a_ij = int_0^c_i l_j and b_j = int_0^1 l_j, which is C(s) and B(s). */
static void collocate(int s, int ends, hs_tableau *t)
{
    hs_quad c[MAX] = {0};
    lagrange_basis basis;
    find_nodes(s, ends, c);
    basis_init(&basis, c, s);
    t->s = s;
    for (int j = 0; j < s; j++) {
        t->b[j] = integral(&basis, j, 1);
        for (int i = 0; i < s; i++)
            t->A[i][j] = integral(&basis, j, c[i]);
    }
}

void hs_tableau_gauss(int s, hs_tableau *t)
{
    collocate(s, GAUSS, t);
}

void hs_tableau_radau_iia(int s, hs_tableau *t)
{
    collocate(s, RADAU, t);
}

void hs_tableau_lobatto_iiia(int s, hs_tableau *t)
{
    collocate(s, LOBATTO, t);
}

/* a_i1 = b_1, and the other columns from C(s-1). */
void hs_tableau_lobatto_iiic(int s, hs_tableau *t)
{
    hs_quad c[MAX] = {0};
    lagrange_basis rest;
    find_nodes(s, LOBATTO, c);
    basis_init(&rest, c + 1, s - 1);
    const hs_quad b1 = 1.0Q / (s * (s - 1));
    t->s = s;
    for (int i = 0; i < s; i++) {
        t->A[i][0] = b1;
        for (int j = 1; j < s; j++)
            t->A[i][j] = integral(&rest, j - 1, c[i]) - b1 * lagrange(&rest, j - 1, 0);
    }
    for (int j = 0; j < s; j++)
        t->b[j] = t->A[s - 1][j];
}
