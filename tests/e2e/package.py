"""The Python package beside the command under test, and what its tests share."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import HAMSIM, SANITIZED

FOLDER = Path(HAMSIM).parent / "python"
if SANITIZED or not FOLDER.exists():
    pytest.skip("needs the library of a plain build", allow_module_level=True)
sys.path.insert(0, str(FOLDER))
os.environ["MPLBACKEND"] = "agg"

import hamsim as hs  # noqa: E402

__all__ = ["hs"]

SPRING = {"model": "oscillator", "initial": {"q": 1, "p": 0}, "time": {"step": 0.1, "end": 2}}


@pytest.fixture(autouse=True)
def in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def python(script, env=None, **options):
    """Starts a script in an interpreter of its own."""
    Path("script.py").write_text(script)
    return subprocess.Popen(
        [sys.executable, "script.py"],
        env={**os.environ, "PYTHONPATH": str(FOLDER), **(env or {})},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def output_of(script, env=None):
    with python(script, env) as process:
        out, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    return out
