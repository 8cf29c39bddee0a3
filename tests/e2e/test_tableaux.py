"""Tableaux as books print them: triangles, and rounded decimals."""

import numpy as np
import pytest
from harness import assert_close

pytestmark = pytest.mark.sanitized

# 1/4 -+ sqrt(3)/6 to ten places.
GAUSS = "A = ((0.25, -0.0386751346), (0.5386751346, 0.25)); b = (0.5, 0.5);"
# Spiteri and Ruuth, SIAM J. Numer. Anal. 40 (2002), as SSP53 in NodePy 1.1.1. Ten digits are good.
SSP53 = """A = ((0.37726891511710), (0.37726891511710, 0.37726891511710),
  (0.16352294089771, 0.16352294089771, 0.16352294089771),
  (0.14904059394856, 0.14831273384724, 0.14831273384724, 0.34217696850008));
b = (0.19707596384481, 0.11780316509765, 0.11709725193772, 0.27015874934251, 0.29786487010104);"""
# Ruuth, Math. Comp. 75 (2006), as SSP63 in NodePy 1.1.1, which computes it from 15-digit figures.
SSP63 = """
A = ((0.284220721334261), (0.284220721334261, 0.284220721334261), (0.284220721334261,
0.284220721334261, 0.284220721334261), (0.1487128616603831, 0.12071378576592967,
0.12071378576592967, 0.12071378576593), (0.1487128616603831, 0.12071378576592967,
0.12071378576592967, 0.12071378576593, 0.284220721334261)); b = (0.16974662234923632,
0.14609361068522916, 0.10197638641686799, 0.10197638641686826, 0.24010349706589984,
0.2401034970659);"""
KUTTA = 'b = ("1/6", "2/3", "1/6");'


def config(hamsim, tableau, rest=""):
    return hamsim.write("m.cfg", f"tableaux = {{ m = {{ {tableau} }}; }};\n{rest}")


def method(hamsim, tableau, *args, expression="m", **options):
    return hamsim("method", expression, "--config", config(hamsim, tableau), *args, **options)


def profile(hamsim, tableau, expression="m"):
    return hamsim.json("method", expression, "--config", config(hamsim, tableau))


@pytest.mark.parametrize(
    ("tableau", "A"),
    [
        (f"A = ((), (0.5), (-1, 2)); {KUTTA}", [[0, 0, 0], [0.5, 0, 0], [-1, 2, 0]]),
        (f"A = ((0), (0.5), (-1, 2)); {KUTTA}", [[0, 0, 0], [0.5, 0, 0], [-1, 2, 0]]),
        (f"A = (0.5, (-1, 2)); c = (0.5, 1); {KUTTA}", [[0, 0, 0], [0.5, 0, 0], [-1, 2, 0]]),
        ("A = ((0.25), (0.5, 0.25)); b = (0.5, 0.5);", [[0.25, 0], [0.5, 0.25]]),
        ("A = ((0.25), (0.75, 0.25)); b = (0.75, 0.25);", [[0.25, 0], [0.75, 0.25]]),
        ("A = ((), (0.5, 0.5)); b = (0.5, 0.5);", [[0, 0], [0.5, 0.5]]),
        ("A = (); b = 1;", [[0]]),
    ],
)
def test_triangles(hamsim, tableau, A):
    assert profile(hamsim, tableau)["A"] == A


@pytest.mark.parametrize(
    ("tableau", "cause"),
    [
        ("A = ((1), (0.5, 0.5)); b = (0.5, 0.5);", "explicit one with b as a last row"),
        (f"A = ((0), (0.5, 0.5), (1, -1, 2)); {KUTTA}", "explicit one with c as a first column"),
        ("A = ((0.25)); b = (0.75, 0.25);", "implicit one without its last"),
        ("A = ((0.5), (1)); b = (0.5, 0.5);", "A[1]: needs 2 entries, up to the diagonal"),
        (f"A = ((), (0.5), (-1)); {KUTTA}", "A[2]: needs 2 entries, those below the diagonal"),
        (f"A = ((0.5, 0, 0), (-1, 2, 0)); {KUTTA}", "needs 3 rows"),
        (f"{GAUSS} c = (0.2113248654, 0.7886751446);", "c[1] is 0.7886751446"),
        ("A = (0.5, (-1, 2)); b = (0.16667, 0.66667, 0.16667);", "look rounded to 5 digits"),
        ("A = (0.5, (-1, 2)); b = (0.1666666667, 0.6666766667, 0.1666666667);", "mistyped"),
    ],
)
def test_refusals(hamsim, tableau, cause):
    said = method(hamsim, tableau, status=2).stderr
    assert "m.cfg:1: " in said and cause in said


