"""What the kernels compute, on every instruction set, against mathematics and published figures."""

import numpy as np
import pytest
from harness import CONFIGS, assert_close

KEPLER = 'model = { name = "kepler"; }; initial = { eccentricity = 0.6; };'
SYMPLECTIC = ["pair(rk4)", "pair(rk5c)", "symplectic_average(rk5c)", "gauss(3)", "mclachlan4"]


def methods(*names):
    return "methods = (" + ", ".join(f'"{name}"' for name in names) + ");"


def oscillator(method, time, more=""):
    return f"""model = {{ name = "oscillator"; }}; initial = {{ q = 1; p = 0; }};
               {methods(*method)} time = {{ {time} }}; {more}"""


def test_the_energy_table(hamsim, isa):
    """The figures were computed independently, at 50 digits."""
    table = {
        "rk4": (1.3556e-4, 1.3340e-3),
        "rk5c": (9.5920e-6, 9.5506e-5),
        "pair(rk4)": (3.4436e-6, 3.4483e-6),
        "pair(rk5c)": (2.3924e-7, 2.3927e-7),
        "symplectic_average(rk5c)": (2.8783e-8, 2.8783e-8),
    }
    data = hamsim.run(
        KEPLER + methods(*table) + 'time = { step = "2*pi/200"; end = "400*pi"; };'
        "output = { samples = 10; };"
    )
    worst = data["energy_error_max"][:, :, 0]
    assert_close(np.c_[worst[1], worst.max(0)], list(table.values()), rtol=1e-4)


@pytest.mark.parametrize(
    "start", ["q = [0.4, 0]; p = [0, 6];", "q = [0.4, 0, 0.1]; p = [1, 4, 3];"]
)
def test_symplectic_methods_keep_angular_momentum(hamsim, isa, start):
    data = hamsim.run(
        f'model = {{ name = "kepler"; mass = 3; }}; initial = {{ {start} }};'
        + methods("rk4", *SYMPLECTIC)
        + "time = { step = 0.02; end = 1000; };"
    )
    L = data["angular_momentum"]
    change = np.abs(L - L[0]).reshape(len(L), 6, -1).max(axis=(0, 2))
    assert change[0] > 1e-7
    assert change[1:].max() < 3e-14


@pytest.mark.parametrize(
    ("model", "state", "step", "splitting"),
    [
        ("kepler", [0.9, 0.2, -0.3, 1.1], 0.35, ["verlet", "yoshida6", "mclachlan4", "kahan_li8"]),
        ("double_pendulum", [1.1, -1.1, 2.7, 2.7], 0.15, []),
    ],
)
def test_the_jacobian_is_symplectic_exactly_when_reported(hamsim, model, state, step, splitting):
    names = ["euler", "heun", "rk4", "rk5c", "dopri5", "radau_iia(2)", "lobatto_iiia(3)"]
    names += ["symplectic_adjoint(rk4)", "symmetrize(heun)", "pair(rk4, rk38)", "pair(euler)"]
    names += ["midpoint", "gauss(5)", "radau_ib(2)", "pair(ssprk3)", "pair(lobatto_iiia(3))"]
    names += ["pair(rk5a)", "triple_jump(midpoint)", *SYMPLECTIC[:4], *splitting]
    nudge, stencil = 2e-4, {-2: 1 / 12, -1: -8 / 12, 1: 8 / 12, 2: -1 / 12}
    starts = [state + k * nudge * unit for unit in np.eye(4) for k in stencil]
    hamsim.write("s.csv", "q0,q1,p0,p1\n" + "\n".join(",".join(map(str, y)) for y in starts))
    data = hamsim.run(
        f'model = {{ name = "{model}"; }}; ensemble = {{ file = "s.csv"; }};'
        + methods(*names)
        + f"time = {{ step = {step}; steps = 1; }};"
    )
    ends = np.concatenate([data["q"][-1], data["p"][-1]], axis=-1).reshape(len(names), 4, 4, 4)
    J = np.kron([[0, 1], [-1, 0]], np.eye(2))
    for name, end, reported in zip(names, ends, data["symplectic"], strict=True):
        M = np.einsum("jki,k->ij", end, list(stencil.values())) / nudge
        defect = np.abs(M.T @ J @ M - J).max()
        assert defect < 1e-9 if reported else defect > 1e-6, (name, defect)


