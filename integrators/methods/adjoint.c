#include "integrators/methods/adjoint.h"

#include "integrators/methods/tableau.h"

/* a*_ij = b_(s+1-j) - a_(s+1-i)(s+1-j), b*_j = b_(s+1-j) */
void hs_tableau_symmetric_adjoint(const hs_tableau *phi, hs_tableau *star)
{
    const int s = star->s = phi->s;
    for (int j = 0; j < s; j++) {
        star->b[j] = phi->b[s - 1 - j];
        for (int i = 0; i < s; i++)
            star->A[i][j] = phi->b[s - 1 - j] - phi->A[s - 1 - i][s - 1 - j];
    }
}

/* a^s*_ij = b_j (1 - a_ji / b_i) */
void hs_tableau_symplectic_adjoint(const hs_tableau *phi, hs_tableau *star)
{
    const int s = star->s = phi->s;
    for (int j = 0; j < s; j++) {
        star->b[j] = phi->b[j];
        for (int i = 0; i < s; i++)
            star->A[i][j] = phi->b[j] * (1 - phi->A[j][i] / phi->b[i]);
    }
}

static void average_into(const hs_tableau *phi, hs_tableau *star)
{
    for (int i = 0; i < phi->s; i++) {
        star->b[i] = (phi->b[i] + star->b[i]) / 2;
        for (int j = 0; j < phi->s; j++)
            star->A[i][j] = (phi->A[i][j] + star->A[i][j]) / 2;
    }
}

/* (Phi + Phi*) / 2 */
void hs_tableau_symmetric_average(const hs_tableau *phi, hs_tableau *mean)
{
    hs_tableau_symmetric_adjoint(phi, mean);
    average_into(phi, mean);
}

/* Phi^s = ((A + A^s*) / 2, b) */
void hs_tableau_symplectic_average(const hs_tableau *phi, hs_tableau *mean)
{
    hs_tableau_symplectic_adjoint(phi, mean);
    average_into(phi, mean);
}

void hs_method_symmetric_adjoint(const hs_method *phi, hs_method *star)
{
    hs_method_inherit(phi, star);
    hs_tableau_symmetric_adjoint(&phi->p, &star->p);
    hs_tableau_symmetric_adjoint(&phi->q, &star->q);
    hs_tableau_flush(&star->p);
    hs_tableau_flush(&star->q);
}

/* Each entry x of Phi is off by up to max(1, |x|) units, and that of the adjoint is measured so
 * too.
 */
hs_quad hs_tableau_symplectic_adjoint_gain(const hs_tableau *phi)
{
    hs_quad gain = 1;
    for (int i = 0; i < phi->s; i++) {
        for (int j = 0; j < phi->s; j++) {
            const hs_quad a = phi->A[j][i], bi = phi->b[i], bj = phi->b[j];
            const hs_quad by_a = a == 0 ? 0 : fabsq(bj / bi) * fmaxq(1, fabsq(a));
            const hs_quad by_bi = i == j ? 0 : fabsq(bj * a / (bi * bi)) * fmaxq(1, fabsq(bi));
            const hs_quad by_bj = (i == j ? 1 : fabsq(1 - a / bi)) * fmaxq(1, fabsq(bj));
            gain = fmaxq(gain, (by_a + by_bi + by_bj) / fmaxq(1, fabsq(bj * (1 - a / bi))));
        }
    }
    return gain;
}
