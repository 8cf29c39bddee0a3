"""The names of coordinates, and model.angles, on their way from a config to a result."""

import subprocess

import h5py
import numpy as np
import pytest
import xarray
from harness import ROOT, assert_same_bits, read
from interruptions import attributes

SPRING = """model = { hamiltonian = "(p_r^2 + p_theta^2/r^2)/2 + coordinate*(r - 1)^2";
    coordinates = ["r", "theta"]; momenta = ["p_r", "p_theta"]; parameters = { coordinate = 1; };
    angles = ["theta"]; };
    initial = { q = [1, 0]; p = [0, 1]; }; method = "rk4"; time = { step = 0.05; end = 20; };
    output = { interval = 0.25; };
    ensemble = { sweep = ( { key = "initial.p[1]"; values = [1, 2]; } ); };"""


def builtin(name, dof, keys=""):
    return f"""model = {{ name = "{name}"; {keys} }}; method = "rk4";
        initial = {{ q = {[0.1] * dof}; p = {[0.0] * dof}; }};
        time = {{ step = 0.1; steps = 1; }};"""


def described(data, coordinate="coordinate"):
    names = [[name.decode() for name in data[key]] for key in (coordinate, "coordinate.momentum")]
    return [*names, list(data["coordinate.angle"])]


def test_names_reach_the_file_and_xarray_but_not_the_csv(hamsim):
    data = hamsim.run(SPRING)
    assert described(data) == [["r", "theta"], ["p_r", "p_theta"], [0, 1]]
    with xarray.open_dataset(hamsim.folder / "test.h5", engine="netcdf4") as opened:
        theta = opened.swap_dims(dof="coordinate").q.sel(coordinate="theta")
        np.testing.assert_array_equal(theta, data["q"][..., 1])
        assert theta.max() > 2 * np.pi
    assert ",q0,q1,p0,p1," in hamsim("export", "test.h5").stdout
    assert "theta (mod 2π)" in hamsim("plot", "test.h5", "--kind", "orbit").stdout


def test_a_swept_key_may_be_called_coordinate(hamsim):
    data = hamsim.run(SPRING.replace("initial.p[1]", "model.coordinate"))
    assert list(data["coordinate"]) == [1, 2]
    assert described(data, "coordinate.name")[0] == ["r", "theta"]
    assert "p_r" in hamsim("plot", "test.h5", "--kind", "phase").stdout


def test_names_survive_shards_compression_and_other_angles(hamsim):
    whole = hamsim.run(SPRING)
    for shard, angles in enumerate(["r", "[]"]):
        run = ["run", "test.cfg", "--shard", f"{shard}/2", "-o", f"{shard}.h5"]
        hamsim(*run, "--set", "time.end=10", "--set", f"model.angles={angles}")
    hamsim("merge", "0.h5", "1.h5", "-o", "a.h5")
    assert described(read(hamsim.folder / "a.h5")) == [*described(whole)[:2], [1, 0]]
    done = hamsim("run", "test.cfg", "-o", "a.h5", "--resume", "--set", "output.compression=1")
    assert "resuming" in done.stderr
    assert_same_bits(read(hamsim.folder / "a.h5"), whole)


@pytest.mark.parametrize(
    "name, keys, angles",
    [
        ("pendulum", "", [1]),
        ("pendulum", "angles = [];", [0]),
        ("double_pendulum", "", [1, 1]),
        ("oscillator", "", [0, 0]),
        ("oscillator", 'angles = ["q0", "q[2]"];', [1, 0, 1]),
        ("oscillator", 'angles = "q";', [1, 1, 1]),
    ],
)
@pytest.mark.sanitized
def test_angles_of_models_without_names(hamsim, name, keys, angles):
    numbered = [[f"{letter}{i}" for i in range(len(angles))] for letter in "qp"]
    assert described(hamsim.run(builtin(name, len(angles), keys))) == [*numbered, angles]


def test_a_large_system_has_only_the_attributes(hamsim):
    assert "coordinate" not in hamsim.run(builtin("oscillator", 10001, 'angles = "q10000";'))
    assert attributes(hamsim.folder / "test.h5")["angles"] == "q[10000]"
    hamsim.run(builtin("oscillator", 10000))
    planned = hamsim.json("run", "test.cfg", "--dry-run")["file_bytes"]
    assert 0.5 < (hamsim.folder / "test.h5").stat().st_size / planned <= 1


def test_unknown_angles_are_refused(hamsim):
    for config, words in [
        (SPRING.replace('= ["theta"]', '= ["r",\n"thta"]'), ["a.cfg:4", "did you mean theta?"]),
        (SPRING.replace('= ["theta"]', '= "q1"'), ["a.cfg:3", "has r,theta"]),
        (SPRING.replace('= ["theta"]', '= "p_theta"'), ["a.cfg:3", "is a momentum"]),
        (builtin("oscillator", 2, 'angles = "q[2]";'), ["a.cfg:1", "q0 to q1"]),
        (builtin("oscillator", 2, 'angels = "q";'), ["a.cfg:1", "did you mean angles?"]),
    ]:
        said = hamsim("run", hamsim.write("a.cfg", config), status=2).stderr
        assert all(word in said for word in words), said


WITH_A_PARAMETER = """
#include <hamsim/plugin.h>
#include <string.h>
#define AT int n, const double *k, double t, const double *q, const double *p
int hamsim_plugin_version(void) { return HAMSIM_PLUGIN_VERSION; }
void hamsim_plugin_parameters(char *text) { strcpy(text, "angles = 1"); }
double hamsim_plugin_energy(AT) { return (k[0] * q[0] * q[0] + p[0] * p[0]) / 2; }
void hamsim_plugin_dH_dq(AT, double *out) { out[0] = k[0] * q[0]; }
void hamsim_plugin_dH_dp(AT, double *out) { out[0] = p[0]; }
"""


def test_a_parameter_may_be_called_angles(hamsim):
    source = hamsim.write("a.c", WITH_A_PARAMETER)
    compiler = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include"]
    subprocess.run([*compiler, source, "-o", source.with_suffix(".so")], check=True)
    data = hamsim.run("""model = { library = "a.so"; angles = 6; }; initial = { q = 1; p = 0; };
                         method = "rk4"; time = { step = 0.1; steps = 1; };""")
    assert data["energy"][0, 0, 0] == 3 and list(data["coordinate.angle"]) == [0]


def test_names_that_do_not_fit_q_are_damage(hamsim):
    hamsim.run(SPRING)
    with h5py.File(hamsim.folder / "test.h5", "r+") as file:
        file.attrs["coordinate_names"] = "theta"
    assert "coordinate_names" in hamsim("plot", "test.h5", status=2).stderr
