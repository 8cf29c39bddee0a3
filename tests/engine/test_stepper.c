/* The stepper by itself: stopping, changing and going on, with every kind of step. */
#include "engine/driver/track.h"
#include "engine/observers/list.h"

#include "tests/check.h"

#include <stdio.h>

enum { MEMBERS = 3, LONGEST_RECORD = 256 };

static hamsim_error err;

static const char SPRING[] = "model = oscillator; initial = { q = 1; p = 0; };";
static const char *const STEPS[] = {
    "method = { name = dop853; step = 0.01; }", "method = { name = \"gauss(4)\"; step = 0.01; }",
    "method = \"gauss(8)\"",
    "method = { name = kahan_li8; step = 0.01; step_scale = \"1 + q0^2\"; }",
    "method = { name = dop853; step = 0.01; step_scale = \"1 + q0^2\"; }"};

typedef struct rig {
    hs_plan *plan;
    hs_track track;
    hs_stepper *stepper;
    double records[MEMBERS][LONGEST_RECORD];
    hs_member members[MEMBERS];
} rig;

/* With room for so many members, which are blank. Every parameter is 1. */
static void build(rig *it, const char *model, const char *method, size_t members, bool every_step)
{
    static const double k[] = {1, 1};
    char text[400];
    hs_isa isa;
    snprintf(text, sizeof text, "%s\n%s\ntime = { end = 1; }; output = { energy_every = 7; };",
             model, method);
    assert_ok(hs_isa_choose(&isa, &err), err);
    it->plan = hs_plan_read(
        &(hs_plan_request){HS_FOR_RESULT, {"a.cfg", .text = text}, .isa = isa, hs_observers}, &err);
    assert_ok(it->plan, err);
    hs_plan_track *planned = it->plan->tracks;
    planned->monitors.every_step = planned->monitors.may_stop = every_step;
    assert_ok(hs_track_init(&it->track, it->plan, planned, members, &err) &&
                  (it->stepper = hs_stepper_new(&it->track.spec, &err)),
              err);
    assert_true(it->track.spec.steps.record.length <= LONGEST_RECORD);
    for (size_t i = 0; i < MEMBERS; i++) {
        hs_record_clear(&it->track.spec.steps.record, it->records[i]);
        it->members[i] = (hs_member){it->records[i], k, 0};
    }
}

static void take_down(rig *it)
{
    hs_stepper_free(it->stepper);
    hs_track_clear(&it->track);
    hs_plan_free(it->plan);
}

#define RIG __attribute__((cleanup(take_down))) rig

static void start(rig *it, size_t member, double q, double p)
{
    hs_stepper_load(it->stepper, 0, &it->members[member], 1);
    hs_stepper_set_state(it->stepper, 0, &q, &p, NULL);
}

static void advance(const rig *it, double time)
{
    while (hs_stepper_advance_to(it->stepper, &time, 100) < 0)
        continue;
}

typedef struct state {
    double q, p, error;
} state;

static state state_at(const rig *it, double time)
{
    state at;
    advance(it, time);
    hs_stepper_state_at(it->stepper, 0, time, 0, false,
                        &(hs_sample){&at.q, &at.p, .error = &at.error});
    return at;
}

static void a_saved_member_goes_on_in_another_stepper(void **unused)
{
    (void)unused;
    for (size_t i = 0; i < HS_COUNT(STEPS); i++) {
        RIG one, other;
        build(&one, SPRING, STEPS[i], 1, false);
        build(&other, SPRING, STEPS[i], MEMBERS, false);
        start(&one, 0, 1, 0);
        assert_near(state_at(&one, 1.234).q, cos(1.234), 1e-13);
        hs_stepper_save(one.stepper, 0);
        memcpy(other.records[0], one.records[0], sizeof one.records[0]);
        hs_stepper_load(other.stepper, 0, other.members, 1);
        const state expected = state_at(&one, 7.777), found = state_at(&other, 7.777);
        assert_memory_equal(&found, &expected, sizeof found);
        assert_near(found.p, -sin(7.777), 1e-13);
    }
}

static void a_new_state_holds_from_the_end_of_the_last_step(void **unused)
{
    (void)unused;
    for (size_t i = 0; i < HS_COUNT(STEPS); i++) {
        RIG it;
        build(&it, SPRING, STEPS[i], 1, false);
        start(&it, 0, 1, 0);
        advance(&it, 2);
        const double then = hs_elapsed(&it.track.spec, hs_stepper_record(it.stepper, 0));
        hs_stepper_set_state(it.stepper, 0, &(double){0}, &(double){0.5}, NULL);
        const state later = state_at(&it, 9);
        assert_near(later.q, 0.5 * sin(9 - then), 1e-13);
        assert_near(later.error, 0, 1e-13);
    }
}

