"""Hamiltonians given as formulas."""

import random

import mpmath
import numpy as np
import pytest
from harness import CONFIGS, assert_close

PLANE = 'coordinates = ["x", "y"]; momenta = ["px", "py"];'
FUNCTIONS = (
    "sqrt cbrt exp expm1 log log1p log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh"
)


@pytest.mark.parametrize(
    ("name", "formula", "initial"),
    [
        (
            'name = "kepler"; mu = 2; mass = 3;',
            """hamiltonian = "(px^2 + py^2)/(2*mass) - mu*mass/r";
               parameters = { mass = 3; mu = 2; };
               definitions = { r = "sqrt(r2)"; r2 = "x^2 + y^2"; };
               invariants = { angular_momentum = "x*py - y*px"; };""",
            "q = [1, 0]; p = [0, 4];",
        ),
        (
            'name = "henon_heiles";',
            'hamiltonian = "(px^2 + py^2 + x^2 + y^2)/2 + x^2*y - y^3/3";',
            "q = [0, 0.3]; p = [0.2, 0.2];",
        ),
        (
            'name = "double_pendulum";',
            """hamiltonian = "(2*py^2 + u^2 - 2*u*py*cos(y))/(3 - cos(2*y)) - 9.8*depth";
               definitions = { u = "px - py"; depth = "2*cos(x) + cos(x + y)"; };""",
            "q = [1.1, -1.1]; p = [2.7746, 2.7746];",
        ),
    ],
    ids=["kepler", "henon_heiles", "double_pendulum"],
)
@pytest.mark.sanitized
def test_a_formula_agrees_with_the_built_in_model(hamsim, name, formula, initial):
    rest = f'initial = {{ {initial} }}; method = "rk4"; time = {{ step = 0.01; end = 10; }};'
    expected = hamsim.run(f"model = {{ {name} }}; {rest}")
    actual = hamsim.run(f"model = {{ {formula} {PLANE} }}; {rest}")
    for dataset in {"q", "p", "energy", "angular_momentum"} & expected.keys():
        assert_close(actual[dataset], expected[dataset], atol=1e-11)


def random_expression(rng, depth, leaves):
    """Few leaves and operations, so that terms often repeat, merge and cancel."""
    if depth == 0:
        return rng.choice([*leaves, *leaves, "a", "b", "2", "0.5"])
    x, y = (random_expression(rng, rng.randrange(depth), leaves) for _ in range(2))
    power = rng.choice(["-3", "-2.5", "-1.5", "-1", "-0.5", "0.5", "1.5", "0.3", "b"])
    return rng.choice(
        [f"({x} {op} {y})" for op in "++--**"]
        + [f"({x} * {y} - {y} * {rng.choice(leaves)})", f"(-{x})", f"({x})**{rng.randrange(4)}"]
        + [f"{x} / ({y} * {y} + a)", f"(1 + ({x})**2)**{power}", f"sin({x})", f"cos({x} - {y})"]
        + [f"(sin({x}) * cos({y}) + sin({x} - {y}) * cos(2 * {x}))", f"sqrt((0.1 + {x})**2)"]
    )


def test_derivatives_are_exact(hamsim, monkeypatch):
    """One Euler step shows the gradient. Each term has a (q, p) of its own."""
    monkeypatch.setenv("HAMSIM_ISA", "baseline")
    rng = random.Random(5)
    terms = [f"{name}(Q * P)" for name in FUNCTIONS.split()]
    terms += ["acosh(1 + Q * P)", "abs(Q - 1) * abs(P)", "atan2(Q, -P)", "Q**P", "2**Q * P**b"]
    terms += [
        "Q**70 + (-P)**-3",
        "(Q * P)**2.5 / Q**1.5",
        "*".join(f"(Q+{i}/9)" for i in range(15)),
    ]
    terms += [
        "(1e-10 * a / (1e-10 * (1 + Q)))**50",
        "(exp(-30 * a) / exp(-30 * a - Q / 9))**40 / 50",
    ]
    terms += [random_expression(rng, 5, ["Q", "P"]) for _ in range(100)]
    n = len(terms)
    q, p = ([rng.uniform(0.3, 0.9) for _ in terms] for _ in range(2))
    total = " + ".join(t.replace("Q", f"q{i}").replace("P", f"p{i}") for i, t in enumerate(terms))
    coordinates, momenta = (", ".join(f'"{x}{i}"' for i in range(n)) for x in "qp")
    data = hamsim.run(f"""
        model = {{ hamiltonian = "{total}"; coordinates = [{coordinates}]; momenta = [{momenta}];
                   parameters = {{ a = 0.75; b = -1.25; }}; }};
        initial = {{ q = {q}; p = {p}; }};
        method = "euler"; time = {{ step = "2^-12"; steps = 1; }}; output = {{ samples = 1; }};
    """)
    dq, dp = ((data[x][1, 0, 0] - data[x][0, 0, 0]) * 2**12 for x in "qp")
    energy = 0
    with mpmath.workdps(40):
        names = {**vars(mpmath), "a": mpmath.mpf(0.75), "b": mpmath.mpf(-1.25)}
        for i, term in enumerate(terms):
            f, at = eval(f"lambda Q, P: mpf(0) + {term}", names), mpmath.matrix([q[i], p[i]])
            expected = [float(mpmath.diff(f, at, order)) for order in [(1, 0), (0, 1)]]
            assert_close([-dp[i], dq[i]], expected, rtol=1e-12, atol=1e-12, what=term)
            energy += f(*at)
    assert_close(data["energy"][0, 0, 0], float(energy), rtol=1e-13)


