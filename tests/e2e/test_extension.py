"""Where a run first ended leaves no trace once it is extended."""

import numpy as np
import pytest
from harness import assert_close
from package import hs

STARTS = {
    "level pendulum": 'model = "pendulum"; initial = { q = "pi/2"; p = 0; };',
    "free particle": 'model = { hamiltonian = "p^2/2"; }; initial = { q = 1; p = 1; };',
    "driven from rest": 'model = { hamiltonian = "p^2/2 + q^2/2 - q*sin(2*t)"; };'
    "initial = { q = 0; p = 0; };",
    "planets": """model = "nbody"; initial = { bodies = ( { mass = 1; }, { mass = 1e-3; a = 1; },
        { mass = 0; a = 2; e = 0.3; }, { mass = 0; a = 3; } ); }; output = { verify = true; };""",
}
STEPS = {
    "explicit": '{ name = "rk4"; step = 0.07; }',
    "implicit": '{ name = "gauss(3)"; step = 0.07; }',
    "splitting": '{ name = "verlet"; step = 0.07; }',
    "polynomial": '"gauss(8)"',
    "embedded": '{ name = "dop853"; tolerance = 1e-10; }',
    "doubled": '{ name = "rk4"; tolerance = 1e-7; }',
}
SCALED = {
    "reversible": '{ name = "verlet"; step = 0.05; step_scale = "1 + sin(q0)^2"; }',
    "transformed": '{ name = "gauss(2)"; step = 0.05; step_scale = "1 + sin(q0)^2"; }',
}
FLOWS = {"flows": '{ name = "wisdom_holman"; step = 0.07; }'}
MORE = {
    "events": 'events = ( { when = "q0 - 0.3"; }, { when = "t - 41.3"; action = "stop"; } );',
    "megno": 'indicators = ["megno"];',
    "wide": 'precision = "double-double";',
}
CASES = [
    ("level pendulum", STEPS | SCALED, ""),
    ("level pendulum", {name: STEPS[name] for name in ("explicit", "polynomial")}, "events"),
    ("level pendulum", {"polynomial": '"gauss(16)"'}, "wide"),
    ("free particle", {name: STEPS[name] for name in ("explicit", "polynomial")}, "megno"),
    ("driven from rest", {name: STEPS[name] for name in ("polynomial", "embedded")}, ""),
    ("planets", STEPS | FLOWS, ""),
]
SERIES = ("q", "p", "q_low", "energy", "megno", "step_size", "error_estimate")


@pytest.mark.parametrize(
    ("start", "methods", "more"), CASES, ids=[f"{start}-{more}" for start, _, more in CASES]
)
def test_random_first_ends(hamsim, start, methods, more):
    config = f"{STARTS[start]} methods = ({', '.join(methods.values())}); {MORE.get(more, '')}"
    config += "time = { end = 50; };"
    rows = ("--set", "output.times=[30, 40, 50]")
    whole = hamsim.run(config, *rows)
    ends = [0.25, *10 ** np.random.default_rng(len(config)).uniform(-6, 1.4, 4)]
    for end in ends:
        hamsim.run(config, "--set", f"time.end={end}", "--set", "output.samples=1")
        hamsim("run", "test.cfg", "--resume", *rows)
        extended = hamsim.read("test.h5")
        for name, values in whole.items():
            if name in SERIES:
                assert extended[name][-3:].tobytes() == values[-3:].tobytes(), (end, name)
            elif name.startswith(("events/", "steps", "stopped_at")):
                assert extended[name].tobytes() == values.tobytes(), (end, name)


def test_an_integrators_first_stop_leaves_no_trace():
    orbits = [hs.Integrator("pendulum", q=np.pi / 2, p=0) for _ in range(2)]
    orbits[0].integrate(1e-3)
    for orbit in orbits:
        orbit.integrate(50)
    assert orbits[0].q == orbits[1].q and orbits[0].p == orbits[1].p


@pytest.mark.parametrize("q", [0, 1, 1000])
def test_the_megno_of_a_free_particle_tends_to_2(hamsim, q):
    """A length of hypot(1, a + wt) gives a mean of about 2 - a ln(wt)^2 / wt, with w >= 1."""
    data = hamsim.run(f"""model = {{ hamiltonian = "p^2/2"; }}; initial = {{ q = {q}; p = 1; }};
        methods = ({STEPS["explicit"]}, {STEPS["polynomial"]}); {MORE["megno"]}
        time = {{ end = 1e5; }};""")
    assert_close(data["megno"][-1], 2, atol=0.01)
