"""Crossings and stops, against closed forms. Tests share their events, as each set is compiled."""

import numpy as np
import pytest
from harness import assert_close, assert_same_bits
from scipy.integrate import solve_ivp
from scipy.special import ellipk

STEPS = {
    "fixed implicit": '{ name = "gauss(8)"; step = 0.7; }',
    "fixed explicit": '{ name = "dop853"; step = 0.02; }',
    "fixed splitting": '{ name = "sofroniou10"; step = 0.1; }',
    "automatic": '{ name = "dop853"; step = "auto"; }',
    "doubled": '{ name = "gauss(4)"; step = "auto"; }',
    "transformed": '{ name = "dop853"; step = 0.02; step_scale = "1 + q^2/2"; }',
    "reversible": '{ name = "sofroniou10"; step = 0.1; step_scale = "1 + q^2/2"; }',
}
GAUSS, EXPLICIT, AUTOMATIC = STEPS["fixed implicit"], STEPS["fixed explicit"], STEPS["automatic"]


def spring(method, end, level=0, k=1, g=0, wall=-1e9, deadline=1e9, start="q = 0; p = 1;", more=""):
    """q = sin(t) unless k, g or the start are given."""
    return f"""
        model = {{ hamiltonian = "p^2/2 + k*q^2/2 + g*q"; parameters = {{
            k = {k}; g = {g}; level = {level!r}; wall = {wall!r}; deadline = {deadline!r}; }}; }};
        initial = {{ {start} }}; methods = ( {method} ); time = {{ end = {end!r}; }};
        events = ( {{ name = "both"; when = "q - level"; }},
                   {{ name = "up"; when = "q - level"; direction = "rising"; }},
                   {{ name = "top"; when = "p"; direction = "falling"; }},
                   {{ name = "wall"; when = "q - wall"; action = "stop"; }},
                   {{ name = "late"; when = "t - deadline"; action = "stop"; }} ); {more}"""


def times(data, name):
    return data[f"events/{name}/time"]


def without_events(data):
    return {name: data[name] for name in data if not name.startswith(("events", "stopped"))}


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("steps", STEPS)
def test_every_kind_of_step_finds_the_crossings_and_keeps_its_bits(hamsim, steps, sign):
    """The start is on the surface, and the end is just past a crossing, in a step of its own."""
    config = spring(STEPS[steps], sign * (6 * np.pi + 1e-3))
    data = hamsim.run(config)
    assert_close(times(data, "both"), sign * np.pi * np.arange(1, 7), atol=1e-12)
    assert_close(times(data, "up"), sign * np.pi * np.arange(2, 7, 2), atol=1e-12)
    assert_close(times(data, "top"), np.pi * (2 * sign * np.arange(3) + sign - 0.5), atol=1e-12)
    assert_close(data["events/up/q"], 0, atol=1e-15)
    assert_close(data["events/up/p"], 1, atol=1e-12)
    assert data["events.count"].tolist() == [[[6, 3, 3, 0, 0]]]
    assert np.isnan(data["stopped_at"]).all()
    assert_same_bits(without_events(data), hamsim.run(config, "--set", "events=()"))


@pytest.mark.parametrize("method", [GAUSS, AUTOMATIC])
@pytest.mark.sanitized
def test_a_crossing_just_beyond_the_end_waits_for_the_extension(hamsim, method):
    config = spring(method, np.pi - 1e-6, wall=-1e-3)
    first = hamsim.run(config)
    assert len(times(first, "both")) == 0 and np.isnan(first["stopped_at"]).all()
    for end in (np.pi + 1e-6, 9):
        hamsim("run", "test.cfg", "-o", "test.h5", "--resume", "--set", f"time.end={end!r}")
    extended = hamsim.read("test.h5")
    whole = hamsim.run(config, "--set", "time.end=9")
    assert_close(times(whole, "both"), [np.pi], atol=1e-12)
    assert_close(whole["stopped_at"], np.pi + np.arcsin(1e-3), atol=1e-12)
    for name in whole.keys() - without_events(whole).keys():
        assert extended[name].tobytes() == whole[name].tobytes(), name


def test_a_pendulum_has_its_period(hamsim):
    data = hamsim.run("""model = "pendulum"; initial = { q = 3; p = 0; }; time = { end = 170; };
        events = { when = "q"; direction = "rising"; };""")
    period = 4 * ellipk(np.sin(1.5) ** 2)
    assert_close(times(data, "event0"), period * (np.arange(10) + 0.75), rtol=1e-12)


