"""Piecewise terms, the newer functions, and derivatives far out and at special points."""

import mpmath
import pytest
from harness import assert_close
from mpmath import acos, atan, cosh, cot, erf, erfc, exp, log, mpf, sec, sin, sinh, sqrt, tanh

FAR = [-2000, -720, -45, -1.5, 0.25, 39, 400, 720, 1e6]
NEAR = [-0.7, 0.3, 1.6]

# A term in Q, the same for mpmath, and the points at which to compare them.
TERMS = [
    ("1/(1 + exp(-Q))", lambda q: 1 / (1 + exp(-q)), FAR),
    ("exp(Q)/(1 + exp(Q))^2", lambda q: exp(q) / (1 + exp(q)) ** 2, FAR),
    ("(exp(Q) - exp(-Q))/(exp(Q) + exp(-Q))", tanh, FAR),
    ("log(1 + exp(Q))", lambda q: log(1 + exp(q)), FAR),
    ("log1p(exp(Q))", lambda q: mpmath.log1p(exp(q)), FAR),
    ("log(exp(Q) + exp(2*Q))", lambda q: log(exp(q) + exp(2 * q)), FAR),
    ("log(cosh(Q))", lambda q: log(cosh(q)), FAR),
    ("tanh(Q)", tanh, FAR),
    ("1/cosh(Q)^2 + sech(Q/2)", lambda q: cosh(q) ** -2 + 1 / cosh(q / 2), FAR),
    ("sinh(Q)/cosh(Q)^2.2", lambda q: sinh(q) / cosh(q) ** mpf("2.2"), FAR),
    ("Q/expm1(Q) + csch(Q)^2", lambda q: q / mpmath.expm1(q) + sinh(q) ** -2, FAR),
    ("atan(exp(Q))", lambda q: atan(exp(q)), FAR),
    ("exp(-exp(Q))", lambda q: exp(-exp(min(q, 50))), FAR),
    ("cosh(Q)*exp(-Q^2)", lambda q: cosh(q) * exp(-(q**2)), FAR),
    ("if(Q > 0, sqrt(Q), log(1 - Q))", lambda q: sqrt(q) if q > 0 else log(1 - q), NEAR),
    ("if(0 < Q < 1, log(Q - Q^2), 0)", lambda q: log(q - q**2) if 0 < q < 1 else 0, NEAR),
    ("if(Q < 0 || Q > 1, if(Q < 1, sqrt(-Q), sqrt(Q - 1)), Q)",
     lambda q: sqrt(-q) if q < 0 else sqrt(q - 1) if q > 1 else q, NEAR),
    ("sqrt(max(Q, 0)) + min(Q^2, 1, 2*Q)", lambda q: sqrt(max(q, 0)) + min(q**2, 1, 2 * q), NEAR),
    ("step(Q)*Q^2 + sign(Q)*Q^3", lambda q: (q > 0) * q**2 + abs(q) ** 3, NEAR),
    ("erf(Q) + 3*erfc(2*Q)", lambda q: erf(q) + 3 * erfc(2 * q), NEAR),
    ("sec(Q) + 2*csc(Q) + 3*cot(Q)", lambda q: sec(q) + 2 / sin(q) + 3 * cot(q), NEAR),
    ("log2(hypot(Q, 2))*30 deg", lambda q: log(sqrt(q**2 + 4), 2) * mpmath.pi / 6, NEAR),
    ("sinc(Q)", mpmath.sinc, [0, 1e-9, 0.499, 0.501, -7]),
    ("acos(Q)^2", lambda q: (acos(q) ** 2).real, [1, 0.3]),
]  # fmt: skip


def test_derivatives_are_finite_and_right_wherever_h_is_smooth(hamsim):
    """Member k has each term at its k-th point. From rest, an Euler step shows the gradient."""
    names = range(len(TERMS))
    rows = [[points[k % len(points)] for _, _, points in TERMS] for k in range(len(FAR))]
    header = ",".join(f"{part}{i}" for part in "qp" for i in names)
    hamsim.write("a.csv", "\n".join([header, *(str(row + [0] * len(row))[1:-1] for row in rows)]))
    total = " + ".join(f"p{i}^2/2 + " + TERMS[i][0].replace("Q", f"q{i}") for i in names)
    data = hamsim.run(f"""model = {{ hamiltonian = "{total}";
        coordinates = {[f"q{i}" for i in names]}; momenta = {[f"p{i}" for i in names]}; }};
        ensemble = {{ file = "a.csv"; }}; method = "euler"; time = {{ step = 1; steps = 1; }};
        output = {{ samples = 1; }};""")
    with mpmath.workdps(60):
        for k, row in enumerate(rows):
            for (text, f, _), q, force in zip(TERMS, row, data["p"][1, 0, k], strict=True):
                expected = -float(mpmath.diff(f, mpf(q)))
                assert_close(force, expected, rtol=1e-13, atol=1e-15, what=f"{text} at {q}")
            energy = sum(f(mpf(q)) for (_, f, _), q in zip(TERMS, row, strict=True))
            assert_close(data["energy"][0, 0, k], float(energy), rtol=1e-14)


def test_a_particle_between_soft_walls(hamsim):
    """The value is from SciPy's DOP853."""
    data = hamsim.run("""
        model = { hamiltonian = "p^2/2 + 10/(1 + exp(-500*(q - 1))) + 10/(1 + exp(500*(q + 1)))"; };
        initial = { q = 0; p = 1; }; method = "blanes_moan4"; time = { step = 1e-4; end = 20; };""")
    assert_close(data["q"][-1], 0.06023861061, atol=1e-8)


def test_a_force_that_is_switched_on(hamsim):
    """H depends on t though its derivative by t is 0."""
    data = hamsim.run("""model = { hamiltonian = "p^2/2 - q*step(t - 1)"; };
        initial = { q = 0; p = 0; }; method = "midpoint"; time = { step = 0.125; end = 3; };""")
    assert_close([data["q"][-1], data["p"][-1]], 2, atol=1e-15)


@pytest.mark.sanitized
def test_a_singular_start_names_the_sub_expression(hamsim):
    path = hamsim.write(
        "a.cfg",
        """model = { coordinates = ["x", "y"]; momenta = ["u", "v"];
        hamiltonian = "u^2 + v^2 + cos(sqrt(x^2 + y^2)) + (acos(x) - 1)^2 + log(2 - y)"; };
        initial = { q = [0, 0]; p = [0, 0]; }; method = "euler"; time = { step = 1; end = 1; };""",
    )
    for q, piece in [("0,0", "x^2 + y^2"), ("1,0", "acos(x)"), ("0,2", "log(2 - y)")]:
        assert (
            f'because of "{piece}"'
            in hamsim("run", path, "--set", f"initial.q={q}", status=2).stderr
        )
