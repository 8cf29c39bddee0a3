/* Members of one batch may stand at different steps, and each still gets the bits of a lone run. */
#include "engine/simulation/trajectory.h"
#include "integrators/catalogue/expression.h"

#include "tests/check.h"

enum { MEMBERS = 3, LONGEST_RECORD = 256, FURTHER = 20 };

static hamsim_error err;

/* The time enters H, the energy is checked every seventh step, and the first member's predictor has
 * no history yet, so everything that depends on the count of steps takes part. */
static void check(const char *hamiltonian, const char *expression)
{
    const int64_t ahead[MEMBERS] = {0, 3, 1001};
    const hs_grid grid = {.origin = 0.25, .step = 0.3, .energy_every = 7};
    const hs_formula formula = {.hamiltonian = hamiltonian,
                                .coordinate_count = 1,
                                .coordinates = (const char *[]){"q"},
                                .momenta = (const char *[]){"p"}};
    hs_formula_culprit culprit;
    hs_isa isa;
    assert_ok(hs_isa_choose(&isa, &err), err);
    hs_model *model = hs_model_from_formula(&formula, isa, &culprit, &err);
    HS_AUTO_FREE hs_method *method = hs_method_parse(expression, NULL, 0, &err);
    assert_ok(model && method, err);

    hs_trajectory alone;
    hs_stepper stepper;
    assert_ok(hs_trajectory_init(&alone, model, 1, method, (hs_method_traits){0}, (hs_step_rule){0},
                                 &err) &&
                  hs_stepper_init(&stepper, model, 1, method, (hs_method_traits){0},
                                  (hs_step_rule){0}, MEMBERS, &err) &&
                  hs_steppers_find_kernels(&stepper, 1, model, 1, &err),
              err);
    const size_t length = hs_scheme_record_length(stepper.scheme, 1);
    const size_t count = hs_stepper_capacity(&stepper) < MEMBERS ? 2 : MEMBERS;
    double records[MEMBERS * LONGEST_RECORD], expected[MEMBERS * LONGEST_RECORD];
    const double q = 1, p = 0.5, k = 0;
    for (size_t member = 0; member < count; member++) {
        hs_trajectory_start(&alone, &grid, 0, &k, &q, &p);
        hs_trajectory_advance(&alone, ahead[member]);
        memcpy(records + member * length, alone.record, length * sizeof(double));
        hs_trajectory_advance(&alone, ahead[member] + FURTHER);
        memcpy(expected + member * length, alone.record, length * sizeof(double));
    }

    hs_batch *batch = hs_stepper_new_batch(&stepper, &err);
    assert_ok(batch, err);
    hs_batch_load(batch, &grid, count, records, &k);
    hs_batch_advance(batch, FURTHER);
    hs_batch_store(batch, records);
    for (size_t i = 0; i < count * length; i++)
        if (i % length < stepper.pace - HS_KICK_ARRAYS)
            assert_near(records[i], expected[i], 0);
    for (size_t member = 0; member < count; member++)
        assert_near(records[member * length + HS_STEPS], ahead[member] + FURTHER, 0);

    hs_batch_free(batch);
    hs_stepper_clear(&stepper);
    hs_trajectory_clear(&alone);
    hs_model_free(model);
}

static void in_every_shape(void **state)
{
    (void)state;
    const char *driven = "sqrt(1 + p^2) + q^4/4 - q*cos(t)";
    check(driven, "rk4");
    check(driven, "verlet");
    check(driven, "gauss(2)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(in_every_shape)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
