"""A run computes the very map that its tableau states.

The kernels reorder, eliminate and round stages. A slip there may well keep the order.
"""

import json

import numpy as np
import plain
import pytest
from harness import EPS, assert_close

pytestmark = pytest.mark.numerical

TABLEAUX = """tableaux = {
  dirk = { A = (("1/4", 0, 0), ("1/2", "1/4", 0), ("-3/4", "1/5", "1/4"));
           b = ("1/3", "1/2", "1/6"); };
  zero_weight = { A = (("1/3", "-1/2", "1/7"), ("1/5", "1/4", "1/9"), ("1/2", "1/3", "1/8"));
                  b = (0, "3/2", "-1/2"); };
  negative_node = { A = ((0, 0, 0), ("-1/2", 0, 0), (2, "-1/3", 0)); b = ("1/2", "-1/4", "3/4"); };
  upper = { A = ((0, 1), (0, 0)); b = ("1/2", "1/2"); };
  unused_stage = { A = (("1/2", 0), (3, "1/7")); b = (1, 0); };
  repeated_stage = { A = (("1/8", "3/8"), ("1/2", 0)); b = ("1/4", "3/4"); };
};"""

GENERAL = [
    *["dirk", "zero_weight", "negative_node", "upper", "unused_stage", "dop853"],
    *["pair(dirk)", "pair(upper)", "pair(rk5c)", "pair(lobatto_iiia(2))", "symplectic_euler"],
    *["pair(dirk, zero_weight)", "pair(negative_node, kutta3)", "pair(midpoint, euler)"],
    *["gauss(8)", "gauss(9)", "lobatto_iiib(9)", "symmetrize(dop853)"],
    *["triple_jump(triple_jump(midpoint))", "triple_jump(symmetrize(pair(rk4)))"],
]
# Symplectic only once their equal stages are merged.
REDUCIBLE = ["repeated_stage", "lobatto_iiib(2)", "triple_jump(symmetrize(euler))"]
SPLITTINGS = ["verlet", "sofroniou10", "triple_jump(blanes_moan4)", "symmetrize(mclachlan4)"]

# The kinetic energy of x, its derivatives by x and by px, and the methods that it allows.
KINETIC = {
    "quadratic": ("px^2/3", lambda q, p: (0, 2 * p / 3), SPLITTINGS),
    "separable": ("sqrt(1 + px^2)", lambda q, p: (0, p / np.sqrt(1 + p**2)), SPLITTINGS),
    "non-separable": ("(1 + x^2)*px^2/2", lambda q, p: (q * p**2, (1 + q**2) * p), []),
}


def compare_with_plain_steps(hamsim, kind, names, steps):
    kinetic, slopes, _ = KINETIC[kind]
    q0, p0, start = [0.7, -0.4], [0.3, 0.9], 0.5
    H = f"{kinetic} + {kinetic.replace('x', 'y')} + (x^4 + y^4)*(2 + sin(t))/4 + x*y"
    config = hamsim.write(
        "plain.cfg",
        f"""{TABLEAUX}
        model = {{ hamiltonian = "{H}"; coordinates = ["x", "y"]; momenta = ["px", "py"]; }};
        initial = {{ q = {q0}; p = {p0}; }};
        methods = {json.dumps(names)};
        time = {{ start = {start}; step = {steps[0]}; end = {start + sum(steps)}; }};
        output = {{ samples = 1; }};""",
    )

    def derivatives(t, q, p):
        T_q, T_p = slopes(q, p)
        return T_q + q**3 * (2 + np.sin(t)) + q[:, ::-1], T_p, (q**4 * np.cos(t)).sum(axis=1) / 4

    run = hamsim.run(config)
    work = run["energy_error"][-1] * run["energy_scale"] - (run["energy"][-1] - run["energy"][0])
    for m, name in enumerate(names):
        method = hamsim.json("method", name, "--config", config)
        t, q, p, p_t = start, q0, p0, 0
        for h in steps:
            q, p, change = plain.step(method, derivatives, t, q, p, h)
            t, p_t = t + h, p_t + change
        found = [*run["q"][-1, m, 0], *run["p"][-1, m, 0], work[m, 0]]
        assert_close(found, [*q, *p, p_t], atol=1e-14, what=name)


@pytest.mark.parametrize("kind", KINETIC)
def test_a_run_takes_the_steps_of_its_tableau(hamsim, kind):
    names = GENERAL + REDUCIBLE + KINETIC[kind][2]
    compare_with_plain_steps(hamsim, kind, names, [0.0625] * 8 + [0.03125])


@pytest.mark.parametrize("kind", KINETIC)
def test_one_long_step_shows_the_last_digits_of_the_coefficients(hamsim, kind):
    """An inner coefficient or a node acts through h^2 or h^3, so short steps hide its errors."""
    names = ["kutta3", "rk4", "rk38", "rk5c", "dopri5"]
    splittings = ["verlet", "mclachlan4", "blanes_moan6"] if KINETIC[kind][2] else []
    compare_with_plain_steps(hamsim, kind, names + splittings, [1])


@pytest.mark.parametrize(
    ("name", "A", "b"),
    [
        ("gauss(2)", [[1 / 4, 1 / 4 - 3**0.5 / 6], [1 / 4 + 3**0.5 / 6, 1 / 4]], [1 / 2, 1 / 2]),
        ("radau_iia(2)", [[5 / 12, -1 / 12], [3 / 4, 1 / 4]], [3 / 4, 1 / 4]),
    ],
    ids=["gauss", "radau"],
)
def test_newton_takes_the_steps_of_the_tableau_on_a_driven_spring(hamsim, name, A, b):
    """With h omega = 10 the iteration diverges. The stages solve a linear system."""
    run = hamsim.run(f"""
        model = {{ hamiltonian = "(p^2 + 100*q^2)/2 - q*cos(t)"; }};
        initial = {{ q = 0.1; p = 0; }}; method = "{name}";
        time = {{ start = 0.5; step = 1; steps = 5; }}; output = {{ samples = 1; }};""")
    A, b = np.array(A), np.array(b)
    c, one = A.sum(axis=1), np.eye(2)
    q, p, p_t = 0.1, 0, 0
    for t in 0.5 + np.arange(5):
        drive = np.cos(t + c)
        system = np.block([[one, -A], [100 * A, one]])
        Q, P = np.linalg.solve(system, np.r_[q, q, p + A @ drive]).reshape(2, 2)
        q, p, p_t = q + b @ P, p + b @ (drive - 100 * Q), p_t - b @ (Q * np.sin(t + c))
    work = run["energy_error"][-1] * run["energy_scale"] - (run["energy"][-1] - run["energy"][0])
    found = [run["q"][-1].item(), run["p"][-1].item(), work.item()]
    assert_close(found, [q, p, p_t], atol=5 * 100 * EPS)  # five steps, magnified by (h omega)^2