PRODUCT = """
    model = { hamiltonian = "(q^2 + 1)*(p^2 + 1)/2"; };
    initial = { q = [1.5]; p = [0]; };
    methods = ( "pair(rk4)", "gauss(3)", "rk4" );
    time = { step = 0.1; end = 5000; };
    output = { samples = 10; };
"""


def test_a_non_separable_formula_does_not_drift(hamsim):
    errors = hamsim.run(PRODUCT)["energy_error_max"][:, :, 0]
    growth = errors[-1] / errors[1]
    assert growth[:2].max() < 1.05
    assert growth[2] > 5


def test_splitting_refuses_a_non_separable_formula(hamsim):
    path = hamsim.write("a.cfg", PRODUCT.replace('"rk4"', '"yoshida4"'))
    assert "separable" in hamsim("run", path, status=2).stderr
    path = hamsim.write("a.cfg", PRODUCT.replace('"rk4"', '"verlet"'))
    assert "separable" in hamsim("run", path, status=2).stderr


def test_a_time_dependent_formula_converges_at_full_order(hamsim):
    orders = {"verlet": 2, "rk4": 4, "pair(rk4)": 4, "blanes_moan4": 4, "rk5c": 5, "gauss(3)": 6}
    methods = ", ".join(f'{{ name = "{m}"; step = {h}; }}' for m in orders for h in (0.25, 0.125))
    data = hamsim.run(f"""
        model = {{ hamiltonian = "p^2/2 - q*cos(t)"; }};
        initial = {{ q = [1]; p = [0.5]; }};
        methods = ( {methods} ); time = {{ step = 1; end = 4; }}; output = {{ samples = 1; }};
    """)
    q, p = 2 + 0.5 * 4 - np.cos(4), 0.5 + np.sin(4)
    errors = np.hypot(data["q"][-1, :, 0, 0] - q, data["p"][-1, :, 0, 0] - p)
    assert np.all(np.log2(errors[::2] / errors[1::2]) > np.array(list(orders.values())) - 0.3)
    assert np.abs(data["energy"][-1] - data["energy"][0]).min() > 1
    assert data["energy_error_max"][:, -1].max() < 1e-8


def test_a_formulas_parameters_can_be_swept(hamsim):
    sweep = 'ensemble = { sweep = ( { key = "model.drive"; values = [0, 0.05]; } ); };'
    text = (CONFIGS / "driven_pendulum.cfg").read_text() + sweep
    data = hamsim.run(text, "--set", "time.end=50")
    change = np.ptp(data["energy"][:, -1], axis=0)
    assert change[0] < 1e-7 < 1e-2 < change[1]
    assert data["energy_error_max"][:, -1].max() < 1e-7


def test_an_error_names_the_line_and_the_column(hamsim):
    model = 'model = {\n hamiltonian = "p^2/2 + V";\n definitions = { V = "1 - coss(q)"; }; };'
    path = hamsim.write("a.cfg", model + PRODUCT.split("};", 1)[1])
    message = hamsim("run", path, status=2).stderr
    assert "a.cfg:3" in message
    assert 'column 5 of "1 - coss(q)"' in message
    assert 'did you mean "cos"' in message
