#include "engine/report/json.h"
#include "integrators/methods/near_integrable.h"
#include "integrators/methods/tableau.h"

#include <math.h>

static json_t *vector_json(const hs_quad *x, int n)
{
    json_t *array = json_array();
    for (int i = 0; i < n; i++)
        json_array_append_new(array, json_number_or_null((double)x[i]));
    return array;
}

static json_t *matrix_json(const hs_tableau *t)
{
    json_t *rows = json_array();
    for (int i = 0; i < t->s; i++)
        json_array_append_new(rows, vector_json(t->A[i], t->s));
    return rows;
}

static json_t *nodes_json(const hs_method *method, int half)
{
    hs_quad c[HS_MAX_STAGES];
    hs_method_nodes(method, half, c);
    return vector_json(c, method->p.s);
}

/* A pair's b weighs the forces, and its c holds the times at which they are taken. */
static json_t *coefficients_json(const hs_method *method)
{
    const hs_tableau *p = &method->p, *q = &method->q;
    json_t *object = json_pack("{si so so}", "stages", p->s, "b", vector_json(p->b, p->s), "c",
                               nodes_json(method, HS_Q_HALF));
    if (!method->partitioned) {
        json_object_set_new(object, "A", matrix_json(p));
        return object;
    }
    json_object_update_new(
        object, json_pack("{so so so so so so}", "A_p", matrix_json(p), "A_q", matrix_json(q),
                          "b_p", vector_json(p->b, p->s), "b_q", vector_json(q->b, q->s), "c_p",
                          nodes_json(method, HS_P_HALF), "c_q", nodes_json(method, HS_Q_HALF)));
    hs_splitting sequence;
    if (hs_method_as_splitting(method, &sequence)) {
        json_object_set_new(object, "drifts", vector_json(sequence.drift, sequence.kicks + 1));
        json_object_set_new(object, "kicks", vector_json(sequence.kick, sequence.kicks));
    }
    return object;
}

static json_t *behaviour_json(const hs_method *method, const hs_profile *profile)
{
    const struct hs_behaviour *any = &profile->general, *separable = &profile->separable;
    json_t *object = json_pack("{si sb si sb}", "order", any->order.order, "order_exact",
                               any->order.exact, "order_separable", separable->order.order,
                               "order_separable_exact", separable->order.exact);
    const struct {
        const char *key;
        bool value;
    } flags[] = {
        {"separable_only", method->separable_only},      {"explicit", any->is_explicit},
        {"explicit_separable", separable->is_explicit},  {"symplectic", any->symplectic},
        {"symplectic_separable", separable->symplectic}, {"symmetric", profile->symmetric},
    };
    for (size_t i = 0; i < HS_COUNT(flags); i++)
        json_object_set_new(object, flags[i].key, json_boolean(flags[i].value));
    return object;
}

static json_t *defects_json(const hs_defects *defects)
{
    json_t *failing = json_array();
    for (int i = 0; i < defects->listed; i++)
        json_array_append_new(failing, json_pack("{ss so}", "condition",
                                                 defects->first[i].condition, "residual",
                                                 json_number_or_null(defects->first[i].residual)));
    return json_pack("{so so}", "failing_conditions", failing, "principal_error_norm",
                     json_number_or_null(defects->complete ? defects->norm : NAN));
}

static json_t *half_json(const hs_profile *profile, int half)
{
    const hs_simplifying *simplifying = &profile->simplifying[half];
    const hs_stability *stability = &profile->stability[half];
    const hs_polynomial *P = &stability->R.P, *Q = &stability->R.Q;
    json_t *R = json_pack("{so so}", "numerator", vector_json(P->c, P->degree + 1), "denominator",
                          vector_json(Q->c, Q->degree + 1));
    return json_pack("{s{si si si} so so sb sb sb}", "simplifying_conditions", "B", simplifying->p,
                     "C", simplifying->eta, "D", simplifying->zeta, "stability_function", R,
                     "imaginary_axis_max", json_number_or_null(stability->peak), "a_stable",
                     stability->a_stable, "l_stable", stability->l_stable, "algebraically_stable",
                     stability->algebraically_stable);
}

json_t *hs_method_json(const char *name, const hs_method *method, const hs_profile *profile)
{
    json_t *object = json_pack("{so}", "name", json_text(name));
    json_object_update_new(object, coefficients_json(method));
    if (method->rounding.digits)
        json_object_update_new(object,
                               json_pack("{si sf}", "rounded_digits", method->rounding.digits,
                                         "precision", (double)method->precision));
    json_object_update_new(object, behaviour_json(method, profile));
    if (method->on_flows)
        json_object_update_new(object, json_pack("{si si}", "corrector", method->corrector,
                                                 "linear_order", hs_linear_order(method)));
    json_object_update_new(object, defects_json(&profile->defects));
    if (profile->halves == 1) {
        json_object_update_new(object, half_json(profile, HS_P_HALF));
        json_object_set_new(object, "equal_adjoints", json_boolean(profile->equal_adjoints));
    } else if (profile->halves == 2) {
        json_object_set_new(object, "tableau_p", half_json(profile, HS_P_HALF));
        json_object_set_new(object, "tableau_q", half_json(profile, HS_Q_HALF));
    }
    json_t *equals = json_array();
    for (int i = 0; i < profile->equal_count; i++)
        json_array_append_new(equals, json_text(profile->equals[i].text));
    json_object_set_new(object, "equals", equals);
    return object;
}
