"""The Wisdom-Holman and SABA methods."""

import json

import mpmath
import numpy as np
import pytest
from harness import CONFIGS, EPS, assert_close, assert_same_bits
from planets import JUPITER, SUN, bodies_of, random_planets, relative, state, system

PLANETS = system(SUN, *random_planets(1, 5))


def run(hamsim, bodies, methods, step, end, *args, rest="", output="samples = 7;"):
    timing = f"time = {{ step = {step!r}; end = {end!r}; }}; output = {{ {output} }};"
    return hamsim.run(f"{bodies} methods = {json.dumps(methods)}; {timing} {rest}", *args)


@pytest.mark.sanitized
@pytest.mark.parametrize(("a", "e"), [(1, 0), (1, 0.6), (1, 0.999), (-1, 1.001), (-0.1, 30)])
def test_two_bodies_are_exact_at_any_step(hamsim, isa, a, e):
    """The tolerance is for 40 radians, at 2^-52 over 1 - e in each of 400 steps."""
    orbit = {"a": a, "e": e, "inclination": 2, "node": 1, "periapsis": 3, "mean_anomaly": -1}
    steps = ", ".join(
        f'{{ name = "wisdom_holman(corrector=5)"; step = {h}; }}' for h in (0.1, 1.3, 37)
    )
    timing = (
        f"methods = ({steps}); time = {{ end = {40 if e else -40}; }}; output = {{ samples = 7; }};"
    )
    data = hamsim.run(system(SUN, {"mass": 0.5, **orbit}) + timing)
    for row, t in enumerate(data["time"]):
        expected = state(1.5, **orbit | {"mean_anomaly": -1 + t * np.sqrt(1.5 / abs(a) ** 3)})[0]
        assert_close(
            relative(data, 1)[row, :, 0, 0],
            expected,
            atol=2e-12 * np.linalg.norm(expected) / min(1, 30 * abs(1 - e)),
        )


def test_kepler_has_the_flows_too(hamsim):
    kepler = 'model = { name = "kepler"; mass = 2; mu = 3; }; initial = { eccentricity = 0.7; };'
    assert_close(
        run(hamsim, kepler, ["wisdom_holman", "saba(3)"], 0.77, 15)["global_error"], 0, atol=2e-12
    )


def test_each_method_has_its_orders(hamsim):
    """The published ones. With light planets, the error is linear in their masses."""
    orders = {"wisdom_holman": 2, "wisdom_holman(corrector=3)": 4, "saba(2)": 4}
    light = system(SUN, *random_planets(2, 2, mass=1e-7))
    errors = [
        run(hamsim, light, list(orders), h, 600, output="samples = 500;")["energy_error_max"].max(
            axis=(0, 2)
        )
        for h in (0.3, 0.15)
    ]
    assert_close(np.log2(errors[0] / errors[1]), list(orders.values()), atol=0.6)
    for name, classical, linear in [
        ("saba104", 4, 10),
        ("saba864", 4, 8),
        ("saba1064", 4, 10),
        ("saba(4)", 2, 8),
        ("wisdom_holman(corrector=17)", 2, 18),
    ]:
        report = hamsim.json("method", name)
        assert (report["order"], report["linear_order"], report["symplectic"]) == (
            classical,
            linear,
            True,
        )


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_random_systems_agree_with_rebound(hamsim, seed):
    """The last body's place at t = 100 by REBOUND 5.2.5's IAS15, and its WHFast at this step."""
    ias15, whfast = REBOUND[seed]
    planets = random_planets(seed, 4)
    bodies = system(SUN, *planets, {"mass": 0, "a": 1.35, "e": 0.05, "mean_anomaly": seed})
    methods = ["wisdom_holman", "saba1064", "gauss(8)"]
    found = bodies_of(run(hamsim, bodies, methods, 0.125, 100), "q")[-1, :, 0, -1]
    assert_close(found[0], whfast, atol=1e-11)
    assert_close(found[1:], ias15, atol=1e-10)