@pytest.mark.parametrize(("start", "end"), [(0, 1.234), (0, -1.234), (5, 3.05), (-1, 0.03)])
def test_the_last_sample_is_exactly_at_the_end(hamsim, start, end):
    data = hamsim.run(
        oscillator(
            ["dop853", "gauss(4)", "kahan_li8"], f"step = 0.1; start = {start}; end = {end};"
        )
        + "output = { samples = 7; };"
    )
    assert (data["time"][0], data["time"][-1]) == (start, end)
    assert (data["steps"] == np.ceil(abs(end - start) / 0.1)).all()
    for m in range(3):
        assert_close(data["q"][:, m, 0, 0], np.cos(data["time"] - start), atol=1e-12)
        assert_close(data["p"][:, m, 0, 0], -np.sin(data["time"] - start), atol=1e-12)


def test_a_mass_other_than_one(hamsim, isa):
    data = hamsim.run(
        'model = { name = "oscillator"; mass = 4; stiffness = 9; };'
        "initial = { q = [1, 0, 2]; p = [0, 6, 0]; }; time = { step = 0.05; end = 10; };"
        + methods("dop853", "gauss(4)", "kahan_li8")
    )
    expected = np.array([np.cos(15), np.sin(15), 2 * np.cos(15)])
    assert_close(data["q"][-1, :, 0], [expected] * 3, atol=1e-11)


@pytest.mark.parametrize(
    "system",
    [
        'model = { name = "kepler"; }; initial = { q = [1, 0]; p = [0, "sqrt(2)"]; };',
        'model = { name = "pendulum"; }; initial = { q = "pi/2"; p = 0; };',
        'model = { name = "oscillator"; }; initial = { q = 0; p = 0; };',
    ],
)
def test_zero_energy_gives_errors_of_the_usual_size(hamsim, system):
    data = hamsim.run(system + methods("rk4", "gauss(2)") + "time = { step = 0.01; end = 5; };")
    assert_close(data["energy_scale"], 1, atol=0.05)  # the kinetic energy, pi/3, and none
    assert np.abs(data["energy_error"]).max() < 1e-8


def test_energy_every_sees_what_samples_miss(hamsim):
    config = KEPLER + 'method = "gauss(2)"; time = { step = "2*pi/200"; steps = 600; };'
    each = np.abs(hamsim.run(config + "output = { samples = 600; };")["energy_error"][:, 0, 0])
    for every in (0, 1, 7):
        data = hamsim.run(config + f"output = {{ samples = 3; energy_every = {every}; }};")
        checked = [n for n in range(601) if n % 200 == 0 or (every and n % every == 0)]
        expected = [max(each[n] for n in checked if k < n <= k + 200) for k in (0, 200, 400)]
        assert list(data["energy_error_max"][1:, 0, 0]) == expected


@pytest.mark.parametrize("step", [1.9, 3, 100])
def test_a_stable_methods_take_large_steps(hamsim, isa, step):
    data = hamsim.run(oscillator(["midpoint", "gauss(2)"], f"step = {step}; steps = 1000;"))
    assert data["energy_error_max"].max() < 1e-13
    z = 1j * step
    for m, numerator in enumerate([1 + z / 2, 1 + z / 2 + z * z / 12]):
        expected = (numerator / numerator.conjugate()) ** 1000
        assert abs(data["q"][-1, m, 0, 0] - 1j * data["p"][-1, m, 0, 0] - expected) < 1e-11


def test_newton_solves_a_stiff_nonlinear_step(hamsim):
    data = hamsim.run(
        'model = { name = "pendulum"; gravity = 1e4; }; initial = { q = 0.3; p = 0; };'
        'method = "midpoint"; time = { step = 0.5; steps = 50; };'
    )
    q, p = data["q"][:, 0, 0, 0], data["p"][:, 0, 0, 0]
    assert_close(np.diff(q), 0.5 * (p[1:] + p[:-1]) / 2, atol=1e-12)
    assert_close(np.diff(p), -0.5e4 * np.sin((q[1:] + q[:-1]) / 2), atol=1e-11)


