"""Automatic steps give right answers, on the problems that a fixed step gets wrong."""

import numpy as np
import pytest
from harness import assert_close
from scipy import special
from scipy.integrate import solve_ivp

# One method for each estimator: the force polynomial, embedded formulas, and step doubling in
# each shape.
ESTIMATORS = """methods = ("gauss(8)", "radau_iia(6)", { name = "dop853"; tolerance = 1e-13; },
    { name = "dopri5"; tolerance = 1e-13; }, { name = "rk5c"; tolerance = 1e-13; },
    { name = "gauss(3)"; tolerance = 1e-13; } %s);"""
GENERAL = ESTIMATORS % ""
SEPARABLE = ESTIMATORS % ', { name = "blanes_moan6"; tolerance = 1e-13; }'

PYTHAGOREAN = """model = { name = "nbody"; masses = [3, 4, 5]; };
    initial = { q = ([1, 3, 0], [-2, -1, 0], [1, -1, 0]); p = ([0, 0, 0], [0, 0, 0], [0, 0, 0]); };
    time = { end = 70; };"""
LIGHT_PLANET = """model = { name = "nbody"; masses = [1, 1e-15, 1]; };
    initial = { q = ([0, 0, 0], [1, 0, 0], [0, 0.5, 12]);
                p = ([-0.204, 0, 0], [-0.204e-15, 1e-15, 0], [0.204, 0, 0]); };
    time = { end = 30000; };"""


def kepler(e, orbits):
    return f"""model = "kepler"; initial = {{ eccentricity = {e}; }};
               time = {{ end = "{orbits} * 2*pi"; }};"""


def formula(H, q, p, end, methods=GENERAL):
    return f"""model = {{ hamiltonian = "{H}"; }}; initial = {{ q = {q}; p = {p}; }}; {methods}
               time = {{ end = {end}; }}; output = {{ samples = 20; }};"""


def positions(data):
    """Of one member with one degree of freedom, as (method, time)."""
    return data["q"][:, :, 0, 0].T


@pytest.mark.sanitized
def test_a_comet(hamsim, isa):
    data = hamsim.run(kepler(0.999, 100.5))
    assert data["method"].tolist() == [b"gauss(8)"]
    assert_close(data["q"][-1, 0, 0], [-1.999, 0], atol=1e-9)
    assert np.isnan(data["step"][0]) and data["symplectic"][0] == 0 and data["tolerance"][0] == 0
    assert data["steps"][0] == data["steps_taken"][0, 0] < 100.5 * 150


@pytest.mark.sanitized
def test_the_pythagorean_problem(hamsim, isa):
    """The value is from a Taylor method in binary128."""
    data = hamsim.run(PYTHAGOREAN)
    assert_close(data["q"][-1, 0, 0, :2], [6.933463599012, 20.261804305952], atol=2e-2)


@pytest.mark.numerical
def test_a_light_planet(hamsim, isa):
    """The value is from IAS15 and a Taylor method."""
    q = hamsim.run(LIGHT_PLANET)["q"][-1, 0, 0]
    assert_close(q[3:6] - q[:3], [-0.841721, -0.466043, 0.276787], atol=1e-5)


@pytest.mark.numerical
@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize("e, method", [(0.99, "gauss(8)"), (0.6, "gauss(6)"), (0.01, "gauss(8)")])
def test_brouwers_law(hamsim, isa, e, method):
    """The members differ in size alone, so that all are as eccentric."""
    sweep = '{ key = "initial.semi_major_axis"; from = 1; to = 1.3; count = 256; }'
    data = hamsim.run(
        kepler(e, 2000)
        + f"""method = "{method}"; ensemble = {{ sweep = ({sweep}); }};
        output = {{ samples = 50; spacing = "log"; states = false; energy_every = 0; }};"""
    )
    late = data["time"] > 100 * 2 * np.pi
    error = data["energy_error"][late, 0]
    exponent = np.polyfit(np.log(data["time"][late]), np.log(error.std(axis=1)), 1)[0]
    assert_close(exponent, 0.5, atol=0.1)
    assert abs(error[-1].mean()) < 3.5 * error[-1].std() / np.sqrt(256)


