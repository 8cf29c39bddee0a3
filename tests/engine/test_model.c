#include "engine/model/builtin_units.h"
#include "engine/model/model.h"
#include "models/check/spec.h"
#include "models/description/formulas.h"
#include "tests/check.h"

static void lists_valid_models(void **state)
{
    (void)state;
    size_t count = 0;
    for (const char *name; (name = hs_model_builtin_name(count)); count++) {
        hamsim_error err;
        hs_model *model = hs_model_builtin(name, HS_ISA_BASELINE, &err);
        assert_ok(model && hs_spec_check(model->spec, &err), err);
        assert_string_equal(model->spec->name, name);
        assert_non_null(model->spec->summary);
        hs_model_free(model);
    }
    assert_int_equal(count, 7);
}

static void refuses_what_it_does_not_have(void **state)
{
    (void)state;
    hamsim_error err;
    assert_null(hs_model_builtin("keplr", HS_ISA_BASELINE, &err));
    assert_contains(err.message, "did you mean \"kepler\"");
    assert_null(hs_model_builtin("library", HS_ISA_BASELINE, &err));

    hs_model *model = hs_model_builtin("nbody", HS_ISA_BASELINE, &err);
    assert_false(hs_model_check_dof(model, 3, &err));
    assert_contains(err.message, "at least 6");
    assert_false(hs_model_check_dof(model, 7, &err));
    assert_contains(err.message, "3 coordinates for each body");
    hs_model_free(model);
}

/* H, and then its derivatives, at a point that depends on n alone. */
static void evaluate(const hs_model *model, int n, double *results)
{
    hamsim_error err;
    double x[3][32];
    unsigned short seed[] = {1, 2, 3};
    for (int i = 0; i < 3 * 32; i++)
        x[i % 3][i / 3] = 0.5 + erand48(seed);
    HS_AUTO_FREE hs_evaluator *evaluator = hs_model_evaluator_new(model, n, 0, &err);
    hs_evaluate_at(evaluator, (hs_evaluation){.k = x[0],
                                              .q = x[1],
                                              .p = x[2],
                                              .energy = results,
                                              .dH_dq = results + 1,
                                              .dH_dp = results + 1 + n});
}

static void agrees_with_its_formula(void **state)
{
    (void)state;
    const char *name;
    for (size_t i = 0; (name = hs_model_builtin_name(i)); i++) {
        hamsim_error err;
        hs_formula_culprit culprit;
        hs_model *model = hs_model_builtin(name, HS_ISA_BASELINE, &err);
        const int n = model->spec->max_dof ? model->spec->max_dof : 18;
        HS_AUTO_FREE hs_formula *formula = hs_builtin_formula(model->spec, n, &err);
        hs_model *twin =
            formula ? hs_model_from_formula(formula, HS_ISA_BASELINE, &culprit, &err) : NULL;
        assert_ok(twin, err);
        assert_int_equal(!twin->spec->inverse_mass, !model->spec->inverse_mass);
        double expected[1 + 2 * 18], actual[1 + 2 * 18];
        evaluate(model, n, expected);
        evaluate(twin, n, actual);
        for (int j = 0; j <= 2 * n; j++)
            assert_near(actual[j], expected[j], 4e-15 * (1 + fabs(expected[j])));
        hs_model_free(twin);
        hs_model_free(model);
    }
}

enum { MOST = 3 * HAMSIM_SPAN, MARGIN = 8 };

/* Against the model's plain functions, and whole against cut into spans. */
static void check_spans(const hs_builtin_unit *row, int n)
{
    hamsim_error err;
    hs_model *model = hs_model_builtin(row->name, row->isa, &err);
    assert_ok(model, err);
    double k[MOST], padded[2][MOST + 2 * MARGIN] = {{0}}, *q = padded[0] + MARGIN,
                                         *p = padded[1] + MARGIN;
    unsigned short seed[] = {4, 5, 6};
    for (int i = 0; i < n; i++) {
        k[i] = 0.5 + erand48(seed);
        q[i] = i == 0 ? 0 : 2 * erand48(seed) - 1;
        p[i] = 2 * erand48(seed) - 1;
    }
    k[1] *= n % 2; /* with and without softening */

    double energy, plain[MOST] = {0}, whole[MOST] = {0}, cut[MOST] = {0}, shares = 0;
    HS_AUTO_FREE hs_evaluator *evaluator = hs_model_evaluator_new(model, n, 0, &err);
    hs_evaluate_at(evaluator, (hs_evaluation){.k = k, q, p, .energy = &energy, .dH_dq = plain});

    const hamsim_model_spec *spec = row->unit->spec;
    spec->span_dH_dq((hamsim_span){n, 0, n, k, q, p}, whole);
    for (int first = 0; first < n; first += HAMSIM_SPAN) {
        const hamsim_span span = {n, first, first + HAMSIM_SPAN < n ? first + HAMSIM_SPAN : n,
                                  k, q,     p};
        spec->span_dH_dq(span, cut);
        shares += spec->span_energy(span);
    }
    assert_memory_equal(whole, cut, sizeof whole);
    assert_near(shares, energy, 1e-13 * fabs(energy));
    for (int i = 0; i < MOST; i++)
        assert_near(cut[i], plain[i], i < n ? 1e-11 : 0);
    hs_model_free(model);
}

static void spans_agree_however_they_are_cut(void **state)
{
    (void)state;
    static const int sizes[] = {6, 93, 96, 99, 195, 222, MOST};
    int checked = 0;
    for (const hs_builtin_unit *row = hs_builtin_units; row->name; row++) {
        if (row->layout != HS_MEMBERS || !row->unit->spec || !row->unit->spec->span_from ||
            !hs_isa_supported(row->isa))
            continue;
        for (size_t i = 0; i < HS_COUNT(sizes); i++)
            check_spans(row, sizes[i]);
        checked++;
    }
    assert_true(checked >= 2);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_valid_models),
        cmocka_unit_test(agrees_with_its_formula),
        cmocka_unit_test(refuses_what_it_does_not_have),
        cmocka_unit_test(spans_agree_however_they_are_cut),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