REBOUND = {
    1: (
        [-0.6614067979213, 1.204833401485, 0.0013939552313],
        [-0.6614005492164, 1.2048363425861, 0.00139394968],
    ),
    2: (
        [-1.4099217051019, 0.1134571546431, -5.21361289e-05],
        [-1.409921391524, 0.113459871274, -5.21050755e-05],
    ),
    3: (
        [-1.0243471836266, -0.9495176396277, 0.0002769714367],
        [-1.0243483995877, -0.9495166218241, 0.0002769832489],
    ),
}


def test_the_planets_turn_mercurys_perihelion(hamsim):
    """By 532.3 arcseconds a century, in the plane of its orbit (Park et al. 2017)."""
    data = hamsim.run(CONFIGS / "planets.cfg", "--set", "time.end=500")
    node, periapsis, tilt = (
        data[f"elements/{it}"][:, 0, 0, 1] for it in ("node", "periapsis", "inclination")
    )
    rate = np.polyfit(data["time"], periapsis + node * np.cos(tilt.mean()), 1)[0]
    assert_close(np.degrees(rate) * 3600 * 100, 532, atol=1.5)


@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
def test_round_off_is_a_random_walk(hamsim, isa):
    """64 outer Solar Systems: a mean within 4 standard errors, and a spread as sqrt(t)."""
    bodies = (CONFIGS / "outer_solar_system.cfg").read_text().split("\nmethods")[0]
    copies = "ensemble = { perturb = { count = 64; relative = 1e-6; }; };"
    errors = run(hamsim, bodies, ["saba1064"], 97, 97 * 32000, rest=copies, output="samples = 16;")[
        "energy_error"
    ][:, 0]
    assert abs(errors[16].mean()) < 4 * errors[16].std() / 8
    assert_close(np.log(errors[16].std() / errors[1].std()) / np.log(16), 0.5, atol=0.15)
    assert errors[16].std() < EPS * np.sqrt(8 * 32000) / 4


@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize(("e", "step"), [(0.01, 0.9), (0.3, 0.3)])
def test_the_kepler_solver_has_no_bias(hamsim, isa, e, step):
    """512 orbits of 1e5 steps would show 1e-19 a step."""
    orbits = f'model = "kepler"; initial = {{ eccentricity = {e}; }};'
    copies = "ensemble = { perturb = { count = 512; relative = 1e-4; }; };"
    errors = run(
        hamsim, orbits, ["wisdom_holman"], step, step * 1e5, rest=copies, output="samples = 1;"
    )["energy_error"][1]
    assert abs(errors.mean()) < 4 * errors.std() / np.sqrt(512)


@pytest.mark.sanitized
def test_a_member_has_the_same_bits_alone_watched_and_resumed(hamsim, isa):
    methods = ["wisdom_holman(corrector=7)", "saba(3)"]
    bodies = system(SUN, *random_planets(4, 9), {"mass": 0, "a": 0.5, "e": 0.9})
    sweep = """ensemble = { sweep = ({ key = "initial.bodies[2].e";
                                       values = [0.3, 0.1, 0.2, 0, 0.15]; }); };"""
    alone = run(
        hamsim,
        bodies,
        methods,
        0.2,
        42.1,
        "--set",
        "initial.bodies[2].e=0.1",
        output="samples = 1; energy_every = 0; check_steps = false;",
    )
    together = run(hamsim, bodies, methods, 0.2, 42.1, rest=sweep, output="interval = 0.7;")
    assert together["q"][-1, :, 1].tobytes() == alone["q"][-1, :, 0].tobytes()
    run(hamsim, bodies, methods, 0.2, 21, rest=sweep, output="interval = 0.7;")
    hamsim("run", "test.cfg", "-o", "test.h5", "--resume", "--set", "time.end=42.1")
    assert_same_bits(hamsim.read("test.h5"), together, ignore=("seconds",))


def test_events_and_indicators_agree_with_another_method(hamsim):
    watchers = """events = ({ name = "near"; when = "distance(Sun, Jupiter) - 2"; });
                  indicators = ["megno", "symplecticity"];"""
    bodies = system(SUN, *random_planets(5, 1), JUPITER)
    methods = ["wisdom_holman(corrector=11)", "blanes_moan4"]
    data = run(hamsim, bodies, methods, 0.05, 200, rest=watchers)
    times = data["events/near/time"].reshape(2, -1)
    assert times.shape[1] == 23
    assert_close(times[0], times[1], atol=1e-6)
    assert_close(data["megno"][:, 0], data["megno"][:, 1], atol=1e-4)
    assert_close(data["symplecticity_error"], 0, atol=1e-10)
    assert run(hamsim, bodies, methods, 0.05, 200)["q"].tobytes() == data["q"].tobytes()