def test_gauss_to_ten_digits(hamsim):
    tableau = f"{GAUSS} c = (0.21132487, 0.78867513);"
    found = profile(hamsim, tableau)
    assert (found["order"], found["rounded_digits"], found["equals"]) == (4, 10, ["gauss(2)"])
    assert found["symplectic"] and found["symmetric"] and found["a_stable"]
    assert_close(found["precision"], 5e-11, rtol=1e-12)
    done = method(hamsim, tableau)
    assert "10 digits: what follows holds to about 5e-11" in done.stdout
    assert "rounded to 10 digits" in done.stderr and "drift" in done.stderr


@pytest.mark.parametrize(
    ("expression", "order"),
    [("pair(m)", 4), ("symmetric_adjoint(m)", 4), ("pair(gauss(2), m)", 4), ("triple_jump(m)", 6)],
)
def test_derived_methods_inherit_the_digits(hamsim, expression, order):
    found = profile(hamsim, GAUSS, expression)
    assert (found["order"], found["order_exact"], found["rounded_digits"]) == (order, True, 10)


@pytest.mark.parametrize(("tableau", "digits"), [(SSP53, 10), (SSP63, 15)], ids=["53", "63"])
def test_published_methods(hamsim, tableau, digits):
    found = profile(hamsim, tableau)
    assert (found["order"], found["order_exact"], found["rounded_digits"]) == (3, True, digits)
    assert ("mistyped" in method(hamsim, tableau).stderr) == (digits == 10)


@pytest.mark.parametrize(
    ("tableau", "order"),
    [
        ("A = 0.50000001; b = 1;", 1),
        ("A = 0.5001; b = 1;", 1),
        ("A = 0.8192; b = (0.3896484375, 0.6103515625);", 2),
        ('A = "19372/6561"; b = ("32183/38744", "6561/38744");', 2),
    ],
)
def test_exact_entries_mean_what_they_say(hamsim, tableau, order):
    found = profile(hamsim, tableau)
    assert found["order"] == order and "rounded_digits" not in found
    assert method(hamsim, tableau).stderr == ""


@pytest.mark.parametrize(
    ("a12", "a21", "hint"),
    [
        ("-0.0387", "0.5387", "looks rounded to 4 digits"),
        ("-0.0386751", "0.5386751", "looks rounded to 7 digits"),
        ("-0.03867513459481288", "0.5386751346948129", "look for a mistyped one"),
    ],
)
def test_hints(hamsim, a12, a21, hint):
    tableau = f"A = ((0.25, {a12}), ({a21}, 0.25)); b = (0.5, 0.5);"
    assert profile(hamsim, tableau)["order"] < 4
    said = method(hamsim, tableau, expression="pair(gauss(2), m)").stderr
    assert hint in said and "have order 4" in said


@pytest.mark.parametrize("name", ["dopri5", "radau_iia(8)", "lobatto_iiic(10)", "gauss(12)"])
@pytest.mark.parametrize("digits", [8, 14])
def test_rounding_hides_no_failure(hamsim, name, digits):
    """The first conditions that a method of high order fails, it fails by less than 1e-8."""
    exact = hamsim.json("method", name)
    rows = [f"({', '.join(f'{x:.{digits}g}' for x in row)})" for row in [*exact["A"], exact["b"]]]
    found = profile(hamsim, f"A = ({', '.join(rows[:-1])}); b = {rows[-1]};")
    for key in ["order", "order_exact", "simplifying_conditions", "symplectic", "l_stable"]:
        assert found[key] == exact[key], key


def test_a_rounded_method_drifts_as_it_warns_and_its_pair_does_not(hamsim):
    """On the oscillator, each step multiplies the energy by |R(ih)|^2."""
    A, b, h, steps = (
        np.array([[0.25, -0.038675135], [0.53867513, 0.25]]),
        np.full(2, 0.5),
        0.5,
        1000,
    )
    path = config(
        hamsim,
        "A = ((0.25, -0.038675135), (0.53867513, 0.25)); b = (0.5, 0.5);",
        f"""model = "oscillator"; initial = {{ q = 1; p = 0; }}; methods = ("m", "pair(m)");
        time = {{ step = {h}; steps = {steps}; }}; output = {{ samples = 1; }};""",
    )
    mine, pair = [line for line in hamsim("run", path).stderr.splitlines() if "8 digits" in line]
    assert "energy may drift" in mine and "energy" not in pair
    data = hamsim.run(path)
    R = 1 + 1j * h * b @ np.linalg.solve(np.eye(2) - 1j * h * A, np.ones(2))
    assert list(data["order"]) == [4, 4]
    assert_close(data["energy_error"][-1, 0, 0], abs(R) ** (2 * steps) - 1, rtol=1e-4)
    assert_close(data["energy_error"][-1, 1, 0], 0, atol=1e-8)