typedef struct watch {
    const rig *rig;
    int steps;
    double turned_at;
} watch;

/* Reverses the motion after the third step, and stops after the tenth. */
static hs_answer turn_and_stop(void *context, hs_step_report step)
{
    watch *self = context;
    const hs_stepper_spec *spec = &self->rig->track.spec;
    double *record = hs_stepper_record(self->rig->stepper, step.slot);
    assert_true(step.taken && record[HS_STEPS] == ++self->steps);
    if (self->steps != 3)
        return self->steps == 10 ? HS_STOP : HS_GO_ON;
    self->turned_at = hs_elapsed(spec, record);
    record[HS_HEAD + HS_P * spec->steps.system.n] *= -1;
    record[HS_HEAD + HS_P_ERROR * spec->steps.system.n] *= -1;
    return HS_STATE_CHANGED;
}

static void an_observer_changes_the_state_and_stops(void **unused)
{
    (void)unused;
    for (size_t i = 0; i < HS_COUNT(STEPS); i++) {
        RIG it;
        build(&it, SPRING, STEPS[i], 1, true);
        watch seen = {&it, 0, NAN};
        hs_stepper_observe(it.stepper, (hs_step_callback){turn_and_stop, &seen});
        start(&it, 0, 1, 0);
        while (seen.steps < 10)
            hs_stepper_advance_to(it.stepper, &(double){100}, 100);
        const double stop = hs_record_stop_time(&it.track.spec.steps.record, it.records[0]);
        const double *record = hs_stepper_record(it.stepper, 0);
        assert_near(stop, hs_elapsed(&it.track.spec, it.records[0]), 0);
        assert_near(record[HS_HEAD + HS_Q], cos(2 * seen.turned_at - stop), 1e-13);
        assert_true(isnan(state_at(&it, 100).q) && seen.steps == 10);
    }
}

/* The time enters H, the energy is checked every seventh step, and the first member's predictor has
 * no history yet, so everything that depends on the count of steps takes part. */
static void members_at_different_steps_get_the_bits_of_a_lone_run(void **unused)
{
    (void)unused;
    static const char driven[] = "model = { hamiltonian = \"sqrt(1 + p^2) + q^4/4 - q*cos(t)\"; }; "
                                 "initial = { q = 1; p = 0; };";
    static const char *const methods[] = {"method = { name = rk4; step = 0.25; }",
                                          "method = { name = verlet; step = 0.25; }",
                                          "method = { name = \"gauss(2)\"; step = 0.25; }"};
    const double ahead[MEMBERS] = {0, 3, 1001}, further = 20;
    for (size_t i = 0; i < HS_COUNT(methods); i++) {
        RIG alone, together;
        build(&alone, driven, methods[i], 1, false);
        build(&together, driven, methods[i], MEMBERS, false);
        const size_t count = hs_stepper_slots(&together.track.spec) < MEMBERS ? 2 : MEMBERS;
        for (size_t member = 0; member < count; member++) {
            start(&alone, member, 1, 0.5);
            advance(&alone, 0.25 * ahead[member]);
            memcpy(together.records[member], hs_stepper_record(alone.stepper, 0),
                   sizeof alone.records[0]);
            advance(&alone, 0.25 * (ahead[member] + further));
            hs_stepper_save(alone.stepper, 0);
        }
        hs_stepper_load(together.stepper, 0, together.members, count);
        advance(&together, 0.25 * (ahead[count - 1] + further));
        hs_stepper_save(together.stepper, 0);
        for (size_t member = 0; member < count; member++) {
            assert_near(together.records[member][HS_STEPS], ahead[member] + further, 0);
            assert_memory_equal(together.records[member], alone.records[member],
                                alone.track.spec.steps.record.monitored * sizeof(double));
        }
    }
}

/* Euler's steps n and n + 1 of p' = t add h (n h) and h (n + 1) h. */
static void step_numbers_pass_32_bits(void **unused)
{
    (void)unused;
    const double n = 0x1p40 + 1;
    RIG it;
    build(&it, "model = { hamiltonian = \"p^2/2 - t*q\"; }; initial = { q = 0; p = 0; };",
          "method = { name = euler; step = 0.5; }", 1, false);
    it.records[0][HS_STEPS] = n;
    start(&it, 0, 0, 0);
    assert_near(state_at(&it, 0.5 * (n + 2)).p, 0.25 * (2 * n + 1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_saved_member_goes_on_in_another_stepper),
        cmocka_unit_test(a_new_state_holds_from_the_end_of_the_last_step),
        cmocka_unit_test(an_observer_changes_the_state_and_stops),
        cmocka_unit_test(members_at_different_steps_get_the_bits_of_a_lone_run),
        cmocka_unit_test(step_numbers_pass_32_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
