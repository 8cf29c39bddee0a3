"""The built-in models, against exact solutions and equations of motion written afresh."""

import numpy as np
import pytest
from harness import CONFIGS, assert_close
from scipy.integrate import solve_ivp

pytestmark = pytest.mark.sanitized


def config(model, q, p, step=0.01, end=2.0):
    return f"""
        model = {{ {model} }};
        initial = {{ q = {list(map(float, q))}; p = {list(map(float, p))}; }};
        method = "gauss(6)";
        time = {{ step = {step}; end = {end}; }};
        output = {{ samples = 20; }};
    """


@pytest.mark.parametrize("end", [15, -15])
@pytest.mark.parametrize(
    ("model", "q", "p"),
    [
        ('name = "kepler";', [0.4, 0], [0, 2]),
        ('name = "kepler"; mass = 3; mu = 0.7;', [1, 0.2, -0.5], [0.3, 2, 1]),
        ('name = "kepler";', [2, 0], [0, 1]),
        ('name = "kepler"; mass = 0.5;', [-4, 1], [0.6, 0]),
        ('name = "pendulum"; mass = 3; length = 0.7; gravity = 2;', [2], [0.3]),
        ('name = "pendulum"; length = 2;', [-1], [-9]),
        ('name = "oscillator"; mass = 3; stiffness = 5;', [1, 0, -2], [0, 1, 0.5]),
    ],
)
def test_an_accurate_method_follows_the_exact_solution(hamsim, model, q, p, end):
    data = hamsim.run(config(model, q, p, end=end))
    assert np.abs(data["q"][:, 0, 0] - q).max() > 1
    assert data["global_error"].max() < 1e-12
    assert data["energy_error_max"].max() < 1e-14


def test_kepler_starts_from_its_elements(hamsim):
    data = hamsim.run("""
        model = { name = "kepler"; mass = 2; mu = 3; };
        initial = { eccentricity = 0.5; semi_major_axis = 4; };
        method = "gauss(6)";
        time = { steps = 400; step = "2*pi*sqrt(4^3/3)/400"; };
        output = { samples = 2; };
    """)
    assert_close(data["q"][:, 0, 0], [[2, 0], [-6, 0], [2, 0]], atol=1e-13)
    assert_close(data["energy"], -2 * 3 / (2 * 4), rtol=1e-14)
    assert_close(data["angular_momentum"], 2 * np.sqrt(3 * 4 * 0.75), rtol=1e-14)


def henon_heiles(q, p):
    return (p @ p + q @ q) / 2 + 0.8 * (q[0] ** 2 * q[1] - q[1] ** 3 / 3)


def double_pendulum(q, p, g=9.8, m1=2, m2=0.7, l1=1.3, l2=0.6):
    """From the mass matrix."""
    outer, mixed = m2 * l2**2, m2 * l1 * l2 * np.cos(q[1])
    mass = [[(m1 + m2) * l1**2 + outer + 2 * mixed, outer + mixed], [outer + mixed, outer]]
    height = -(m1 + m2) * l1 * np.cos(q[0]) - m2 * l2 * np.cos(q[0] + q[1])
    return p @ np.linalg.solve(mass, p) / 2 + g * height


def fput(q, p):
    d = np.diff(q, prepend=0, append=0)
    return p @ p / 4 + np.sum(1.5 * d**2 / 2 + 0.3 * d**3 / 3 + 0.6 * d**4 / 4)


def nbody(q, p, m=(1, 2, 0.5)):
    q, p = q.reshape(-1, 3), p.reshape(-1, 3)
    pairs = [(i, j) for i in range(3) for j in range(i)]
    depth = sum(m[i] * m[j] / np.sqrt(np.sum((q[i] - q[j]) ** 2) + 0.09) for i, j in pairs)
    return np.sum(np.sum(p**2, axis=1) / m) / 2 - 0.7 * depth


