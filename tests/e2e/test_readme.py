"""The README's lines work as they are pasted."""

import os
import re
import subprocess
from pathlib import Path

from harness import CONFIGS, HAMSIM, ROOT


def test_its_commands_work_in_a_checkout(tmp_path):
    """The checkout is a stand-in with this build, so tools/run has only the run left to do."""
    (tmp_path / "configs").symlink_to(CONFIGS)
    (tmp_path / "build").symlink_to(Path(HAMSIM).parent)
    lines = re.findall(
        r"^    ((?:tools/run|export|hamsim) .*)", (ROOT / "README.md").read_text(), re.M
    )
    assert len(lines) > 5
    script = "\n".join(lines).replace("tools/run", "build/hamsim run")
    env = {**os.environ, "PATH": "/usr/bin:/bin"}
    done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=env, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "drift.png").stat().st_size > 1000
