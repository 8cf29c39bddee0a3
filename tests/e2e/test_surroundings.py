"""What the environment, the file system and the compiler's flags must not change."""

import shutil

import pytest
from harness import ROOT, assert_same_bits
from interruptions import ENDLESS, SWEEP, fault, running, wait_for

FORMULA = """
model = { hamiltonian = "p^2/2 + (q + 0.1)^4/3 + 0.3*q"; }; initial = { q = 1; p = 0; };
method = "rk4"; time = { step = 0.05; end = 20; }; output = { samples = 4; };
"""


@pytest.mark.parametrize("locking", ["TRUE", "BEST_EFFORT"])
def test_a_live_result_is_read_although_hdf5_is_told_to_lock(hamsim, monkeypatch, locking):
    monkeypatch.setenv("HDF5_USE_FILE_LOCKING", locking)
    with running(hamsim, "run", hamsim.write("a.cfg", ENDLESS)):
        wait_for((hamsim.folder / "a.h5").exists)
        assert not hamsim.json("summary", "a.h5")["complete"]


def test_hdf5s_default_driver_is_not_used(hamsim):
    """HDF5 reads the variable from 1.13 on."""
    assert_same_bits(hamsim.run(SWEEP, env={"HDF5_DRIVER": "split"}), hamsim.run(SWEEP))


def test_a_file_system_without_fallocate(hamsim):
    lacking = {**fault("", clock=1), "FAULT_NO_FALLOCATE": "1"}
    assert_same_bits(hamsim.run(SWEEP, env=lacking), hamsim.run(SWEEP))


@pytest.mark.parametrize("flags", ["-march=native", "-Ofast -ffast-math -ffp-contract=fast"])
def test_the_compilers_flags_change_no_bit(hamsim, monkeypatch, flags):
    monkeypatch.setenv("HAMSIM_ISA", "baseline")
    assert_same_bits(hamsim.run(FORMULA, env={"HAMSIM_CC": f"cc {flags}"}), hamsim.run(FORMULA))


@pytest.mark.parametrize("compiler", ["cc", "clang"])
def test_a_model_whose_path_has_a_quote(hamsim, monkeypatch, compiler):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    monkeypatch.setenv("HAMSIM_CC", compiler)
    monkeypatch.setenv("HAMSIM_ISA", "baseline")
    hamsim.write('say "a"/m.c', '#include "part.h"')
    part = hamsim.write('say "a"/part.h', (ROOT / "models/pendulum.c").read_text())
    config = hamsim.write('say "a"/a.cfg', "model = { source = m.c; }" + FORMULA.split("};", 1)[1])
    assert hamsim.run(config)["energy_error_max"].max() < 1e-5
    for changed in (part, part.with_name("m.c")):
        changed.write_text(f"#error {changed.stem} was read again")
        assert f"{changed.stem} was read again" in hamsim("run", config, status=2).stderr


def test_a_command_typed_in_an_interactive_slurm_job_is_no_rank(hamsim):
    shell = {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "4000", "SLURM_TASK_PID": "1"}
    assert hamsim.run(SWEEP, env=shell)["q"].shape[2] == 11