def test_a_crossing_is_as_accurate_as_a_method_of_low_order(hamsim):
    def error(step):
        data = hamsim.run(spring(f'{{ name = "rk4"; step = {step}; }}', 3.5, level=0.5))
        assert_close(data["events/both/q"], 0.5, atol=1e-15)
        return times(data, "both")[1] - 5 * np.pi / 6

    assert_close(error(0.02) / error(0.01), 16, rtol=0.1)


@pytest.mark.parametrize("method", ["verlet", "rk4"])
def test_a_crossing_on_a_grid_point_counts_once(hamsim, method):
    free = spring(f'{{ name = "{method}"; step = 0.75; }}', 6, k=0, level=1.5)
    assert_close(times(hamsim.run(free), "both"), [1.5], atol=1e-15)
    assert_close(times(hamsim.run(free, "--set", "time.end=1.5"), "both"), [1.5], atol=1e-15)


@pytest.mark.parametrize("method", [GAUSS, AUTOMATIC])
def test_two_crossings_within_one_step(hamsim, method):
    gap = 1e-4
    data = hamsim.run(spring(method, 60, level=np.cos(gap)))
    expected = np.pi / 2 + 2 * np.pi * np.arange(10)[:, None] + [-gap, gap]
    assert_close(times(data, "both"), expected.ravel(), atol=1e-14 / gap)
    assert len(times(hamsim.run(spring(method, 60, level=1 + 1e-9)), "both")) == 0


def test_a_start_within_rounding_of_the_surface_is_no_crossing(hamsim):
    start = f"q = {np.nextafter(0.3, 0)!r}; p = 1;"
    assert len(times(hamsim.run(spring(GAUSS, 1, level=0.3, start=start)), "both")) == 0


def test_a_throw_that_lands_within_its_first_step(hamsim):
    data = hamsim.run(spring(GAUSS, 5, k=0, g=10, wall=0))
    assert_close(data["stopped_at"], 0.2, rtol=1e-14)
    assert_close(times(data, "top"), [0.1], rtol=1e-14)


def test_an_orbit_within_the_surface_crosses_nothing(hamsim):
    data = hamsim.run(spring(GAUSS, 5, start="q = 0; p = 0;"))
    assert not data["events.count"].any()


@pytest.mark.parametrize("method", [GAUSS, AUTOMATIC])
@pytest.mark.sanitized
def test_jumps_are_no_crossings(hamsim, method):
    data = hamsim.run(f"""model = "oscillator"; initial = {{ q = "sin(0.1)"; p = "cos(0.1)"; }};
        methods = ( {method} ); time = {{ end = 20; }};
        events = ( {{ name = "angle"; when = "atan2(q, p)"; }},
                   {{ name = "tan"; when = "tan(t)"; }},
                   {{ name = "near"; when = "atan2(q, p) - 3.1"; }},
                   {{ name = "wall"; when = "q/10 + sign(q)"; }},
                   {{ name = "steep"; when = "tanh(1e6*q)"; }},
                   {{ name = "partly"; when = "log(2*q)"; direction = "rising"; }} );""")
    turns = 2 * np.pi * np.arange(1, 4) - 0.1
    assert_close(times(data, "angle"), turns, atol=1e-12)
    assert_close(times(data, "tan"), np.pi * np.arange(1, 7), atol=1e-12)
    assert_close(times(data, "near"), turns - 2 * np.pi + 3.1, atol=1e-12)
    assert len(times(data, "wall")) == 0
    assert_close(times(data, "steep"), np.pi * np.arange(1, 7) - 0.1, atol=1e-12)
    assert_close(times(data, "partly"), 2 * np.pi * np.arange(4) - 0.1 + np.pi / 6, atol=1e-12)


@pytest.mark.parametrize("method", [GAUSS, AUTOMATIC])
def test_events_in_one_step_keep_their_order_around_a_stop(hamsim, method):
    for level, count in ((0.4999, 1), (0.5001, 0)):
        data = hamsim.run(spring(method, 9, level=level, wall=0.5))
        assert data["events.count"].tolist() == [[[count, count, 0, 1, 0]]]
        assert_close(data["stopped_at"], np.pi / 6, atol=1e-13)