def test_an_encounter_is_warned_of_and_verify_finds_it(hamsim):
    comet = {"name": "comet", "mass": 0, "a": 2.1, "e": 0.12, "mean_anomaly": 0.2}
    timing = 'method = "wisdom_holman"; time = { step = 0.5; end = 300; };'
    report = hamsim.json(
        "run", hamsim.write("a.cfg", system(SUN, JUPITER, comet) + timing), "--verify"
    )
    (warning,) = report["warnings"]
    assert warning["kind"] == "unresolved" and "comet" in warning["message"]
    assert report["methods"][0]["trusted_until"] < 300
    calm = hamsim.json(
        "run", hamsim.write("b.cfg", PLANETS + timing.replace("0.5", "0.3")), "--verify"
    )
    assert calm["warnings"] == [] and calm["methods"][0]["trusted_until"] == 300


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (
            'model = "pendulum"; initial = { q = 1; p = 0; }; time = { step = 1; end = 1; };',
            "blanes_moan4 is symplectic",
        ),
        (PLANETS + "time = { end = 1; };", "need a fixed step"),
        (
            PLANETS + 'time = { step = 1; end = 1; step_scale = "distance(0, 1)"; };',
            "need a fixed step",
        ),
        (
            system(
                *(
                    {"mass": m, "position": [x, y]}
                    for m, x, y in [(3, 1, 3), (4, -2, -1), (5, 1, -1)]
                )
            )
            + "time = { step = 1; end = 1; };",
            "use gauss(8)",
        ),
        (
            system(SUN, JUPITER, {"name": "Io", "mass": 0, "a": 0.01, "primary": "Jupiter"})
            + "time = { step = 1; end = 1; };",
            "Io",
        ),
    ],
    ids=["pendulum", "auto", "scale", "pythagorean", "moon"],
)
def test_without_a_centre_or_a_fixed_step_it_is_refused(hamsim, config, message):
    path = hamsim.write("a.cfg", config + 'method = "wisdom_holman";')
    assert message in hamsim("run", path, status=2).stderr


def test_a_run_says_that_it_checks_the_energy_less_often(hamsim):
    timing = 'method = "wisdom_holman"; time = { step = 0.1; end = 1; };'
    config = hamsim.write("a.cfg", PLANETS + timing)
    for every, said in ((2, True), (1000, False), (0, False)):
        done = hamsim("run", config, "--force", "--set", f"output.energy_every={every}")
        assert ("checks the energy at the samples and every" in done.stderr) == said


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(("far", "miss", "speed"), [(1e4, 1e-3, 100), (1e7, 2, 1), (50, 1e-4, 3)])
def test_one_drift_through_a_close_pass_from_afar(hamsim, isa, far, miss, speed, sense):
    """Against the hyperbolic Kepler equation at 50 digits."""
    time = 2 * far / speed
    data = hamsim.run(f"""model = "kepler"; method = "wisdom_holman";
        initial = {{ q = [{-float(far)}, {float(miss)}]; p = [{sense * speed}, 0]; }};
        time = {{ step = {time}; end = {sense * time}; }}; output = {{ samples = 1; }};""")
    with mpmath.workdps(50):
        x, v = mpmath.mpc(-far, miss), mpmath.mpf(speed)
        a = 1 / (v * v - 2 / abs(x))
        L = -miss * v
        towards = -1j * L * v - x / abs(x)  # the eccentricity vector
        e = abs(towards)
        start = mpmath.asinh(-far * v / (e * mpmath.sqrt(a)))
        mean = e * mpmath.sinh(start) - start + time / a**1.5
        F = mpmath.findroot(lambda F: e * mpmath.sinh(F) - F - mean, -start)
        end = (
            towards
            / e
            * a
            * mpmath.mpc(e - mpmath.cosh(F), -mpmath.sqrt(e * e - 1) * mpmath.sinh(F))
        )
    assert_close(data["q"][-1, 0, 0], [float(end.real), float(end.imag)], atol=1e-10 * far)
