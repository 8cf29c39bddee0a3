"""The indicators of chaos, against closed forms and independent integrations."""

import subprocess

import numpy as np
import pytest
from harness import ROOT, assert_close, assert_same_bits
from scipy.integrate import solve_ivp

ALL = 'indicators = ["lyapunov", "megno", "sali", "spectrum", "symplecticity"];'
SERIES = ("lyapunov", "megno", "sali", "lyapunov_spectrum", "symplecticity_error")


def late_rates(data):
    """The spectrum over the second half of the run, which has lost the memory of the start."""
    stretch = data["lyapunov_spectrum"][:, 0] * np.abs(data["time"])[:, None, None]
    half = len(stretch) // 2
    return (stretch[-1] - stretch[half]) / abs(data["time"][-1] - data["time"][half])


@pytest.mark.parametrize(
    "method",
    [
        '{ name = "sofroniou10"; step = 0.05; }',
        '{ name = "gauss(4)"; step = 0.05; }',
        '{ name = "dop853"; step = "auto"; }',
        '{ name = "dop853"; step = 0.02; step_scale = "2 + sin(t) + p[1]"; }',
    ],
)
@pytest.mark.parametrize("end", [600, -600])
def test_an_inverted_oscillator_has_its_rates(hamsim, method, end):
    """At rest on the top, where nothing but the vectors moves. They grow by e^1200."""
    data = hamsim.run(f"""model = {{ hamiltonian = "p[0]^2/2 - 2*q[0]^2 + p[1]^2/6 - 3*q[1]^2/8";
        coordinates = "q[2]"; momenta = "p[2]"; }}; initial = {{ q = 0; p = 0; }};
        methods = ( {method} ); time = {{ end = {end}; }}; output = {{ samples = 14; }}; {ALL}""")
    assert_close(late_rates(data), [2, 0.5, -0.5, -2], atol=1e-11)
    assert_close(data["lyapunov"][-1], 2, atol=0.01)
    assert_close(data["megno"][-1], 2 * 600 / 2, rtol=1e-3)
    assert_close(np.log(data["sali"][2] / data["sali"][1]), -1.5 * 600 / 14, rtol=1e-10)
    assert_close(data["symplecticity_error"], 0, atol=1e-10)


def kepler(mass=1, mu=1, a=1, periods=2000, more='indicators = ["megno", "lyapunov"];'):
    period = 2 * np.pi * np.sqrt(a**3 / mu)
    return f"""model = {{ name = "kepler"; mass = {mass!r}; mu = {mu!r}; }};
        initial = {{ eccentricity = 0.3; semi_major_axis = {a!r}; }}; method = "blanes_moan6";
        time = {{ step = {period / 60.3!r}; end = {period * periods!r}; }}; {more}"""


@pytest.mark.sanitized
def test_megno_tends_to_two_on_a_kepler_orbit_in_any_units(hamsim):
    natural, si = hamsim.run(kepler()), hamsim.run(kepler(5.97e24, 1.327e20, 1.496e11))
    assert_close(natural["megno"][-1], 2, atol=0.02)
    assert_close(si["megno"], natural["megno"], atol=1e-7)
    growth = [data["lyapunov"].ravel() * data["time"] for data in (si, natural)]
    assert_close(*growth, atol=1e-7)


def test_megno_is_zero_on_an_oscillator(hamsim):
    data = hamsim.run("""model = { name = "oscillator"; mass = 1e-26; stiffness = 500; };
        initial = { q = 1e-11; p = 0; }; method = "dop853"; time = { end = 1e-11; };
        indicators = "megno";""")
    assert_close(data["megno"], 0, atol=1e-10)


HENON_HEILES = """model = "henon_heiles";
    initial = { q = [0, 0]; p = [0, 0]; energy = "1/8"; solve = "p0"; }; method = "blanes_moan4";"""


def starts(*values):
    return f'ensemble = {{ sweep = ( {{ key = "initial.q[1]"; values = {list(values)}; }} ); }};'


def test_the_sea_and_an_island_of_henon_heiles(hamsim):
    """Benettin, Galgani and Strelcyn (1976) find 0.044 in the sea."""
    sea = np.linspace(-0.25, -0.2, 15).tolist()
    data = hamsim.run(f"""{HENON_HEILES} {starts(0.15, *sea)} {ALL}
        time = {{ step = 0.25; end = 5e4; }}; output = {{ samples = 10; }};""")
    last = {name: data[name][-1, 0] for name in SERIES}
    assert_close(np.median(last["lyapunov"][1:]), 0.045, atol=0.005)
    assert last["sali"][1:].max() < 1e-100 and last["megno"][1:].min() > 300
    assert last["lyapunov"][0] < 3e-4 and last["sali"][0] > 1e-3
    assert_close(last["megno"][0], 2, atol=0.05)
    spectrum = data["lyapunov_spectrum"]
    assert (np.diff(spectrum) <= 0).all()
    assert_close(spectrum, -spectrum[..., ::-1], atol=1e-12)


