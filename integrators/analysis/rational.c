/* R(z) = 1 + z b^T (I - z A)^-1 e keeps its form in any orthonormal basis. Arnoldi's makes A a
 * Hessenberg matrix, whose determinants follow from a recurrence, and ends early when P and Q
 * would have a common factor. */
#include "integrators/analysis/rational.h"

#include "integrators/methods/tableau.h"

#include <string.h>

enum { MAX = HS_MAX_STAGES };

/* R(z) = 1 + z t.b^T (I - z t.A)^-1 input */
typedef struct realization {
    hs_tableau t;
    hs_quad input[MAX];
} realization;

typedef struct workspace {
    realization full, half, minimal;
    hs_quad basis[MAX + 1][MAX];
    hs_polynomial minor[MAX + 1];
} workspace;

static hs_quad dot(const hs_quad *x, const hs_quad *y, int n)
{
    hs_quad sum = 0;
    for (int i = 0; i < n; i++)
        if (x[i] != 0)
            sum += x[i] * y[i];
    return sum;
}

/* Returns the length that it had. */
static hs_quad normalize(hs_quad *x, int n)
{
    const hs_quad length = sqrtq(dot(x, x, n));
    for (int i = 0; i < n && length > 0; i++)
        x[i] /= length;
    return length;
}

/* Takes basis[0..k] out of basis[k + 1]; the amounts are column k of H. Returns what is left. */
static hs_quad orthogonalize(hs_quad (*basis)[MAX], int k, int n, hs_tableau *H)
{
    hs_quad *v = basis[k + 1];
    for (int pass = 0; pass < 2; pass++) /* the second mends the cancellation of the first */
        for (int j = 0; j <= k; j++) {
            const hs_quad amount = dot(basis[j], v, n);
            H->A[j][k] += amount;
            for (int i = 0; i < n; i++)
                v[i] -= amount * basis[j][i];
        }
    return normalize(v, n);
}

/* Restricts to the span of input, A input, A^2 input, ...; the new input is (1, 0, ...). */
static void arnoldi(const realization *from, hs_quad tolerance, hs_quad (*basis)[MAX],
                    realization *to)
{
    const int n = from->t.s;
    hs_tableau_clear(&to->t, n);
    memset(to->input, 0, sizeof to->input);
    to->input[0] = 1;
    memcpy(basis[0], from->input, sizeof from->input);
    const hs_quad length = normalize(basis[0], n);
    for (int k = 0; k < to->t.s; k++) {
        to->t.b[k] = length * dot(from->t.b, basis[k], n);
        for (int i = 0; i < n; i++)
            basis[k + 1][i] = dot(from->t.A[i], basis[k], n);
        const hs_quad rest = orthogonalize(basis, k, n, &to->t);
        if (rest <= tolerance)
            to->t.s = k + 1;
        else if (k + 1 < n)
            to->t.A[k + 1][k] = rest;
    }
}

static void transpose(const realization *from, realization *to)
{
    to->t.s = from->t.s;
    for (int i = 0; i < from->t.s; i++) {
        to->t.b[i] = from->input[i];
        to->input[i] = from->t.b[i];
        for (int j = 0; j < from->t.s; j++)
            to->t.A[i][j] = from->t.A[j][i];
    }
}

/* det(I - z H), by expanding each leading minor along its last column. */
static hs_polynomial determinant(const hs_tableau *H, hs_polynomial *minor)
{
    minor[0] = (hs_polynomial){.c = {1}};
    for (int k = 0; k < H->s; k++) {
        hs_polynomial *next = &minor[k + 1];
        *next = minor[k];
        next->degree = k + 1;
        hs_quad chain = 1;
        for (int i = k; i >= 0; i--) {
            const hs_quad factor = chain * H->A[i][k];
            for (int m = 0; m <= i; m++)
                next->c[m + k - i + 1] -= factor * minor[i].c[m];
            chain *= i ? H->A[i][i - 1] : 0;
        }
    }
    return minor[H->s];
}

/* The determinants, after moving every entry by up to `noise` in a pattern set by `seed`. */
static void expand(workspace *w, hs_quad noise, unsigned seed, hs_rational *R)
{
    hs_tableau *H = &w->half.t;
    hs_tableau_copy(&w->minimal.t, H);
    for (int i = 0; i < H->s; i++)
        for (int j = i ? i - 1 : 0; j < H->s; j++) {
            seed = seed * 1664525U + 1013904223U;
            H->A[i][j] += noise * (seed * 0x1p-31 - 1);
        }
    R->Q = determinant(H, w->minor);
    for (int j = 0; j < H->s; j++)
        H->A[0][j] -= H->b[j];
    R->P = determinant(H, w->minor);
}

static void drop_noise(hs_polynomial *f, const hs_polynomial *shaken)
{
    for (int k = 1; k <= f->degree; k++)
        if (fabsq(f->c[k]) <= fabsq(f->c[k] - shaken->c[k]))
            f->c[k] = 0;
    while (f->c[f->degree] == 0)
        f->degree--;
}

bool hs_rational_find(const hs_tableau *t, hs_quad precision, hs_rational *R, hamsim_error *err)
{
    HS_AUTO_FREE workspace *w = hs_alloc(1, sizeof *w, err);
    if (!w)
        return false;
    const hs_quad noise = 100 * precision * hs_tableau_size(t);
    hs_tableau_copy(t, &w->full.t);
    for (int i = 0; i < t->s; i++)
        w->full.input[i] = 1;
    arnoldi(&w->full, noise, w->basis, &w->half);
    transpose(&w->half, &w->full);
    arnoldi(&w->full, noise, w->basis, &w->minimal);
    expand(w, 0, 0, R);
    for (unsigned seed = 1; seed <= 2; seed++) {
        hs_rational shaken;
        expand(w, noise, seed, &shaken);
        drop_noise(&R->P, &shaken.P);
        drop_noise(&R->Q, &shaken.Q);
    }
    return true;
}

static hs_quad squared_modulus(const hs_polynomial *f, hs_quad x, hs_quad y)
{
    hs_quad re = 0, im = 0;
    for (int k = f->degree; k >= 0; k--) {
        const hs_quad next = re * x - im * y + f->c[k];
        im = re * y + im * x;
        re = next;
    }
    return re * re + im * im;
}

hs_quad hs_rational_modulus(const hs_rational *R, hs_quad x, hs_quad y)
{
    return sqrtq(squared_modulus(&R->P, x, y) / squared_modulus(&R->Q, x, y));
}
