"""Newton's method past 1024 unknowns, where it has no matrix, and on models that are noisy."""

import resource

import numpy as np
import pytest
from harness import EPS, SANITIZED, assert_close, assert_same_bits

# The numerators of the stability functions, highest power first.
PADE = {
    "midpoint": [1 / 2, 1],
    "gauss(2)": [1 / 12, 1 / 2, 1],
    "gauss(4)": [1 / 1680, 1 / 84, 3 / 28, 1 / 2, 1],
}


def state(q, p):
    return f"initial = {{ q = {np.ravel(q).tolist()}; p = {np.ravel(p).tolist()}; }};"


def steps_of(method, step, steps):
    return f'method = "{method}"; time = {{ step = {step}; steps = {steps}; }};'


def random_state(*shape):
    return np.random.default_rng(1).uniform(-1, 1, (2, *shape))


def linear_chain(q, p, method, step, steps):
    """A Gauss method turns each normal mode by twice the argument of its numerator at i h omega."""
    k = np.arange(1, len(q) + 1)
    phases = np.outer(k, k) % (2 * len(q) + 2)
    modes = np.sqrt(2 / (len(q) + 1)) * np.sin(np.pi * phases / (len(q) + 1))
    omega = 2 * np.sin(np.pi * k / (2 * len(q) + 2))
    angle = 2 * np.angle(np.polyval(PADE[method], 1j * step * omega))
    z = (omega * (modes @ q) - 1j * (modes @ p)) * np.exp(1j * steps * angle)
    return modes @ (z.real / omega), -modes @ z.imag


@pytest.mark.parametrize(
    ("particles", "method", "step"),
    [
        pytest.param(129, "gauss(4)", 3, marks=pytest.mark.sanitized),
        (128, "gauss(4)", 3),
        (1000, "midpoint", 5),
        (600, "gauss(4)", 30),
        (600, "gauss(2)", -10),
        (257, "gauss(2)", 1e6),
    ],
)
def test_stiff_steps_of_a_chain(hamsim, particles, method, step):
    q, p = random_state(particles)
    data = hamsim.run('model = "fput";' + state(q, p) + steps_of(method, step, 3))
    for name, expected in zip("qp", linear_chain(q, p, method, step, 3), strict=True):
        assert_close(data[name][-1, 0, 0], expected, atol=1e-13 * np.abs(expected).max())


@pytest.mark.parametrize("shape", ["pulse", "nodes"])
def test_particles_at_rest_do_not_stop_it(hamsim, shape):
    i = np.arange(1, 1024)
    q = 1.0 * (i == 500) if shape == "pulse" else np.sin(np.pi * i / 2)
    data = hamsim.run('model = "fput";' + state(q, 0 * q) + steps_of("gauss(2)", 5, 5))
    assert_close(data["q"][-1, 0, 0], linear_chain(q, 0 * q, "gauss(2)", 5, 5)[0], atol=1e-13)


@pytest.mark.numerical
@pytest.mark.parametrize(
    ("initial", "method", "step"),
    [("particles = 600; mode = 600;", "midpoint", 0.84), ("particles = 129;", "gauss(4)", 3)],
    ids=["slow_contraction", "divergence"],
)
def test_a_quadratic_energy_does_not_drift(hamsim, initial, method, step):
    """Both methods keep it exactly. A bias of a hundredth of an ulp a step would show."""
    data = hamsim.run(f'model = "fput"; initial = {{ {initial} }};' + steps_of(method, step, 2000))
    assert_close(data["energy_error_max"], 0, atol=16 * EPS)


def test_a_nonlinear_chain_obeys_the_midpoint_rule(hamsim):
    model = 'model = { name = "fput"; alpha = 0.25; beta = 1; };'
    data = hamsim.run(model + state(*random_state(600) / 2) + steps_of("midpoint", 2, 20))
    q, p = data["q"][:, 0, 0], data["p"][:, 0, 0]
    d = np.diff(np.pad((q[1:] + q[:-1]) / 2, [(0, 0), (1, 1)]))
    assert_close(np.diff(q, axis=0), p[1:] + p[:-1], atol=1e-14)
    assert_close(np.diff(p, axis=0), 2 * np.diff(d + d**2 / 4 + d**3), atol=1e-13)


def cluster(length=1.0, mass=1.0, time=1.0, flat=1.0):
    """Sixty bodies, with masses over twenty decades, swinging inside their softening length."""
    masses = np.logspace(0, -20, 60) / 2
    q, v = random_state(60, 3) * [1, 1, flat] / 10
    model = f"""model = {{ name = "nbody"; softening = {length}; G = {length**3 / mass / time**2};
                           masses = {(mass * masses).tolist()}; }};"""
    p = v * masses[:, None] * (mass * length / time)
    return model + state(q * length, p) + steps_of("gauss(3)", 6 * time, 10), masses


@pytest.mark.parametrize("flat", [1, 1e-9, 0])
def test_the_lightest_body_is_solved_too(hamsim, flat):
    """Its path cannot depend on its mass, while that is negligible."""
    config, masses = cluster(flat=flat)
    heavier = config.replace(f", {masses[-1]}]", f", {masses[-1] * 2**10}]")
    data = hamsim.run(config)
    p = data["p"][0, 0, 0].copy()
    p[-3:] *= 2**10
    other = hamsim.run(heavier, "--set", f"initial.p={p.tolist()}")
    assert_close(other["q"][-1, 0, 0, -3:], data["q"][-1, 0, 0, -3:], atol=1e-14)
    L = data["angular_momentum"][:, 0, 0]
    assert_close(L, L[0], atol=16 * EPS * np.abs(data["q"]).max() * np.abs(data["p"]).max())