@pytest.mark.parametrize("orbits", [3.3, -3.3])
@pytest.mark.sanitized
def test_every_estimator_follows_an_eccentric_orbit(hamsim, isa, orbits):
    data = hamsim.run(kepler(0.9, orbits) + SEPARABLE + "output = { samples = 40; };")
    assert_close(data["global_error"], 0, atol=1e-7)
    assert_close(data["global_error"][:, :2], 0, atol=1e-10)
    assert (np.sign(data["step_size"]) == np.sign(orbits)).all()


@pytest.mark.parametrize("method", ["gauss(8)", "dopri5", "dop853", "rk4", "blanes_moan4"])
def test_the_error_follows_the_tolerance(hamsim, method):
    """Each step may add that much, which the shear of the orbit then magnifies."""
    tolerances = [1e-6, 1e-9, 1e-12]
    methods = ", ".join(f'{{ name = "{method}"; tolerance = {t}; }}' for t in tolerances)
    data = hamsim.run(kepler(0.7, 1.5) + f"methods = ({methods}); output = {{ samples = 1; }};")
    assert (data["global_error"][-1, :, 0] < 30 * data["steps"] * tolerances).all()
    assert (np.diff(data["steps"]) > 0).all()


def test_powers_of_two_in_the_units_change_no_step(hamsim):
    def run(length, time, mass):
        data = hamsim.run(f"""{SEPARABLE} time = {{ end = "20 * 2^{time}"; }};
            model = {{ name = "kepler"; mass = "2^{mass}"; mu = "2^{3 * length - 2 * time}"; }};
            initial = {{ q = ["2^{length}", 0]; p = [0, "0.3 * 2^{mass + length - time}"]; }};""")
        return data["steps"], data["q"][-1] / 2.0**length

    steps, q = run(0, 0, 0)
    for units in [(38, 22, 82), (-34, -56, -100)]:
        other_steps, other_q = run(*units)
        assert_close(other_steps, steps, atol=1)
        assert_close(other_q, q, atol=1e-11)


def test_the_earth_in_si_units(hamsim):
    mu, a = 1.32712440018e20, 1.495978707e11
    year = 2 * np.pi * np.sqrt(a**3 / mu)
    data = hamsim.run(f"""model = {{ name = "kepler"; mu = {mu}; mass = 5.972e24; }};
        initial = {{ eccentricity = 0.0167; semi_major_axis = {a}; }};
        time = {{ end = {100.5 * year}; }};""")
    assert_close(data["q"][-1, 0, 0] / a, [-1.0167, 0], atol=1e-11)
    assert data["steps"][0] < 100 * 15


def test_a_force_that_passes_through_zero(hamsim):
    """A quartic well from rest: q = cn(t | 1/2). The force vanishes to third order at q = 0."""
    data = hamsim.run(formula("p^2/2 + q^4/4", 1, 0, 50, SEPARABLE))
    assert_close(positions(data), special.ellipj(data["time"], 0.5)[1], atol=2e-9)
    assert data["steps"][0] < 400


@pytest.mark.sanitized
def test_an_equilibrium(hamsim):
    data = hamsim.run(
        'model = "pendulum"; initial = { q = 0; p = 0; }; time = { end = 1e9; };' + SEPARABLE
    )
    assert not data["q"].any() and not data["p"].any()
    assert data["steps"].max() < 10000


def test_a_drive_that_starts_from_nothing(hamsim):
    data = hamsim.run(formula("p^2/2 + q^2/2 - q*sin(2*t)", 0, 0, 30, SEPARABLE))
    t = data["time"]
    assert_close(positions(data), (2 * np.sin(t) - np.sin(2 * t)) / 3, atol=1e-10)


def test_a_non_separable_driven_system(hamsim):
    def flow(t, y):
        q, p = y
        return [p * (1 + q * q), -q * p * p - q + 0.3 * np.cos(t)]

    data = hamsim.run(formula("(1 + q^2)*p^2/2 + q^2/2 - 0.3*q*cos(t)", 0.5, 0, 20))
    expected = solve_ivp(flow, (0, 20), [0.5, 0], "DOP853", data["time"], rtol=3e-14, atol=1e-15)
    assert_close(positions(data), expected.y[0], atol=1e-9)
    assert_close(data["energy_error"][:, 0], 0, atol=1e-12)


