"""Formulas with indices and sums, and initial values that are expressions."""

import math

import numpy as np
import pytest
from harness import assert_close, assert_same_bits

# Each term has an array X of its own, and comes with the same thing in NumPy.
TERMS = {
    "sum(exp(X[i] - X[(i + 1) % N]), i = 0..N-1)": lambda x, i, m: np.exp(x - np.roll(x, -1)).sum(),
    "sum(m[i]*i*X[(i - 3) % N]*X[N - 1 - i]^2, i = 0..N-1) + X[0]*X[N-1]": lambda x, i, m: (
        (m * i * np.roll(x, 3) * x[::-1] ** 2).sum() + x[0] * x[-1]
    ),
    "sum((if(i < N, X[i], 0) - if(i > 0, X[i - 1], 0))^4, i = 0..N)": lambda x, i, m: (
        np.diff(x, prepend=0, append=0) ** 4
    ).sum(),
    "sum((X[i] - sum(m[j]*X[j], j=0..N-1)/sum(m[j], j=0..N-1))^4, i=0..N-1)": lambda x, i, m: (
        (x - m @ x / m.sum()) ** 4
    ).sum(),
    "sum(sum(m[i]*m[j]*X[i + 1]*cos(X[i] - 2*X[j]), j = i+1..N-1), i = 0..N-1)/N": lambda x, i, m: (
        np.triu(np.outer(m * np.roll(x, -1), m) * np.cos(x[:, None] - 2 * x), 1).sum() / len(x)
    ),
    "sum(sqrt(sum(if(j != i, 1/sqrt((X[i] - X[j])^2 + (i - j)^2), 0), j = 0..N-1)), i = 0..N-1)": (
        lambda x, i, m: np.sqrt(
            (
                (i[:, None] != i)
                / np.sqrt((x[:, None] - x) ** 2 + (i[:, None] - i) ** 2 + np.eye(len(x)))
            ).sum(axis=1)
        ).sum()
    ),
    "sum(sum(m[i % 2]*sin(X[2*i + a])*cos(X[2*i]), a = 0..1), i = 0..N/2-1)": lambda x, i, m: (
        m[i // 2 % 2] * np.sin(x) * np.cos(x[i // 2 * 2])
    ).sum(),
    "sum(if(X[i] > 0.6, sqrt(X[i] - 0.6)*X[0], X[max(i - 2, 0)]^2), i = 0..N-1)": lambda x, i, m: (
        np.where(x.real > 0.6, np.sqrt(x - 0.6 + 0j) * x[0], x[np.maximum(i - 2, 0)] ** 2).sum()
    ),
}


def mixture(size, masses):
    arrays = range(len(TERMS))
    terms = [term.replace("X", f"x{k}") for k, term in enumerate(TERMS)]
    kinetic = " + ".join(f"p{k}[i]^2/(2*m[i])" for k in arrays)
    return f"""model = {{
        hamiltonian = "sum({kinetic}, i = 0..N-1) +
                       {" + ".join(terms)}";
        sizes = {{ N = {size}; }}; parameters = {{ m = {masses.tolist()}; }};
        coordinates = {[f"x{k}[N]" for k in arrays]};
        momenta = {[f"p{k}[N]" for k in arrays]}; }};"""


@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize(("size", "members"), [(4, 1), (6, 3), (70, 1), (300, 1)])
def test_the_derivatives_of_sums_are_exact(hamsim, isa, size, members):
    """Written out, in loops and in lanes. From rest, a step of symplectic Euler shows the gradient
    and the masses. The reference is a complex step."""
    rng = np.random.default_rng(size)
    x, m = rng.uniform(0.3, 0.9, (len(TERMS), size)), rng.uniform(1, 2, size)
    config = (
        mixture(size, m)
        + f"""initial = {{ q = {x.tolist()}; p = 0; }}; method = "euler";
        time = {{ step = "2^-30"; steps = 1; }}; output = {{ samples = 1; }};
        ensemble = {{ perturb = {{ count = {members}; scale = 0; }}; }};"""
    )
    data = hamsim.run(config)
    i, forces = np.arange(size), data["p"][1, 0, -1].reshape(x.shape) * 2**30
    for (text, f), values, force in zip(TERMS.items(), x, forces, strict=True):
        some = i if size < 100 else np.r_[0:4, 250:262, size - 4 : size]
        expected = [-f(values + 1e-30j * (i == j), i, m).imag * 1e30 for j in some]
        assert_close(force[some], expected, atol=1e-13 * np.abs(expected).max(), what=text)
    energy = sum(f(values, i, m).real for f, values in zip(TERMS.values(), x, strict=True))
    assert_close(data["energy"][0], energy, rtol=1e-14)


BODIES = """model = {
    hamiltonian = "sum((u[i]^2 + v[i]^2 + w[i]^2)/(2*m) - sum(m*m/r, j = i+1..N-1), i = 0..N-1)";
    sizes = { N = 400; }; parameters = { m = 0.01; };
    coordinates = ["x[N]", "y[N]", "z[N]"]; momenta = ["u[N]", "v[N]", "w[N]"];
    definitions = { r = "hypot(x[i] - x[j], y[i] - y[j], z[i] - z[j])"; }; };
    initial = { q = ("sin(i)", "cos(2*i)", "i/N"); p = (0, "m*sin(3*i)", 0); };"""


def test_many_bodies_agree_with_the_built_in_model_on_any_threads(hamsim):
    rest = 'method = "verlet"; time = { step = 1e-4; steps = 40; }; output = { samples = 2; };'
    data = hamsim.run(BODIES + rest, "--threads", 1)
    assert_same_bits(data, hamsim.run(BODIES + rest, "--threads", 2))
    q, p = (
        data[part][:, 0, 0].reshape(3, 3, -1).transpose(0, 2, 1).reshape(3, -1) for part in "qp"
    )
    assert_close(q[0, ::3], [math.sin(i) for i in range(400)], atol=1.2e-16)
    expected = hamsim.run(f"""model = {{ name = "nbody"; masses = 0.01; }};
        initial = {{ q = {q[0].tolist()}; p = {p[0].tolist()}; }}; {rest}""")
    assert_close(q, expected["q"][:, 0, 0], atol=1e-15)
    assert_close(p, expected["p"][:, 0, 0], atol=1e-14)  # a close pair magnifies round-off
    assert_close(data["energy"], expected["energy"], rtol=1e-14)


def test_initial_values_follow_a_sweep(hamsim):
    config = """model = { name = "nbody"; masses = [1, 2]; };
        initial = { q = (["-masses[1]/(masses[0] + masses[1])", 0, 0], ["1/G", 0, 0]); p = "i/G"; };
        ensemble = { sweep = ({ key = "model.masses[1]"; values = [1, 3]; },
                              { key = "model.G"; values = [2, 4]; },
                              { key = "initial.p[1]"; values = [7]; }); };
        method = "verlet"; time = { step = 1e-3; steps = 1; };"""
    data = hamsim.run(config)
    assert data["q"][0, 0, :, 0].tolist() == [-0.5, -0.5, -0.75, -0.75]
    assert data["q"][0, 0, :, 3].tolist() == [0.5, 0.25, 0.5, 0.25]
    assert data["p"][0, 0, 3].tolist() == [0, 7, 0.5, 0.75, 1, 1.25]
    changed = hamsim.write("test.cfg", config.replace("1/G", "2/G^2"))
    assert "initial.q" in hamsim("run", changed, "-o", "test.h5", "--resume", status=2).stderr


def test_elements_follow_a_sweep_and_are_checked_for_each_member(hamsim):
    config = """model = "kepler"; initial = { semi_major_axis = "3 - mu"; };
        ensemble = { sweep = { key = "model.mu"; values = [1, 2]; }; };
        method = "verlet"; time = { step = 1e-3; steps = 1; };"""
    assert hamsim.run(config)["q"][0, 0, :, 0].tolist() == [2, 1]
    refusal = hamsim("run", hamsim.write("a.cfg", config.replace("2]", "4]")), status=2).stderr
    assert "member 1, mu = 4" in refusal
    assert "must be positive" in refusal


@pytest.mark.sanitized
@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ('q = ["1 - nu", 0]; p = [0, 1]', 'unknown name "nu"'),
        ('q = ["1/(1 - mu)", 0]; p = [0, 1]', "initial.q[0]: 1/(1 - mu) is not a finite number"),
        ('q = [1, 0]; p = "mu/(i - 1)"', "at i = 1"),
        ('q = [1, 0]; p = [0, "q0"]', "not the state or the time"),
        ('q = [1, "i"]; p = [0, 1]', 'unknown name "i"'),
        ("q = [1 pi]; p = [0, 1]", "is a comma missing"),
        ("q = [1 (2)]; p = [0, 1]", "missing"),
    ],
)
def test_a_bad_initial_value_is_refused(hamsim, initial, message):
    path = hamsim.write(
        "a.cfg", f'model = "kepler";\ninitial = {{ {initial}; }}; time = {{ end = 1; }};'
    )
    refusal = hamsim("run", path, status=2).stderr
    assert "a.cfg:2" in refusal
    assert message in refusal


