#include "integrators/methods/rk5.h"

#include "integrators/methods/tableau.h"

#include <string.h>

static hs_quad square(hs_quad x)
{
    return x * x;
}

static hs_quad D(hs_quad b, hs_quad c)
{
    return b * (0.5Q - c + c * c);
}

/* The numbers are those of the paper's summary, whose steps (9), (11) and (12) are misprinted;
 * here they follow its derivation. */
static void construct(hs_quad c2, hs_quad alpha, hs_tableau *t)
{
    const hs_quad c3 = 0.5Q - sqrtq(5) / (10 * (1 - 2 * c2)); /* (2) */
    const hs_quad gap = c3 * (1 - c3) - c2 * (1 - c2);
    const hs_quad b1 = 1.0Q / 6;                         /* (3) */
    const hs_quad b2 = -square(1 - 2 * c3) / (12 * gap); /* (4) */
    const hs_quad b3 = square(1 - 2 * c2) / (12 * gap);
    const hs_quad D2 = D(b2, c2), D3 = D(b3, c3);
    const hs_quad Y = (1.0Q / 24 - D2 * c2 - D3 * c3) / (1 - 2 * c3); /* (5) */
    const hs_quad X = D3 - Y;

    const hs_quad a32 = Y / (b3 * c2), a31 = c3 - a32;                          /* (6) */
    const hs_quad a43 = alpha * b3 / (720 * Y * Y);                             /* (7) */
    const hs_quad a42 = (X / b3 - a43 * c3) / c2;                               /* (8), (9) */
    const hs_quad a41 = 1 - c3 - a42 - a43;                                     /* (10) */
    const hs_quad a52 = (D2 - b3 * (1 - c3) * a32 - b3 * c3 * a42) / (b2 * c2); /* (11) */
    const hs_quad a53 = b3 * a42 / b2, a54 = b3 * a32 / b2;                     /* (12) */
    const hs_quad a51 = 1 - c2 - a52 - a53 - a54;
    const hs_quad a65 = b2 * c2 / b1, a64 = b3 * a31 / b1; /* (13) */
    const hs_quad a63 = b3 * a41 / b1, a62 = b2 * a51 / b1;
    const hs_quad a61 = 1 - a62 - a63 - a64 - a65;

    const hs_quad A[6][6] = {
        {0}, {c2}, {a31, a32}, {a41, a42, a43}, {a51, a52, a53, a54}, {a61, a62, a63, a64, a65},
    };
    const hs_quad b[6] = {b1, b2, b3, b3, b2, b1};
    t->s = 6;
    memcpy(t->b, b, sizeof b);
    for (int i = 0; i < 6; i++)
        memcpy(t->A[i], A[i], sizeof A[i]);
}

bool hs_tableau_rk5(hs_quad c2, hs_quad alpha, hs_tableau *t, hamsim_error *err)
{
    const hs_quad near = 1e-12Q, x = 1 - 2 * c2;
    if (fabsq(c2) < near || fabsq(x) < near || fabsq(x * x - 1 / sqrtq(5)) < near)
        return hs_refuse(err,
                         "rk5 is singular at c2 = %.10g; avoid 0, 1/2 and (1 - 2 c2)^2 = "
                         "1/sqrt(5), which is 0.16563 and 0.83437",
                         (double)c2);
    construct(c2, alpha, t);
    if (!finiteq(t->A[5][0]) || hs_tableau_size(t) > 1e15Q)
        return hs_refuse(err,
                         "rk5 is as good as singular at c2 = %.10g, alpha = %.10g: its "
                         "coefficients are too large for double precision",
                         (double)c2, (double)alpha);
    return true;
}
