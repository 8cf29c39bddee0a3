"""Every method shows its order in an actual run.

Right coefficients wrongly composed, and wrong stage times, pass every test of the tableau.
"""

import itertools

import numpy as np
import plain
import pytest
from harness import assert_close
from scipy.integrate import solve_ivp

pytestmark = pytest.mark.numerical

SPLITTINGS = {
    "verlet": 2,
    "yoshida4": 4,
    "mclachlan4": 4,
    "blanes_moan4": 4,
    "yoshida6": 6,
    "blanes_moan6": 6,
    "kahan_li8": 8,
    "sofroniou10": 10,
    "triple_jump(yoshida4)": 6,
    "symmetrize(blanes_moan4)": 4,
}

FAMILIES = {  # how far the order is below 2s
    "gauss": 0,
    "radau_ia": 1,
    "radau_iia": 1,
    "radau_ib": 1,
    "radau_iib": 1,
    "lobatto_iiia": 2,
    "lobatto_iiib": 2,
    "lobatto_iiic": 2,
}

GENERAL = {
    "euler": 1,
    "heun": 2,
    "kutta3": 3,
    "ssprk3": 3,
    "rk4": 4,
    "rk38": 4,
    "dopri5": 5,
    "dop853": 8,
    "rk5a": 5,
    "rk5b": 5,
    "rk5c": 5,
    "rk5(c2=0.7, alpha=1)": 5,
    "midpoint": 2,
    "symplectic_euler": 1,
    "pair(heun)": 2,
    "pair(ssprk3)": 2,
    "pair(rk4)": 4,
    "pair(rk5a)": 5,
    "pair(rk5b)": 5,
    "pair(rk5c)": 5,
    "pair(lobatto_iiia(2))": 2,
    "pair(lobatto_iiia(3))": 4,
    "pair(lobatto_iiib(2))": 2,
    "pair(heun, lobatto_iiia(2))": 2,
    "pair(rk4, rk38)": 2,
    "symplectic_adjoint(ssprk3)": 2,
    "symplectic_adjoint(rk4)": 4,
    "symmetric_adjoint(ssprk3)": 3,
    "symplectic_average(kutta3)": 4,
    "symplectic_average(rk5c)": 6,
    "symmetric_average(rk4)": 4,
    "symmetrize(euler)": 2,
    "symmetrize(kutta3)": 4,
    "symmetrize(symplectic_euler)": 2,
    "symmetrize(pair(rk5c))": 6,
    "triple_jump(midpoint)": 4,
    "triple_jump(pair(lobatto_iiia(3)))": 6,
} | {f"{name}({s})": 2 * s - less for name, less in FAMILIES.items() for s in range(2, 6)}


def formula(hamiltonian):
    return f'model = {{ hamiltonian = "{hamiltonian}"; coordinates = ["q"]; momenta = ["p"]; }};'


START = "initial = { q = [1.1]; p = [0.4]; };"
DRIVEN = formula("p^2/2 - cos(q) - q*cos(2*t + 0.3)") + START
FORCED = formula("p^2/2 - q*cos(t)") + START

# The error of an ensemble is its largest, which no lucky cancellation makes small.
SWEEP = 'ensemble = { sweep = ( { key = "initial.q[0]"; from = 0.7; to = 1.4; count = 4; } ); };'
KEPLER = 'model = { name = "kepler"; }; initial = { q = [1, 0]; p = [0.2, 1.1]; };'
COUPLED = formula("(q^2 + 1 + sin(t)/2)*(p^2 + 1)/2") + START

# An order shows where the leading error term outweighs both the next one and round-off. That takes
# a suitable span of time: the second entry, or for a few methods one of their own.
PROBLEMS = {
    "autonomous": (KEPLER, 1.25, {"pair(rk5b)": 1.5}),
    "driven": (DRIVEN, 1.5, {"dopri5": 2}),
    "non-separable": (
        COUPLED,
        1.25,
        {
            "dopri5": 3,
            "dop853": 1.625,
            "gauss(5)": 2.5,
            "radau_iia(5)": 1.125,
            "radau_iib(5)": 1.125,
        },
    ),
}

