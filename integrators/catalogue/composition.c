#include "integrators/catalogue/composition.h"

#include "integrators/analysis/order.h"
#include "integrators/analysis/structure.h"
#include "integrators/methods/adjoint.h"
#include "integrators/methods/sequence.h"
#include "integrators/methods/tableau.h"

typedef struct substep {
    const hs_method *method;
    hs_quad gamma; /* its length, as a fraction of the step */
} substep;

/* The new stages start from the end of the old ones: A = [A_1, 0; e b_1^T, gamma A_2]. */
static void append_tableau(hs_tableau *t, const hs_tableau *next, hs_quad gamma)
{
    const int old = t->s;
    t->s += next->s;
    for (int i = 0; i < next->s; i++) {
        t->b[old + i] = gamma * next->b[i];
        for (int j = 0; j < old; j++) {
            t->A[old + i][j] = t->b[j];
            t->A[j][old + i] = 0;
        }
        for (int j = 0; j < next->s; j++)
            t->A[old + i][old + j] = gamma * next->A[i][j];
    }
}

/* Joins the drifts or kicks that meet between substeps, which saves stages. */
static bool compose_splittings(const substep *steps, int count, hs_method *result)
{
    hs_splitting whole = {0}, part;
    for (const substep *step = steps; step < steps + count; step++) {
        if (!hs_method_as_splitting(step->method, &part))
            return false;
        for (int i = 0; i <= part.kicks; i++)
            if (!hs_splitting_append(&whole, step->gamma * part.drift[i],
                                     i < part.kicks ? step->gamma * part.kick[i] : 0))
                return false;
    }
    hs_method_from_splitting(&whole, result);
    return true;
}

static bool compose(const substep *steps, int count, hs_method *result, hamsim_error *err)
{
    hs_method_inherit(steps->method, result);
    if (result->separable_only && compose_splittings(steps, count, result))
        return true;
    const int stages = count * steps->method->p.s;
    if (stages > HS_MAX_STAGES)
        return hs_refuse(err, "the composition would have %d stages, and the limit is %d", stages,
                         HS_MAX_STAGES);
    result->p.s = result->q.s = 0;
    for (int k = 0; k < count; k++) {
        append_tableau(&result->p, &steps[k].method->p, steps[k].gamma);
        append_tableau(&result->q, &steps[k].method->q, steps[k].gamma);
    }
    return true;
}

bool hs_method_symmetrize(const hs_method *phi, hs_method *result, hamsim_error *err)
{
    HS_AUTO_FREE hs_method *star = hs_alloc(1, sizeof *star, err);
    if (!star)
        return false;
    hs_method_symmetric_adjoint(phi, star);
    return compose((substep[]){{star, 0.5Q}, {phi, 0.5Q}}, 2, result, err);
}

/* For order p: gamma_1 = gamma_3 = 1 / (2 - 2^(1/(p+1))), gamma_2 = 1 - 2 gamma_1. */
bool hs_method_triple_jump(const hs_method *phi, hs_method *result, hamsim_error *err)
{
    bool symmetric;
    hs_order p;
    if (!hs_method_test_symmetric(phi, &symmetric, err))
        return false;
    if (!symmetric)
        return hs_refuse(err, "triple_jump needs a symmetric method; for any other M, use "
                              "triple_jump(symmetrize(M))");
    if (!hs_order_find(phi, phi->separable_only, &p, err))
        return false;
    if (!p.exact)
        return hs_refuse(err,
                         "triple_jump needs the order of its method, which is only known to be at "
                         "least %d",
                         p.order);
    const hs_quad gamma = 1 / (2 - powq(2, 1.0Q / (p.order + 1)));
    return compose((substep[]){{phi, gamma}, {phi, 1 - 2 * gamma}, {phi, gamma}}, 3, result, err);
}
