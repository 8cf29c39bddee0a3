"""JSON is UTF-8, and names need not be."""

import os
import re

import h5py
import pytest
from harness import ROOT

pytestmark = pytest.mark.sanitized

ORBITS = """model = "kepler"; initial = { eccentricity = 0.9; };
    method = "rk4"; time = { step = 0.5; steps = 20; };
    ensemble = { sweep = { key = "model.mu"; values = [1, 2]; }; };"""


# Latin-1 beside UTF-8, a sequence that is cut short, a surrogate, and an overlong slash.
@pytest.mark.parametrize(
    ("name", "shown"),
    [(b"caf\xe9 \xc3\xa9", "caf? é"), (b"\xe2\x82", "??"), (b"\xed\xa0\x80\xc0\xaf", "?????")],
)
def test_a_file_name_keeps_all_but_its_bad_bytes(hamsim, name, shown):
    hamsim.write("a.cfg", ORBITS)
    path = os.fsdecode(name + b".h5")
    run = ("run", "a.cfg", "-o", path)
    for command in (*run, "--dry-run"), run, ("summary", path):
        report = hamsim.json(*command, errors="replace")
        assert report["file"] == shown.replace("?", "\ufffd") + ".h5"


def test_names_within_a_file(hamsim):
    hamsim.run(ORBITS)
    path = hamsim.folder / "test.h5"
    with h5py.File(path, "r+") as file:
        file["method"][0] = b"rk\xff"
        file.attrs.create("model", b"k\xe9pler", dtype=h5py.string_dtype())
    report = hamsim.json("summary", path, errors="replace")
    assert report["model"] == "k\ufffdpler"
    assert report["methods"][0]["name"] == report["warnings"][0]["method"] == "rk\ufffd"


def test_every_string_is_made_in_one_place():
    for path in (ROOT / "tools/cli").glob("*.c"):
        assert path.name == "command.c" or not re.search(
            r"json_s(tring|printf)\(", path.read_text()
        )