@pytest.mark.parametrize("steps", STEPS)
def test_rows_end_at_the_stop(hamsim, steps):
    """One row is at the very stop, and one just after it, within the same step."""
    for deadline in (1.4, 1.43):
        rows = f"output = {{ times = [1, {deadline}, {deadline + 1e-9}, 2]; }};"
        data = hamsim.run(spring(STEPS[steps], 3, deadline=deadline, more=rows))
        assert_close(data["stopped_at"], deadline, rtol=1e-15)
        assert_close(data["q"][:3].ravel(), np.sin(data["time"][:3]), atol=1e-12)
        for name in ("q", "p", "energy", "energy_error", "energy_error_max"):
            assert np.isnan(data[name][3:]).all(), name
        assert data["status"] == 0 and np.isnan(data["failed_at"])


SWEEP = 'ensemble = { sweep = ( { key = "initial.p[0]"; from = 0.5; to = 2; count = 61; } ); };'


@pytest.mark.parametrize("method", [EXPLICIT, GAUSS, AUTOMATIC])
@pytest.mark.sanitized
def test_each_member_stops_at_its_own_time_whatever_the_threads_and_samples(hamsim, method):
    config = spring(method, 20, level=0.1, wall=-0.97, more=SWEEP)
    data = hamsim.run(config, "--threads", 1)
    speed = data["p0"]
    stops = speed > 0.97
    assert_close(data["stopped_at"][0, stops], np.pi + np.arcsin(0.97 / speed[stops]), atol=1e-11)
    assert np.isnan(data["stopped_at"][0, ~stops]).all()
    assert (np.isnan(data["energy"][:, 0]) == (data["time"][:, None] > data["stopped_at"])).all()
    assert (
        data["events/both/member"].tolist() == np.repeat(range(61), np.where(stops, 2, 7)).tolist()
    )
    report = hamsim.json("summary", "test.h5")["methods"][0]
    assert (report["stopped"], report["failed"]) == (stops.sum(), 0)
    assert report["events"]["wall"] == stops.sum()

    assert_same_bits(data, hamsim.run(config, "--threads", 3))
    sparse = hamsim.run(config, "--set", "output.samples=3")
    for name in data.keys() - without_events(data).keys():
        assert data[name].tobytes() == sparse[name].tobytes(), name
    alone = hamsim.run(spring(method, 20, level=0.1, wall=-0.97, start="q = 0; p = 2;"))
    assert times(alone, "both").tobytes() == times(data, "both")[-2:].tobytes()


def test_a_free_rotor_turns_many_times_in_one_step(hamsim):
    data = hamsim.run("""model = { name = "pendulum"; gravity = 0; }; initial = { q = 0; p = 1; };
        method = "dop853"; time = { end = 1e6; }; events = { when = "sin(q)"; };""")
    assert data["events.count"] > 4 * data["steps"]
    assert_close(times(data, "event0"), np.pi * np.arange(1, 1e6 / np.pi), rtol=1e-14)


def test_a_fast_strobe_is_followed_within_each_step(hamsim):
    strobe = 'events={ when = "cos(100*t) - 0.99"; direction = "falling"; }'
    data = hamsim.run(spring(GAUSS, 100), "--set", strobe)
    expected = (np.arccos(0.99) + 2 * np.pi * np.arange(1592)) / 100
    assert_close(times(data, "event0"), expected, atol=1e-12)


@pytest.mark.parametrize("method", ["symplectic_euler", "verlet", "euler"])
def test_a_rough_method_has_a_crossing_for_each_change_of_side(hamsim, method):
    """Many of these orbits only graze the surface."""
    config = spring(f'{{ name = "{method}"; step = 0.3; }}', 60, level=1.1, more=SWEEP)
    data = hamsim.run(config)
    changes = np.diff(data["q"][:, 0, :, 0] > 1.1, axis=0)
    found = np.zeros(changes.shape, int)
    np.add.at(found, ((times(data, "both") / 0.3).astype(int), data["events/both/member"]), 1)
    assert changes.sum() > 500 and np.array_equal(found % 2, changes)
    assert_close(data["events/both/q"], 1.1, atol=1e-12)


def test_poles_are_no_crossings_late_in_a_run(hamsim):
    start = ("--set", "time.start=1e6", "--set", 'events={ when = "tan(t)"; }')
    data = hamsim.run(spring(GAUSS, 1e6 + 300), *start)
    assert_close(times(data, "event0"), np.pi * np.arange(318310, 318406), rtol=1e-15)


def test_a_crossing_at_an_end_that_the_grid_rounds_short_of(hamsim):
    data = hamsim.run(spring('{ name = "rk4"; step = 0.3; }', 0.9, deadline=0.9))
    assert_close(data["stopped_at"], 0.9, rtol=1e-15)
    assert np.isfinite(data["q"]).all()