@pytest.mark.parametrize(
    ("energy", "n", "keys"),
    [
        (henon_heiles, 2, "lambda = 0.8;"),
        (double_pendulum, 2, "mass1 = 2; mass2 = 0.7; length1 = 1.3; length2 = 0.6;"),
        (fput, 5, "mass = 2; stiffness = 1.5; alpha = 0.3; beta = 0.6;"),
        (nbody, 9, "G = 0.7; softening = 0.3; masses = [1, 2, 0.5];"),
    ],
)
def test_a_model_moves_as_its_hamiltonian_says(hamsim, energy, n, keys):
    def rates(_, x):
        """Hamilton's equations, by complex-step differentiation."""
        slopes = [energy(z[:n], z[n:]).imag / 1e-30 for z in x + 1e-30j * np.eye(2 * n)]
        return np.concatenate([slopes[n:], np.negative(slopes[:n])])

    start = np.random.default_rng(1).uniform(-0.6, 0.6, 2 * n)
    model = f'name = "{energy.__name__}"; {keys}'
    data = hamsim.run(config(model, start[:n], start[n:], end=0.5))
    end = solve_ivp(rates, (0, 0.5), start, "DOP853", rtol=1e-11, atol=1e-11).y[:, -1]
    assert_close(np.ravel([data["q"][-1], data["p"][-1]]), end, atol=1e-9)
    assert_close(data["energy"], energy(start[:n], start[n:]), rtol=1e-13)


@pytest.mark.numerical
def test_the_double_pendulum_keeps_its_energy(hamsim):
    data = hamsim.run(CONFIGS / "double_pendulum.cfg")
    assert (data["time"][-1], data["step"][0]) == (4096, 2**-7)
    assert data["energy_error_max"].max() < 1e-14


def test_the_outer_solar_system(hamsim):
    data = hamsim.run(CONFIGS / "outer_solar_system.cfg", "--set", "time.end=2e5")
    gauss = list(data["method"]).index(b"gauss(8)")
    assert data["energy_error_max"][:, gauss].max() < 1e-13
    momentum, spin = data["momentum"][:, gauss, 0], data["angular_momentum"][:, gauss, 0]
    assert np.abs(momentum).max() < 1e-14 * np.abs(data["p"]).max()
    assert np.abs(spin - spin[0]).max() < 1e-14 * np.abs(spin[0]).max()

    # Jupiter's year is 4333 days.
    q = data["q"][:, gauss, 0]
    angle = np.unwrap(np.arctan2(q[:, 4] - q[:, 1], q[:, 3] - q[:, 0]))
    assert_close(2 * np.pi / np.polyfit(data["time"], angle, 1)[0], 4333, rtol=1e-3)


def test_a_long_linear_chain_stays_in_its_mode(hamsim):
    data = hamsim.run("""
        model = { name = "fput"; mass = 2; };
        initial = { particles = 4096; mode = 700; amplitude = 0.5; };
        method = "kahan_li8";
        time = { step = 0.1; end = 5; };
        output = { samples = 1; };
    """)
    wave = np.pi * 700 / 4097
    shape = 0.5 * np.sin(wave * np.arange(1, 4097))
    expected = shape * np.cos(np.sqrt(2) * np.sin(wave / 2) * 5)
    assert_close(data["q"][-1, 0, 0], expected, atol=1e-11)


def test_a_ring_of_256_bodies_turns_rigidly(hamsim):
    count, end = 256, 0.02
    ring = np.exp(2j * np.pi * np.arange(count) / count)
    omega = np.sqrt(np.sum(0.25 / np.sin(np.pi * np.arange(1, count) / count)) / count)

    def flat(z):
        return np.ravel(np.column_stack([z.real, z.imag, np.zeros(count)]))

    model = f'name = "nbody"; masses = {[1 / count] * count};'
    data = hamsim.run(config(model, flat(ring), flat(1j * omega * ring / count), 0.002, end))
    assert_close(data["q"][-1, 0, 0], flat(ring * np.exp(1j * omega * end)), atol=1e-13)