def test_pairs_that_are_explicit_do_not_iterate(hamsim):
    names = ["pair(euler)", "pair(lobatto_iiia(2))", "pair(heun, lobatto_iiia(2))", "dopri5"]
    data = hamsim.run(oscillator(names, "step = 0.1; steps = 100;"))
    assert list(data["iterations"]) == [0, 0, 0, 0]
    assert list(data["evaluations"][[0, 1, 3]]) == [100, 100, 600]


@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
def test_updates_are_compensated(hamsim, isa):
    """Plain sums would be off by about sqrt(steps) ulps, 1e-13."""
    data = hamsim.run(oscillator(["rk4", "gauss(2)", "mclachlan4"], "step = 1e-6; end = 1;"))
    assert data["global_error"].max() < 1e-15


@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
def test_brouwers_law(hamsim, isa):
    """A short form of the shipped study. Its bound of 2e-13 at 10^5 orbits scales as sqrt(t)."""
    orbits = 1000 if isa == "avx512" else 300
    data = hamsim.run(CONFIGS / "brouwer.cfg", "--set", f"time.end={orbits}*2*pi")
    late = data["time"] > 20 * 2 * np.pi
    error = data["energy_error"][late, 0]
    exponent = np.polyfit(np.log(data["time"][late]), np.log(error.std(axis=1)), 1)[0]
    assert 0.4 < exponent < 0.6
    assert abs(error[-1].mean()) < 3 * error[-1].std() / np.sqrt(256)
    assert np.sqrt(np.mean(error[-1] ** 2)) < 2e-13 * np.sqrt(orbits / 1e5)


def test_equal_cost_scales_the_steps(hamsim, isa):
    data = hamsim.run(
        KEPLER
        + 'methods = ("rk4", "verlet", "dop853", "pair(rk5c)", { name = "heun"; step = 1e-3; });'
        'time = { step = "2*pi/2000"; end = "100*pi"; equal_cost = true; };'
    )
    assert_close(data["evaluations"][:4], 4 * 2000 * 50, rtol=0.05)
    assert data["step"][4] == 1e-3


def test_equal_cost_says_when_no_step_is_cheap_enough(hamsim):
    config = KEPLER + methods("euler", "gauss(4)")
    config += 'time = { step = "2*pi/200"; end = 10; equal_cost = true; };'
    done = hamsim("run", hamsim.write("a.cfg", config))
    assert "gauss(4)" in done.stderr and "equal_cost" in done.stderr


@pytest.mark.parametrize(
    ("system", "method", "step", "steps"),
    [
        ('"oscillator"; initial = { q = 1; p = 0; }', "midpoint", 1.01, 2000),
        ('"oscillator"; initial = { q = 1; p = 0; }', "gauss(2)", 100, 500),
        ('"oscillator"; initial = { q = 1; p = 0; }', "gauss(2)", 2.1, 1000),
        ('"henon_heiles"; initial = { q = [0, 0.3]; p = [0.2, 0.2]; }', "gauss(8)", 0.3, 30000),
        (
            '{ hamiltonian = "(p^2 + q^2 + q*p)/2"; }; initial = { q = 1; p = 0; }',
            "gauss(2)",
            0.5,
            10000,
        ),
    ],
    ids=["cycles", "newton", "slow_contraction", "decimal_step", "two_fixed_points"],
)
@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
def test_round_off_has_no_bias(hamsim, isa, system, method, step, steps):
    """Each method keeps this H to round-off, so the mean error of many members must be noise."""
    data = hamsim.run(
        f"""model = {system}; method = "{method}"; time = {{ step = {step}; steps = {steps}; }};
            ensemble = {{ perturb = {{ count = 256; scale = 3e-3; }}; }};
            output = {{ samples = 10; energy_every = 0; }};"""
    )
    change = data["energy_error"][-1, 0] - data["energy_error"][1, 0]
    assert abs(change.mean()) < 4 * change.std() / 16
    assert change.std() < 2e-16 * np.sqrt(steps)