# Its error of order 5 is so small that the one of order 6 outweighs it down to round-off.
BETWEEN_ORDERS = {"pair(rk5b)"}


def converge(hamsim, model, end, names, halvings=10):
    methods = ", ".join(f'"{name}"' for name in names)
    config = f"{model} methods = ({methods}); time = {{ step = {end}; end = {end}; }};"
    path = hamsim.write("orders.cfg", config)
    return hamsim.json("converge", path, "--halvings", halvings, status=None)["methods"]


def observed_order(method):
    """From the finest pair of steps whose errors are well clear of round-off."""
    rows = [row for row in method["rows"] if row["order"] is not None and row["error"] > 3e-14]
    return rows[-1]["order"] if rows else 0


@pytest.mark.parametrize("problem", PROBLEMS)
def test_observed_orders(hamsim, problem):
    model, usual_span, own_spans = PROBLEMS[problem]
    orders = GENERAL if model == COUPLED else GENERAL | SPLITTINGS
    spans = dict.fromkeys(orders, usual_span) | own_spans
    wrong = {}
    for span in set(spans.values()):
        names = [name for name in spans if spans[name] == span]
        for method in converge(hamsim, model + SWEEP, span, names):
            name, observed = method["name"], observed_order(method)
            assert method["order"] == orders[name]
            if not -0.3 <= observed - orders[name] <= 0.3 + (name in BETWEEN_ORDERS):
                wrong[name] = observed
    assert wrong == {}


def order_under_a_pure_force(method):
    """For q'' = f(t), a step is a quadrature of f for p, and one of (1 - x) f for q."""
    A_q, b_q, A_p, b_p = plain.halves(method)
    c = A_q.sum(axis=1)
    for k in itertools.count(1):
        defect_p = b_p @ c ** (k - 1) - 1 / k
        defect_q = b_q @ A_p @ c ** (k - 2) - 1 / (k * (k - 1)) if k > 1 else b_q.sum() - 1
        if max(abs(defect_p), abs(defect_q)) > 1e-12:
            return k - 1


def test_orders_under_a_pure_force(hamsim):
    """Few order conditions act on so simple a problem, so some methods exceed their order."""
    orders = GENERAL | SPLITTINGS
    for method in converge(hamsim, FORCED, 8, orders):
        name = method["name"]
        expected = order_under_a_pure_force(hamsim.json("method", name))
        assert expected >= orders[name], name
        assert_close(observed_order(method), expected, atol=0.3, what=name)


def test_orders_too_high_to_observe_reach_round_off(hamsim):
    names = [f"{name}({s})" for name in FAMILIES for s in range(6, 17)]
    for method in converge(hamsim, DRIVEN, 4, names, halvings=6):
        assert method["rows"][-1]["error"] < 2e-14, method["name"]


def test_time_dependent_solutions_are_right(hamsim):
    """The orders above are against Gauss, and this is Gauss against the truth."""
    run = 'method = "gauss(8)"; time = { step = 0.125; end = 4; };'
    forced = hamsim.run(FORCED + run)
    t = forced["time"]
    assert_close(forced["q"].ravel(), 2.1 + 0.4 * t - np.cos(t), atol=1e-14)

    def field(t, y):
        return [y[1], np.cos(2 * t + 0.3) - np.sin(y[0])]

    truth = solve_ivp(field, (0, 4), [1.1, 0.4], "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    driven = hamsim.run(DRIVEN + run)
    assert_close([driven[x][-1].item() for x in "qp"], truth, atol=1e-11)


def test_every_name_is_covered(hamsim):
    lines = hamsim("list", "methods").stdout.splitlines()
    listed = {line.split()[0].split("(")[0] for line in lines if line.startswith("  ")}
    assert len(listed) > 30
    # These need a central body; test_wisdom_holman.py measures their orders.
    for_planets = {"wisdom_holman", "saba", "saba104", "saba864", "saba1064"}
    assert listed - for_planets <= {name.split("(")[0] for name in GENERAL | SPLITTINGS}