@pytest.mark.sanitized
def test_indicators_disturb_nothing_and_depend_on_neither_samples_nor_threads(hamsim):
    config = f"""{HENON_HEILES} {starts(0.25, -0.2, 0.9, 0.1, -0.1)}
        time = {{ step = 0.25; end = 300.1; }}; output = {{ samples = 21; }};"""
    data = hamsim.run(config + ALL, "--threads", 1)
    assert_same_bits(data, hamsim.run(config + ALL, "--threads", 3))
    plain = hamsim.run(config)
    assert_same_bits({name: data[name] for name in plain}, plain)
    sparse = hamsim.run(config + ALL, "--set", "output.samples=1")
    for name in SERIES:
        assert sparse[name][-1].tobytes() == data[name][-1].tobytes(), name
        assert np.isnan(data[name][:, 0, 2]).all(), "a forbidden member has none"


def test_the_pair_is_symplectic_and_its_explicit_method_is_not(hamsim):
    config = kepler(periods=200, more='indicators = "symplecticity";')
    data = hamsim.run(config, "--set", 'methods=("rk5c", "pair(rk5c)")')
    explicit, pair = np.abs(data["symplecticity_error"][:, :, 0]).T
    assert_close(pair, 0, atol=1e-12)
    assert explicit[-1] > 1e-4 and explicit[-1] > 5 * explicit[100]


def test_eulers_method_inflates_areas_as_it_must(hamsim):
    data = hamsim.run("""model = "oscillator"; initial = { q = 1; p = 0; }; method = "euler";
        time = { step = 0.1; steps = 1000; }; indicators = "symplecticity";""")
    assert_close(data["symplecticity_error"].ravel(), 1.01 ** np.arange(1001) - 1, rtol=1e-11)


def test_a_parametric_resonance_has_its_floquet_exponent(hamsim):
    """H depends on t, and the change of variable p -> p + q makes it non-separable."""
    data = hamsim.run("""model = { hamiltonian = "(p + q)^2/2 + (1 + 0.4*cos(2*t))*q^2/2"; };
        initial = { q = 0; p = 0; }; method = "dop853"; time = { end = "200*pi"; };
        output = { samples = 4; }; indicators = "spectrum";""")

    def field(t, y):
        return [y[1], -(1 + 0.4 * np.cos(2 * t)) * y[0]]

    ends = [
        solve_ivp(field, (0, np.pi), y, "DOP853", rtol=1e-13, atol=1e-14).y[:, -1]
        for y in np.eye(2)
    ]
    rate = np.log(np.abs(np.linalg.eigvals(ends)).max()) / np.pi
    assert_close(late_rates(data), [rate, -rate], atol=1e-11)


def test_second_derivatives_pass_through_sums(hamsim):
    """An inverted chain at rest has the frequencies of the upright one as its rates."""
    data = hamsim.run("""model = { coordinates = "q[N]"; momenta = "p[N]"; sizes = { N = 9; };
            hamiltonian = "sum(p[i]^2/2, i = 0..N-1) - sum(log(cosh(d)), i = 0..N)";
            definitions = { d = "if(i < N, q[i], 0) - if(i > 0, q[i - 1], 0)"; }; };
        initial = { q = 0; p = 0; }; method = "sofroniou10"; time = { step = 0.2; end = 800; };
        output = { samples = 2; }; indicators = "spectrum";""")
    assert_close(late_rates(data)[0, :9], 2 * np.sin(np.pi * np.arange(9, 0, -1) / 20), atol=1e-9)


def test_second_derivatives_stay_finite_far_from_a_soft_wall(hamsim):
    data = hamsim.run("""model = {
        hamiltonian = "p^2/2 + q^2/2 + tanh(900*(q - 9)) + log(1 + exp(900*(9 + q)))/900"; };
        initial = { q = 1; p = 0; }; method = "rk4"; time = { step = 0.01; end = 20; };
        indicators = "lyapunov";""")
    assert_close(data["lyapunov"], 0, atol=1e-9)


HESSIAN = """
static void hessian_times(hamsim_point x, const real *dq, const real *dp, real *out_q, real *out_p)
{
    out_q[0] = x.c[TORQUE] * real_cos(x.q[0]) * dq[0];
    out_p[0] = x.c[INVERSE_INERTIA] * dp[0];
}

static const hamsim_model_spec model = {
    .hessian_times = hessian_times,"""