def test_free_flight_toward_a_distant_wall(hamsim):
    """The force is exactly 0 for most of the way. With V = exp(2 q)/2, e^-q = cosh(t - t0)."""
    data = hamsim.run(formula("p^2/2 + exp(2*q)/2", -5000, 1, 10000, SEPARABLE))
    assert_close(data["q"][-1, :, 0, 0], -5000 + 2 * np.log(2), atol=1e-6)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_distant_flyby(hamsim, sign):
    """The end is from Kepler's equation in 50 digits. It also tests the exact solution."""
    data = hamsim.run(f"""{SEPARABLE} model = "kepler"; time = {{ end = {sign * 2e6}; }};
        initial = {{ q = [-1e6, 0.1]; p = [{sign}, 0]; }};""")
    assert_close(data["q"][-1, :, 0], [-980222.5514581359, -198024.6578652775], rtol=1e-9)
    assert_close(data["global_error"][:, 0], 0, atol=1e-7)


def test_a_particle_at_the_node_of_a_wave(hamsim):
    """It feels only the rounding of its neighbours' forces, which no short step would resolve."""
    data = hamsim.run(
        GENERAL + 'model = "fput"; initial = { particles = 7; mode = 2; }; time = { end = 100; };'
    )
    frequency = 2 * np.sin(2 * np.pi / 16)
    wave = np.cos(frequency * data["time"])[:, None, None, None] * data["q"][0]
    assert_close(data["q"], wave, atol=1e-9)
    assert data["steps"][0] < 300


def test_max_step_finds_a_narrow_bump(hamsim):
    """The bump is higher than the energy, so the particle must come back."""
    config = formula("p^2/2 + exp(-(q*1000)^2)", -10, 1, 20, "")
    data = hamsim.run(config, "--set", "time.max_step=0.002")
    assert_close(data["p"][-1], -1, atol=1e-12)
    assert data["step_size"].max() <= 0.002


RADIAL_FALL = 'model = "kepler"; initial = { q = [0.6, 0.8]; p = [0, 0]; };'
TWO_BODY_FALL = """model = { name = "nbody"; masses = [0.25, 0.75]; };
    initial = { q = ([5, 3, 1], [5.6, 3.8, 1]); p = ([0, 0, 0], [0, 0, 0]); };"""


@pytest.mark.sanitized
@pytest.mark.parametrize("system", [RADIAL_FALL, TWO_BODY_FALL], ids=["kepler", "nbody"])
@pytest.mark.parametrize("end", [10, -10])
def test_a_collision_ends_the_trajectory(hamsim, isa, system, end):
    """A fall from rest at unit distance takes pi / sqrt(8)."""
    data = hamsim.run(system + SEPARABLE + f"time = {{ end = {end}; }};", status=3)
    assert (data["status"] == 3).all()
    assert_close(data["failed_at"], np.sign(end) * np.pi / np.sqrt(8), atol=1e-9)
    assert np.isnan(data["q"][np.abs(data["time"]) > 1.12]).all()
    assert data["steps"].max() < 20000


@pytest.mark.parametrize("method", ["gauss(8)", "dopri5", "dop853", "rk4", "verlet"])
@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
@pytest.mark.parametrize("system", [RADIAL_FALL, TWO_BODY_FALL], ids=["kepler", "nbody"])
def test_a_loose_tolerance_does_not_bounce(hamsim, system, method, tolerance):
    config = system + f'method = "{method}"; time = {{ end = 10; tolerance = {tolerance}; }};'
    data = hamsim.run(config, status=3)
    assert data["status"][0, 0] == 3
    assert_close(data["failed_at"], np.pi / np.sqrt(8), atol=30 * tolerance**0.6)


def test_an_escape_to_infinity_in_finite_time(hamsim):
    """q = 1 / (1 - t)."""
    data = hamsim.run(formula("p^2/2 - q^4/2", 1, 1, 5), status=3)
    assert (data["status"] == 3).all()
    assert_close(data["failed_at"], 1, atol=1e-9)