def test_a_limit_stops_at_the_nth_crossing(hamsim):
    data = hamsim.run(spring(GAUSS, 100), "--set", "events[1].limit=3")
    assert_close(data["stopped_at"], 6 * np.pi, atol=1e-12)
    assert data["events.count"].tolist() == [[[6, 3, 3, 0, 0]]]


def test_an_error_just_before_a_stop_is_not_hidden(hamsim):
    config = spring('{ name = "euler"; step = 0.1; }', 1000, deadline=5.05)
    hamsim.run(config, "--set", "output.samples=2")
    report = hamsim.json("summary", "test.h5")
    assert_close(report["methods"][0]["max_energy_error"], 1.01**51 - 1, rtol=1e-12)
    assert "energy" in [warning["kind"] for warning in report["warnings"]]


def test_a_stopped_member_is_verified_up_to_its_stop(hamsim):
    data = hamsim.run(spring(GAUSS, 20, deadline=5), "--verify")
    assert_close(data["error_estimate"][data["time"] <= 5], 0, atol=1e-13)
    assert data["trusted_until"] == 20


def test_a_fall_to_the_earth_in_si_units(hamsim):
    mu, radius, height = 3.986e14, 6.371e6, 3.844e8
    data = hamsim.run(f"""model = {{ name = "kepler"; mu = {mu}; mass = 1200; }};
        initial = {{ q = [{height}, 0]; p = [0, 0]; }}; time = {{ end = 1e6; }}; method = "dop853";
        events = {{ name = "impact"; when = "hypot(q0, q1) - {radius}"; action = "stop"; }};""")
    x = radius / height
    fall = np.sqrt(height**3 / (2 * mu)) * (np.sqrt(x * (1 - x)) + np.arccos(np.sqrt(x)))
    assert_close(data["stopped_at"], fall, rtol=1e-13)


def test_a_large_chain_on_several_threads(hamsim):
    """In its lowest mode, every particle passes through zero at once."""
    data = hamsim.run("""model = { name = "fput"; alpha = 0; beta = 0; };
        initial = { particles = 300; }; method = "sofroniou10"; time = { step = 0.5; end = 1000; };
        events = { when = "sum(q[i], i = 0..299)"; };""")
    frequency = 2 * np.sin(np.pi / 602)
    assert_close(times(data, "event0"), np.pi * (np.arange(3) + 0.5) / frequency, rtol=1e-12)


def test_a_section_agrees_with_scipy(hamsim):
    data = hamsim.run("""model = "henon_heiles"; initial = { q = [0, 0.1]; p = [0.4, 0.1]; };
        method = "dop853"; time = { end = 100; };
        events = { when = "q0"; direction = "rising"; };""")

    def field(_, y):
        return [y[2], y[3], -y[0] - 2 * y[0] * y[1], y[1] ** 2 - y[1] - y[0] ** 2]

    def plane(_, y):
        return y[0]

    plane.direction = 1
    peer = solve_ivp(
        field, (0, 100), [0, 0.1, 0.4, 0.1], "DOP853", events=plane, rtol=1e-13, atol=1e-14
    )
    assert_close(times(data, "event0"), peer.t_events[0][1:], atol=1e-10)
    states = np.hstack([data["events/event0/q"], data["events/event0/p"]])
    assert_close(states, peer.y_events[0][1:], atol=1e-10)


@pytest.mark.parametrize(
    "events, message",
    [
        ('{ name = "a"; }', "when"),
        ('{ when = "q - r"; }', 'unknown name "r"'),
        ('{ when = "q[1]"; }', "events[0].when"),
        ('{ when = "mass - 1"; }', "never crosses zero"),
        ('{ when = "sign(q)"; }', "a jump is no crossing"),
        ('{ when = "q = 1"; }', "not a condition"),
        ('{ when = "q > 1"; }', "not a condition"),
        ('{ when = "q"; direction = "up"; }', "falling, both, rising"),
        ('{ when = "q"; action = "stpo"; }', "did you mean stop?"),
        ('{ when = "q"; limit = 0; }', "events[0].limit"),
        ('{ when = "q"; name = "../a"; }', "cannot name an event"),
        ('{ when = "q"; name = "a"; }, { when = "p"; name = "a"; }', "another event"),
    ],
)
@pytest.mark.sanitized
def test_bad_events_are_refused_with_their_line(hamsim, events, message):
    start = 'model = "pendulum"; initial = { q = 1; p = 0; }; time = { end = 1; };'
    hamsim.write("a.cfg", f"{start}\nevents = ( {events} );")
    said = hamsim("run", "a.cfg", status=2).stderr
    assert "a.cfg:2" in said and message in said
