"""hamsim method, as a numerical analyst would use it."""

import re

import numpy as np
import pytest
from harness import CONFIGS, assert_close

pytestmark = pytest.mark.sanitized

TABLEAUX = """
tableaux = {
  ralston = { A = (("0", "0"), ("2/3", "0")); b = ("1/4", "3/4"); };
  surds = { A = (("1/4", "1/4 - sqrt(3)/6"), ("1/4 + sqrt(3)/6", "1/4")); b = ("1/2", "1/2"); };
  decimals = { A = ((0.25, -0.03867513459481288), (0.5386751345948129, 0.25)); b = (0.5, 0.5); };
};
"""


def line(text, label):
    return re.search(rf"^{re.escape(label)}  +(.*)$", text, re.MULTILINE)[1]


def test_a_single_tableau(hamsim):
    found = hamsim.json("method", "radau_iia(2)")
    expected = {
        "name": "radau_iia(2)",
        "stages": 2,
        "A": [[5 / 12, -1 / 12], [3 / 4, 1 / 4]],
        "b": [3 / 4, 1 / 4],
        "c": [1 / 3, 1],
        "order": 3,
        "order_separable": 3,
        "explicit": False,
        "symplectic": False,
        "symmetric": False,
        "a_stable": True,
        "l_stable": True,
        "algebraically_stable": True,
        "simplifying_conditions": {"B": 3, "C": 2, "D": 1},
        "stability_function": {"numerator": [1, 1 / 3], "denominator": [1, -2 / 3, 1 / 6]},
    }
    assert {key: found[key] for key in expected} == expected


def test_a_pair(hamsim):
    found = hamsim.json("method", "pair(heun)")
    assert found["A_p"] == [[0, 0], [1, 0]]
    assert found["A_q"] == [[0.5, -0.5], [0.5, 0.5]]
    assert found["symplectic"] and not found["explicit"]
    assert "A" not in found and "a_stable" not in found
    assert found["tableau_q"]["l_stable"]


def test_a_splitting_method(hamsim):
    found = hamsim.json("method", "mclachlan4")
    assert found["order"] == found["order_separable"] == 4
    assert all(found[key] for key in ["separable_only", "explicit", "symplectic", "symmetric"])
    assert found["kicks"][:2] == [-3 / 73, 17 / 59] and len(found["drifts"]) == 6


@pytest.mark.parametrize("name", ["dop853", "symplectic_average(rk5a)", "triple_jump(gauss(2))"])
def test_the_stability_function_is_that_of_the_tableau(hamsim, name):
    found = hamsim.json("method", name)
    A, b, z = np.array(found["A"]), np.array(found["b"]), -0.7 + 1.3j
    P, Q = (np.polyval(f[::-1], z) for f in found["stability_function"].values())
    R = 1 + z * b @ np.linalg.solve(np.eye(len(b)) - z * A, np.ones(len(b)))
    assert_close(P / Q, R, rtol=1e-12)


def test_text(hamsim):
    text = hamsim("method", "symplectic_adjoint(kutta3)").stdout
    assert re.search(r"0 \| +1/6 +-4/3 +7/6\n", text)
    assert line(text, "order") == "3"
    assert line(text, "R(z)") == "1 / (1 - z + 1/2 z^2 - 1/6 z^3)"
    assert "1.0607" in line(text, "A-stable")
    assert line(text, "equal adjoints") == "yes"
    assert "sum b_i c_i a_ij c_j = 1/8" in text
    assert (
        "0.211324865405187117745425609749 |" in hamsim("method", "gauss(2)", "--digits", 30).stdout
    )


def test_high_orders(hamsim):
    text = hamsim("method", "gauss(16)").stdout
    assert line(text, "order") == "32"
    assert line(text, "simplifying") == "B(32), C(16), D(16)"
    bound = hamsim("method", "symmetrize(symmetrize(gauss(16)))").stdout
    assert line(bound, "order") == "at least 32"


@pytest.mark.parametrize(
    ("expression", "name"),
    [
        ("symplectic_adjoint(lobatto_iiia(5))", "lobatto_iiib(5)"),
        ("symmetric_adjoint(symplectic_average(radau_ia(2)))", "radau_iib(2)"),
        ("symmetrize(euler)", "midpoint"),
        ("pair(lobatto_iiia(2), lobatto_iiib(2))", "verlet"),
        ("triple_jump(verlet)", "yoshida4"),
        ("rk5(c2=0.25)", "rk5c"),
    ],
)
def test_names_what_it_equals(hamsim, expression, name):
    assert name in line(hamsim("method", expression).stdout, "equals").split(", ")


def test_a_users_tableaux(hamsim):
    config = hamsim.write("mine.cfg", TABLEAUX)
    assert hamsim.json("method", "pair(Ralston)", "--config", config)["symplectic"]
    for name in ["surds", "decimals"]:
        found = hamsim.json("method", name, "--config", config)
        assert found["order"] == 4 and found["symplectic"] and found["a_stable"]
        assert found["equals"] == ["gauss(2)"]
    assert "ralston?" in hamsim("method", "ralstone", "--config", config, status=2).stderr


@pytest.mark.parametrize(
    ("expression", "warning"),
    [("pair(ssprk3)", "order dropped from 3 to 2"), ("rk5(c2=0.165)", "large coefficients")],
)
def test_warnings_reach_a_run(hamsim, expression, warning):
    assert warning in hamsim("method", expression).stderr
    setting = f'methods=("{expression}")'
    assert warning in hamsim("run", CONFIGS / "paper_table.cfg", "--set", setting).stderr


@pytest.mark.parametrize(
    ("args", "cause"),
    [
        (["pair(dopri5)"], "b2 is zero"),
        (["rk5(c2=0.5)"], "singular"),
        (["rk4", "--plot", "region.txt"], ".png"),
        (["rk4", "--digits", "0"], "from 1 to 33"),
    ],
)
def test_refusals(hamsim, args, cause):
    done = hamsim("method", *args, status=2)
    assert cause in done.stderr and done.stdout == ""


@pytest.mark.parametrize(("name", "label"), [("rk4", "Re z"), ("verlet", "oscillator")])
def test_plot(hamsim, name, label):
    hamsim("method", name, "--plot", "region.svg")
    picture = (hamsim.folder / "region.svg").read_text()
    assert name in picture and label in picture


def test_every_splitting_is_symmetric(hamsim):
    """A step scale relies on it."""
    rows = [row.split() for row in hamsim("list", "methods").stdout.splitlines()]
    names = [row[0] for row in rows if len(row) > 1 and row[1].startswith("splitting")]
    assert len(names) >= 8
    for name in names:
        assert hamsim.json("method", name)["symmetric"], name
