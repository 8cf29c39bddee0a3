"""Test particles."""

import numpy as np
import pytest
from harness import assert_close, assert_same_bits
from planets import ELEMENTS, JUPITER, SUN, bodies_of, relative, state, system

pytestmark = pytest.mark.sanitized
SATURN = {"name": "Saturn", "mass": 3e-4, "a": 3.7, "mean_anomaly": 2}


def belt(hamsim, count):
    rows = np.random.default_rng(1).uniform(
        [0.8, 0, 0, 0, 0, 0], [1.3, 0.2, 0.2, 6, 6, 6], (count, 6)
    )
    np.savetxt(hamsim.folder / "belt.csv", rows, delimiter=",", header=",".join(ELEMENTS))
    return [{"mass": 0, **dict(zip(ELEMENTS, row, strict=True))} for row in rows]


@pytest.mark.parametrize("method", ["wisdom_holman", "rk5c", "verlet", "gauss(3)"])
def test_they_move_as_light_bodies_and_disturb_nothing(hamsim, method):
    particles = belt(hamsim, 37)
    timing = (
        f'method = "{method}"; time = {{ step = 0.05; end = 5; }}; output = {{ samples = 3; }};'
    )
    data = hamsim.run(system(SUN, JUPITER, "belt.csv", SATURN) + timing)
    planets = hamsim.run(system(SUN, JUPITER, SATURN) + timing)
    assert bodies_of(data, "q")[..., [0, 1, 39], :].tobytes() == planets["q"].tobytes()
    for name in ("energy", "energy_error", "angular_momentum", "invariant.terms"):
        assert data[name].tobytes() == planets[name].tobytes()
    assert not bodies_of(data, "p")[..., 2:39, :].any()
    for i in (0, 20, 36):
        light = hamsim.run(system(SUN, particles[i] | {"mass": 1e-30}, JUPITER, SATURN) + timing)
        assert_close(relative(data, 2 + i), relative(light, 1), atol=1e-13)


def test_a_particle_has_the_same_bits_in_any_company(hamsim):
    belt(hamsim, 70)
    config = (
        system(SUN, JUPITER, "belt.csv")
        + """methods = ["saba(2)", "rk4"];
        time = { step = 0.1; end = 4; }; output = { interval = 0.25; elements = true; };
        ensemble = { sweep = ({ key = "initial.bodies[1].e"; values = [0, 0.1, 0.2]; }); };"""
    )
    grouped = hamsim.run(config, "--threads", 2)
    assert hamsim.run(config, "--verify")["v"].tobytes() == grouped["v"].tobytes()
    for shard in ("0/2", "1/2"):
        hamsim("run", "test.cfg", "--shard", shard, "-o", f"{shard[0]}.h5", "--set", "time.end=2")
    hamsim("merge", "0.h5", "1.h5", "-o", "all.h5")
    hamsim("run", "test.cfg", "-o", "all.h5", "--resume", "--threads", 1)
    assert_same_bits(hamsim.read("all.h5"), grouped)


def test_one_that_falls_into_the_sun_ends_alone(hamsim):
    """From rest at r = 1, the fall takes pi / sqrt(8)."""
    bodies = system(
        SUN, {"name": "Icarus", "mass": 0, "position": [1, 0, 0]}, {"mass": 0, "a": 1, "e": 0.5}
    )
    report = hamsim.json(
        "run", hamsim.write("a.cfg", bodies + "time = { end = 3; }; output = { samples = 3; };")
    )
    data = hamsim.read("a.h5")
    assert [it["kind"] for it in report["warnings"]] == ["particles"] and "Icarus" in report[
        "warnings"
    ][0]["message"]
    assert data["status"][0, 0] == 0 and list(data["body_status"][0, 0]) == [0, 3, 0]
    assert_close(data["body_ended_at"][0, 0, 1], np.pi / np.sqrt(8), atol=1e-9)
    assert list(np.isnan(data["q"][:, 0, 0, 3])) == [False, False, True, True]
    assert_close(relative(data, 2)[3, 0, 0], state(1, 1, 0.5, mean_anomaly=3), atol=1e-14)


def test_one_that_overflows_leaves_its_neighbours_in_the_lanes(hamsim):
    """G is so small that it flies straight, and step 4 takes a force at the Sun's very centre."""
    hit = {"mass": 0, "position": [-3.5, 0, 0], "velocity": [1, 0, 0]}
    miss = hit | {"position": [-3.5, 1, 0]}
    timing = 'method = "verlet"; time = { step = 1; end = 9; };'
    hits = [hit, miss, hit | {"position": [-4, 0, 0]}]
    data = hamsim.run(system(SUN, *hits, model="G = 1e-40;") + timing)
    (lost,) = np.flatnonzero(data["body_status"][0, 0])
    assert (
        data["body_ended_at"][0, 0, lost] == 4
        and np.isnan(bodies_of(data, "q")[4:, 0, 0, lost]).all()
    )
    assert_close(bodies_of(data, "q")[-1, 0, 0, 2], [5.5, 1, 0], atol=1e-15)


