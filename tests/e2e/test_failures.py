"""Steps that go wrong: a trajectory fails and the others go on, or a round is undone."""

import re
import subprocess

import numpy as np
import pytest
from harness import ROOT, assert_close, assert_same_bits, read

pytestmark = pytest.mark.sanitized


@pytest.mark.parametrize("energy_every", [0, 1])
def test_the_time_of_an_overflow(hamsim, isa, energy_every):
    """Each step of Euler's method multiplies |(q, p)|^2 by 1 + h^2 = 2."""
    config = f"""model = {{ name = "oscillator"; }}; initial = {{ q = 1; p = 0; }};
        methods = ("euler", "verlet"); time = {{ step = 1; steps = 3000; }};
        output = {{ samples = 1; energy_every = {energy_every}; }};
        ensemble = {{ sweep = ({{ key = "initial.q[0]"; values = [1, "2^100", 0]; }}); }};"""
    data = hamsim.run(config, status=3)
    assert data["status"].tolist() == [[1, 1, 0], [0, 0, 0]]
    overflows = [1024, 824] if energy_every else [2048, 1848]  # H, or else the state
    assert_close(data["failed_at"][0, :2], overflows, atol=1)
    assert np.isnan(data["q"][-1, 0, :2]).all() and np.isnan(data["energy"][-1, 0, :2]).all()
    assert np.isfinite(data["q"][-1, 0, 2]).all() and np.isfinite(data["q"][-1, 1]).all()


def test_stages_without_a_solution(hamsim, isa):
    """With q0 = 0, the stage solves Q = q + h p/2 + h^2 (Q^2 - Q)/4, which for h = 1 and p = 0 has
    no real root once q > 25/16. The other starts are bounded and never get there."""
    config = """model = { name = "henon_heiles"; }; method = "midpoint";
        initial = { q = [0, 0]; p = [0, 0]; }; time = { step = 1; steps = 50; };
        ensemble = { sweep = ({ key = "initial.q[1]"; values = [5, 0.1, 0.2]; }); };"""
    done = hamsim("run", hamsim.write("a.cfg", config), status=3)
    assert "converge" in done.stderr and "t = 1" in done.stderr and "step" in done.stderr
    data = hamsim.run(config, status=3)
    assert data["status"].tolist() == [[2, 0, 0]]
    assert data["failed_at"][0, 0] == 1
    assert np.isfinite(data["q"][:, 0, 1:]).all() and np.isnan(data["q"][1:, 0, 0]).all()
    alone = hamsim.run(config.replace("5, 0.1, 0.2", "0.1"))
    assert alone["q"][:, 0, 0].tobytes() == data["q"][:, 0, 1].tobytes()


def test_a_state_that_decays_to_nothing_does_not_fail(hamsim, isa):
    data = hamsim.run(
        """model = "oscillator"; initial = { q = 1e-290; p = 0; }; method = "radau_iia(1)";
           time = { step = 0.1; end = 2000; };"""
    )
    assert abs(data["q"][-1, 0, 0, 0]) < 1e-320


SLOWING_DOWN = """
#include <hamsim/plugin.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>
#define AT int n, const double *k, double t, const double *q, const double *p
int hamsim_plugin_version(void) { return HAMSIM_PLUGIN_VERSION; }
double hamsim_plugin_energy(AT) { return (q[0] * q[0] + p[0] * p[0]) / 2; }
void hamsim_plugin_dH_dp(AT, double *out) { out[0] = p[0]; }
void hamsim_plugin_dH_dq(AT, double *out)
{
    if (t > 300 && t < 301 && getenv("SLOW")) {
        raise(SIGTERM);
        usleep(2000);
    }
    out[0] = q[0];
}
"""


def test_a_stop_undoes_a_round_that_has_turned_slow(hamsim):
    """The model signals its own process at t = 300, and is then slow for over a second."""
    source = hamsim.write("slow.c", SLOWING_DOWN)
    compiler = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include"]
    subprocess.run([*compiler, source, "-o", source.with_suffix(".so")], check=True)
    config = """model = { library = "slow.so"; }; initial = { q = 1; p = 0; };
                methods = ("rk4", "gauss(2)"); time = { step = 0.02; end = 1000; };"""
    expected = hamsim.run(config)
    hamsim("run", "test.cfg", "-o", "a.h5", "--threads", 1, env={"SLOW": "1"}, status=143)
    resumed = hamsim("run", "test.cfg", "-o", "a.h5", "--resume")
    assert float(re.search(r"from t = (\S+)", resumed.stderr)[1]) <= 301
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)