def test_a_list_of_parameters_is_swept_and_a_sum_scales_the_step(hamsim):
    data = hamsim.run(
        """model = { hamiltonian = "sum(p[i]^2 + (a*w[i % 2]*b*q[i])^2, i = 0..N-1)/2";
            sizes = { N = 2; }; coordinates = "q[N]"; momenta = "p[N]";
            parameters = { a = 1; w = [1, 2]; b = 1; }; };
        initial = { q = "w[i % 2]"; p = 0; };
        ensemble = { sweep = { key = "model.w[1]"; values = [2, 3]; }; };
        method = "blanes_moan4";
        time = { step = 0.001; step_scale = "1 + sum(q[i]^2, i = 0..N-1)/50"; end = 3; };""",
        "--set",
        "model.N=10",
    )
    assert data["w1"].tolist() == [2, 3]
    w = np.tile([[1, 2], [1, 3]], 5)
    assert_close(data["q"][-1, 0], w * np.cos(3 * w), atol=1e-9)
    scale = 1 + (data["q"][1:, 0] ** 2).sum(axis=-1) / 50
    assert_close(data["step_size"][1:, 0], 0.001 * scale, rtol=5e-3)


def test_an_element_of_an_array_is_solved_for_read_from_a_table_and_named(hamsim):
    hamsim.write("a.csv", "θ,x[1],x0,p_θ,u_0,u_1\n0.5,2,1,0,0,0\n")
    data = hamsim.run("""model = { coordinates = ["θ", "x[2]"]; momenta = ["p_θ", "u[2]"];
            hamiltonian = "½ (p_θ² + ω² θ²) + sum(u[i]^2/2 + x[i], i = 0..1)";
            parameters = { ω = 1; }; angles = "θ"; };
        initial = { energy = "5 + ω²/8"; solve = "u[1]"; };
        ensemble = { file = "a.csv"; sweep = { key = "model.ω"; values = [2, 4]; }; };
        method = "verlet"; time = { step = 0.1; steps = 1; };""")
    assert data["ω"].tolist() == [2, 4]
    assert [name.decode() for name in data["coordinate"]] == ["θ", "x[0]", "x[1]"]
    assert data["q"][0, 0].tolist() == [[0.5, 1, 2]] * 2
    assert data["p"][0, 0].tolist() == [[0, 0, 2]] * 2