LIBRARY = """
#include <hamsim/plugin.h>
#include <math.h>
#include <string.h>
#define AT int n, const double *k, double t, const double *q, const double *p
int hamsim_plugin_version(void) { return HAMSIM_PLUGIN_VERSION; }
void hamsim_plugin_parameters(char *text) { strcpy(text, "gravity = 1"); }
double hamsim_plugin_energy(AT) { return p[0] * p[0] / 2 - k[0] * cos(q[0]); }
void hamsim_plugin_dH_dq(AT, double *out) { out[0] = k[0] * sin(q[0]); }
void hamsim_plugin_dH_dp(AT, double *out) { out[0] = p[0]; }
#ifdef EXACT
void hamsim_plugin_hessian_times(AT, const double *dq, const double *dp, double *by_q, double *by_p)
{
    by_q[0] = k[0] * cos(q[0]) * dq[0];
    by_p[0] = dp[0];
}
#endif
"""


def pendulums(model, method):
    return f"""model = {{ {model} }}; initial = {{ q = 2; p = 0; }}; methods = ( {method} );
        ensemble = {{ sweep = ( {{ key = "model.gravity"; from = 1; to = 9; count = 11; }} ); }};
        time = {{ end = 20; }}; indicators = ["lyapunov", "megno"];
        events = {{ when = "q - gravity/10"; }};"""


def pendulum_source(hamsim, hessian):
    text = (ROOT / "models/pendulum.c").read_text()
    opening = "static const hamsim_model_spec model = {"
    hamsim.write("mine.c", text.replace(opening, hessian or opening))
    return 'source = "mine.c";'


@pytest.mark.parametrize("exact", [True, False])
@pytest.mark.parametrize("kind", ["source", "library"])
def test_users_code_agrees_with_the_built_in_model(hamsim, kind, exact):
    method = f'{{ name = "{"rk4" if exact or kind == "library" else "gauss(2)"}"; step = 0.05; }}'
    expected = hamsim.run(pendulums('name = "pendulum";', method))
    model = pendulum_source(hamsim, HESSIAN * exact)
    if kind == "library":
        command = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include", hamsim.write("mine.c", LIBRARY)]
        command += ["-o", hamsim.folder / "mine.so", "-lm"] + ["-DEXACT"] * exact
        subprocess.run(command, check=True)
        model = 'library = "mine.so";'
    said = hamsim("run", hamsim.write("a.cfg", pendulums(model, method))).stderr
    assert ("differences of its gradient" in said) != exact
    data = hamsim.read("a.h5")
    for name in ("lyapunov", "megno", "events/event0/time"):
        assert_close(data[name], expected[name], atol=1e-10 if exact else 1e-6, what=name)


def test_a_wrong_hessian_is_refused(hamsim):
    model = pendulum_source(hamsim, HESSIAN.replace("real_cos", "real_sin"))
    hamsim.write("a.cfg", pendulums(model, '"rk4"'))
    assert "hessian_times is wrong" in hamsim("run", "a.cfg", status=2).stderr


@pytest.mark.sanitized
def test_bad_indicators_are_refused(hamsim):
    hamsim.write("a.cfg", kepler(more='\nindicators = ["liapunov"];'))
    said = hamsim("run", "a.cfg", status=2).stderr
    assert "a.cfg:4" in said and "did you mean lyapunov?" in said
    chain = 'model = "fput"; initial = { particles = 501; }; time = { end = 1; };'
    assert "500 degrees" in hamsim("run", hamsim.write("a.cfg", chain + ALL), status=2).stderr


def test_vectors_that_fail_alone_get_a_warning(hamsim):
    """The force is finite at rest at the origin, but its derivative is not."""
    hamsim.write(
        "a.cfg",
        """model = { hamiltonian = "p^2/2 + abs(q)^1.5"; }; method = "rk4";
        initial = { q = 0; p = 0; }; time = { step = 0.1; end = 1; }; indicators = "lyapunov";""",
    )
    report = hamsim.json("run", "a.cfg")
    assert [(it["kind"], it["time"]) for it in report["warnings"]] == [("indicators", 0.1)]
    assert report["methods"][0]["indicators"] == {"lyapunov": None}


def test_a_close_encounter_never_passes_for_chaos(hamsim):
    """The pericentres run from 1e-3 to 1e-7 of the orbit."""
    data = hamsim.run("""model = "kepler"; initial = { q = [2, 0]; p = [0, 1]; }; method = "dop853";
        ensemble = { sweep = { key = "initial.p[1]"; values = [2e-2, 1e-2, 3e-3, 7e-4, 2e-4]; }; };
        time = { end = 700; }; output = { times = [1e-6, "200*pi"]; }; indicators = "megno";
        events = { when = "t - 650"; action = "stop"; };""")
    assert_close(data["megno"][1], 0, atol=1e-5)
    lost = np.isfinite(data["indicators_lost.time"][0])
    assert not lost[:2].any() and lost[-2:].all()
    assert_close(data["megno"][2, 0, ~lost], 2, atol=0.15)
    assert np.isnan(data["megno"][2, 0, lost]).all()
