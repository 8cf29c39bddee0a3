"""Configs and tables as people save them, through the real command."""

import re
import shutil
import subprocess

import h5py
import numpy as np
import pytest
from harness import CONFIGS, ROOT, assert_close, assert_same_bits, read

pytestmark = pytest.mark.sanitized

ORBIT = """# José's orbit
model = { name = "kepler"; mu = 1.5; };
initial = { q = [0.4, -0.1]; p = [0, 2]; };
methods = ( "rk4", { name = "pair(rk4)"; step = 0.02; } );
time = { step = "2*pi/200"; start = -1; end = 3; };
output = { samples = 7; };
"""

FORMULA = """model = {
    hamiltonian = "(p1^2 + p2^2)/2 + V";
    coordinates = ["q1", "q2"]; momenta = ["p1", "p2"];
    parameters = { energy = 1; q0 = 0; };
    definitions = { V = "energy * (q1^2 + (q2 - q0)^2)/2"; };
};
initial = { q = [1, 0]; p = [0, 1]; };
method = "verlet";
time = { step = 0.1; steps = 5; };
"""


def test_a_config_from_a_word_processor_gives_the_same_bits(hamsim):
    typeset = re.sub(r'"(.*?)"', "\u201c\\1\u201d", ORBIT).replace("-", "\u2212")
    typeset = typeset.replace(" = ", "\u00a0= ").replace("\n", "\r\n")
    clean = hamsim.run(ORBIT)
    for saved in typeset.encode("utf-16"), typeset.encode("utf-8-sig"), ORBIT.encode("cp1252"):
        assert_same_bits(hamsim.run(hamsim.write("déjà vu/a b.cfg", saved)), clean)


def test_a_locale_with_decimal_commas_changes_nothing(hamsim):
    folder = hamsim.folder
    command = ["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / "de_DE"]
    if not shutil.which("localedef") or subprocess.run(command, capture_output=True).returncode:
        pytest.skip("cannot make a German locale")
    # With LOCPATH set, glibc's newlocale leaks its search path.
    german = {"LOCPATH": str(folder), "LC_ALL": "de_DE", "ASAN_OPTIONS": "detect_leaks=0"}
    assert_same_bits(hamsim.run(ORBIT, env=german), hamsim.run(ORBIT))


def test_the_stored_config_reproduces_the_file_from_elsewhere(hamsim):
    hamsim.write("in/states.csv", "P1;p0;Q0;q1\n2;0;0,4;0\n1;0,1;1;0\n")
    hamsim.write("in/parts/orbit.cfg", ORBIT)
    config = '@include "parts/orbit.cfg"\nensemble = { file = "states.csv"; };'
    first = hamsim.run(
        hamsim.write("in/main.cfg", config),
        *("--set", "model.mass=0.1+0.2/3"),
        *("--set", "ensemble.sweep={key=model.mu; from=1; to=pi; count=4}"),
        *("--set", "ensemble.perturb={count=3; scale=1e-9}"),
    )
    assert first["q"].shape == (8, 2, 24, 2)
    assert_close(first["q"][0, 0, :, 0], np.repeat([0.4, 1], 12), atol=1e-9)
    assert (first["mu"][0], first["mu"][-1]) == (1, np.pi)
    with h5py.File(hamsim.folder / "test.h5") as file:
        again = hamsim.write("elsewhere/again.cfg", file.attrs["config"])
    assert_same_bits(hamsim.run(again), first)


def test_the_output_is_named_after_the_config_in_the_working_directory(hamsim):
    hamsim("run", hamsim.write("in/orbit.v2.cfg", ORBIT))
    assert read(hamsim.folder / "orbit.v2.h5")["time"][-1] == 3


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [("mu", "nu", 2), ("kepler", "keplr", 2), ("rk4", "rk44", 4), ("samples", "sampels", 6)],
)
def test_a_misspelling_is_refused_before_any_file_is_touched(hamsim, right, wrong, line):
    hamsim.write("a.cfg", ORBIT.replace(right, wrong, 1))
    hamsim.write("a.h5", "earlier")
    message = hamsim("run", "a.cfg", "--force", status=2).stderr
    assert re.search(f'a.cfg:{line}: .*{wrong}.*did you mean "?{right}', message)
    assert sorted(path.name for path in hamsim.folder.iterdir()) == ["a.cfg", "a.h5"]
    assert (hamsim.folder / "a.h5").read_text() == "earlier"


def test_swept_names_give_way_to_the_files_own(hamsim):
    keys = ["model.energy", "model.parameters.q0", '"initial.q[0]"']
    sweeps = ",".join(f"{{key={key}; values={i + 2}}}" for i, key in enumerate(keys))
    data = hamsim.run(FORMULA, "--set", f"ensemble.sweep={sweeps}")
    assert (data["model_energy"], data["q0"], data["initial_q0"]) == (2, 3, 4)
    assert data["energy"][0, 0, 0] == 1 / 2 + 2 * (4**2 + 3**2) / 2


@pytest.mark.parametrize("header", ["q0,q1,p0,p1", "q1,q2,p1,p2"])
def test_a_formulas_table_takes_either_kind_of_name(hamsim, header):
    hamsim.write("s.csv", f"{header}\n1,2,3,4\n")
    data = hamsim.run(FORMULA, "--set", "ensemble.file=s.csv")
    assert [*data["q"][0, 0, 0], *data["p"][0, 0, 0]] == [1, 2, 3, 4]


def test_a_fault_in_a_formula_names_its_own_line(hamsim):
    hamsim.write("a.cfg", FORMULA.replace("energy *", "enrgy *"))
    assert "a.cfg:5: model.definitions.V: " in hamsim("run", "a.cfg", status=2).stderr


def test_every_example_is_listed_and_printed(hamsim):
    listing = hamsim("list", "examples").stdout
    for path in CONFIGS.glob("*.cfg"):
        text = path.read_text()
        assert text.startswith("# ")
        assert re.search(rf"  {path.stem} +{re.escape(text.splitlines()[0][2:])}\n", listing)
        assert hamsim("example", path.stem).stdout == text
    assert "did you mean kepler?" in hamsim("example", "keplr", status=2).stderr


@pytest.mark.parametrize("name", ["kepler", "pendulum", "oscillator", "henon_heiles", "ensemble"])
def test_a_basic_example_runs_without_a_warning(hamsim, name):
    done = hamsim("run", CONFIGS / f"{name}.cfg", "--set", "time.end=5", "--quiet")
    assert done.stderr == ""
    assert not read(hamsim.folder / f"{name}.h5")["status"].any()


def test_list(hamsim):
    everything = hamsim("list").stdout
    for topic, word in ("models", "semi_major_axis = 1"), ("methods", "gauss(s)"):
        part = hamsim("list", topic).stdout
        assert word in part and part in everything
    assert "did you mean models?" in hamsim("list", "modles", status=2).stderr


def test_the_manual_has_every_key():
    table = (ROOT / "engine/config/keys.c").read_text()
    manual = (ROOT / "docs/config.md").read_text().replace("[i]", "").replace("NAME", "*")
    of_bodies = re.findall(r"`(\w+)`", (ROOT / "docs/planets.md").read_text())
    manual += "".join(f"`initial.bodies.{name}`" for name in of_bodies)
    keys = re.findall(r'\{"([^"]+)", HS_KEY_(?!GROUP)', table)
    assert len(keys) > 30
    assert [key for key in keys if f"`{key}`" not in manual] == []