@pytest.mark.parametrize("method", ['{ name = "wisdom_holman"; step = 0.07; }', '"gauss(8)"'])
def test_an_event_stops_each_particle_at_its_own_time(hamsim, method):
    """r = a where the eccentric anomaly is pi/2."""
    eccentricities = np.linspace(0.1, 0.8, 11)
    comets = [{"mass": 0, "a": 1, "e": e} for e in eccentricities]
    config = system(
        SUN,
        *comets,
        {"name": "inner one", "mass": 0, "a": 0.25, "e": 0.1},
        JUPITER | {"mass": 1e-20},
    )
    config += f"""methods = ({method}); time = {{ end = 10; }}; output = {{ interval = 0.5; }};
        events = ({{ name = "out"; when = "distance(Sun, particle) - 1"; action = "stop"; }},
                  {{ name = "own"; when = "distance('inner one', 0) - 0.25"; limit = 3; }},
                  {{ name = "planet"; when = "Jupiter.y"; }});"""
    data = hamsim.run(config, "--threads", 2)
    ends = [*(np.pi / 2 - eccentricities), (2.5 * np.pi - 0.1) / 8]
    assert_close(data["body_ended_at"][0, 0, 1:13], ends, atol=1e-12)
    assert not data["body_status"].any() and np.isnan(data["stopped_at"]).all()
    assert [list(data[f"events/{it}/body"]) for it in ("out", "own", "planet")] == [
        list(range(1, 12)),
        [12] * 3,
        [-1],
    ]
    assert_close(np.linalg.norm(data["events/out/p"][:, 3:6], axis=1), 1, atol=1e-12)
    assert np.isnan(bodies_of(data, "q")[-1, 0, 0]).all(axis=1).tolist() == [False] + [
        True
    ] * 12 + [False]
    hamsim("run", "test.cfg", "-o", "again.h5", "--set", "time.end=1")
    hamsim("run", "test.cfg", "-o", "again.h5", "--resume", "--threads", 1)
    assert_same_bits(hamsim.read("again.h5"), data, ignore=("seconds", "evaluations", "iterations"))


def test_massless_bodies_by_their_velocities(hamsim):
    config = """model = { name = "nbody"; masses = [1, 0]; }; time = { end = 2; };
                initial = { q = [0, 0, 0, 1, 0, 0]; v = [0, 0, 0, 0, 1, 0]; };"""
    assert_close(hamsim.run(config)["v"][-1, 0, 0, 3:], [-np.sin(2), np.cos(2), 0], atol=1e-14)
    assert (
        "needs initial.v"
        in hamsim("run", "test.cfg", "--set", "initial.p=[0,0,0,0,0,0]", status=2).stderr
    )


@pytest.mark.parametrize(
    ("rest", "message"),
    [
        ('events = ({ when = "distance(2, 3)"; });', "only one"),
        ('events = ({ when = "sum(q[i], i = 0..2)"; });', "an index must be a whole number"),
        ('events = ({ when = "Jupitr.x"; });', "did you mean Jupiter"),
        ('indicators = ["megno"];', "give one, and sweep"),
        ("ensemble = { perturb = { count = 2; scale = 1e-9; }; };", "use relative"),
        (
            'methods = ({ name = "rk4"; step = 1; step_scale = "distance(0, 2)"; });',
            "cannot set the steps",
        ),
    ],
)
def test_what_cannot_work_is_refused(hamsim, rest, message):
    config = system(SUN, JUPITER, *belt(hamsim, 2)) + "time = { end = 1; };" + rest
    assert message in hamsim("run", hamsim.write("a.cfg", config), status=2).stderr


@pytest.mark.parametrize("a", [0.05, 2.9, 40])
def test_under_flows_each_goes_about_the_bodies_inside_it(hamsim, a):
    """So it is as a light planet in its place, alone and in any lane."""
    particle, planets = (
        {"mass": 0, "a": a, "e": 0.02, "mean_anomaly": 3},
        [JUPITER, SATURN | {"a": 20}],
    )
    timing = (
        'method = "wisdom_holman"; time = { step = 0.004; end = 4; }; output = { samples = 2; };'
    )
    alone = hamsim.run(system(SUN, *planets, particle) + timing)
    ordered = sorted([*planets, particle | {"mass": 1e-30}], key=lambda it: it["a"])
    light = hamsim.run(system(SUN, *ordered) + timing)
    assert_close(
        relative(alone, 3), relative(light, 1 + [it["a"] for it in ordered].index(a)), atol=1e-10
    )
    others = [{"mass": 0, "a": size} for size in np.geomspace(0.1, 50, 30)]
    among = hamsim.run(system(SUN, *planets, particle, *others) + timing)
    assert among["q"][..., :12].tobytes() == alone["q"].tobytes()