def test_units_change_no_decision(hamsim):
    """These are near the metre, kilogram and second of a planetary system."""
    length, mass, time = 2.0**38, 2.0**101, 2.0**22
    natural, si = hamsim.run(cluster()[0]), hamsim.run(cluster(length, mass, time)[0])
    assert si["evaluations"] == natural["evaluations"]
    assert np.array_equal(si["q"], natural["q"] * length)
    assert np.array_equal(si["p"], natural["p"] * (mass * length / time))


def test_a_model_that_is_not_separable(hamsim):
    """H = f(A), with A = (q^2 + p^2)/2, for each of 33 pairs. A Gauss method keeps every A. One
    pair is in other units."""
    n, unit = 33, 2.0**70
    actions = ["((q0/s)^2 + (p0*s)^2)/2", *(f"(q{i}^2 + p{i}^2)/2" for i in range(1, n))]
    names = {x: ", ".join(f'"{x}{i}"' for i in range(n)) for x in "qp"}
    model = f"""model = {{ hamiltonian = "{" + ".join(f"{a} + ({a})^2/20" for a in actions)}";
        coordinates = [{names["q"]}]; momenta = [{names["p"]}];
        parameters = {{ s = {unit}; }}; }};"""
    units = np.where(np.arange(n) == 0, unit, 1)
    q, p = random_state(n)
    data = hamsim.run(model + state(q * units, p / units) + steps_of("gauss(16)", 20, 10))
    found = (data["q"][-1, 0, 0] / units) ** 2 + (data["p"][-1, 0, 0] * units) ** 2
    assert_close(found, q**2 + p**2, rtol=32 * EPS)


def test_under_a_step_scale(hamsim):
    """A constant scale makes the same steps, of a transformed H."""
    q, p = random_state(300)
    time = 'method = "gauss(2)"; time = { step = 2; step_scale = "2"; end = 20; };'
    data = hamsim.run('model = "fput";' + state(q, p) + time + "output = { samples = 1; };")
    assert_close(data["q"][-1, 0, 0], linear_chain(q, p, "gauss(2)", 4, 5)[0], atol=1e-12)


@pytest.mark.parametrize(("particles", "method"), [(60, "gauss(9)"), (8000, "midpoint")])
def test_same_bits_with_any_threads_and_other_members(hamsim, particles, method):
    config = f"""model = {{ name = "fput"; beta = 1; }}; {steps_of(method, 10, 3)}
        initial = {{ particles = {particles}; mode = {particles // 3}; amplitude = 0.1; }};"""
    alone = hamsim.run(config, "--threads", 1)
    assert_same_bits(hamsim.run(config, "--threads", 2), alone)
    sweep = 'ensemble = { sweep = ({ key = "initial.amplitude"; values = [0.05, 0, 0.1]; }); };'
    assert hamsim.run(config + sweep)["q"][:, 0, 2].tobytes() == alone["q"][:, 0, 0].tobytes()


def test_a_hopeless_step_fails_cleanly(hamsim):
    """A spring that is pressed this far beyond the top of its cubic potential collapses."""
    q = np.where(np.arange(600) == 300, 1e3, 0)
    model = 'model = { name = "fput"; alpha = 1; };'
    data = hamsim.run(model + state(q, 0 * q) + steps_of("midpoint", 5, 3), status=3)
    assert (data["status"][0, 0], data["failed_at"][0, 0]) == (2, 5)


@pytest.mark.parametrize("offset", [1e3, 1e6, 1e9])
def test_a_force_that_cancels_is_solved_to_its_noise(hamsim, offset):
    """(q + c) - c is q, give or take an ulp of c."""
    data = hamsim.run(
        f"""model = {{ hamiltonian = "p^2/2 + (q + c)^2/2 - c*q";
                       parameters = {{ c = {offset}; }}; }};
            initial = {{ q = 1; p = 0; }}; {steps_of("midpoint", 5, 100)}"""
    )
    expected = np.cos(np.arange(101) * 2 * np.arctan(5 / 2))
    assert_close(data["q"][:, 0, 0, 0], expected, atol=100 * EPS * offset)


@pytest.mark.skipif(SANITIZED, reason="ASan needs terabytes of address space")
def test_its_memory_is_taken_only_when_a_step_needs_it(hamsim):
    config = """model = "fput"; initial = { particles = 1000000; mode = 500000; };
                output = { states = false; };"""
    easy = hamsim.write("easy.cfg", config + steps_of("midpoint", 0.01, 1))
    stiff = hamsim.write("stiff.cfg", config + steps_of("midpoint", 5, 1))
    needs = hamsim.json("run", stiff, "--dry-run")
    assert 400e6 < needs["newton_memory_bytes"] < 1000e6

    def limit():
        room = int(needs["memory_bytes"] + needs["newton_memory_bytes"] * 0.8)
        resource.setrlimit(resource.RLIMIT_AS, (room, room))

    hamsim("run", easy, "--threads", 1, preexec_fn=limit)
    said = hamsim("run", stiff, "--threads", 1, preexec_fn=limit, status=1).stderr
    assert "out of memory" in said and "Newton" in said
