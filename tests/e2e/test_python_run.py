"""hamsim.run: Python's values arrive as they are, and the result is the command's."""

import locale
import os
import signal
import subprocess
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import sympy
from digits import assert_digits, joined, mp
from harness import CONFIGS, assert_close, assert_same_bits
from interruptions import SWEEP, fault, wait_for
from package import SPRING, hs, in_scratch, output_of, python  # noqa: F401

Q = sympy.Symbol("q")


def test_a_config_gives_the_bits_of_the_command(hamsim):
    expected = hamsim.run(SWEEP, "--set", "time.end=10", "--set", "ensemble.sweep.count=3")
    data = hs.run("test.cfg", set={"ensemble.sweep.count": 3}, time={"end": 10})
    numbers = {name: values for name, values in expected.items() if values.dtype != object}
    assert_same_bits({name: data[name].values for name in numbers}, numbers)
    assert Path(data.encoding["source"]) == hamsim.folder / "test.h5"
    assert hs.summary(data) == hamsim.json("summary", hamsim.folder / "test.h5")


def test_keywords_keep_the_rest_of_a_config_but_replace_its_lists():
    Path("a.cfg").write_text(
        "model = { name = kepler; mu = 4; }; initial = { q = [1, 0]; p = [0, 2]; };"
        "method = { name = rk4; step = 0.5; }; time = { end = 1; }; output = { samples = 7; };"
    )
    data = hs.run("a.cfg", model="kepler", output={}, method={"name": "rk4"}, time={"step": 0.01})
    assert (data.energy[0].item(), data.sizes["time"], data.step.item()) == (-2, 8, 0.01)


def test_keywords_give_the_bits_of_the_command_and_leave_no_file(hamsim, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(hamsim.folder))
    data = hs.run(
        model={"name": "kepler"},
        methods=["rk4", "verlet", {"name": "gauss(2)", "step": None}],
        time={"step": 0.03, "end": 100},
        output={"interval": 2.5},
        ensemble={"sweep": [{"key": "initial.eccentricity", "from": 0, "to": 0.6, "count": 11}]},
    )
    assert not os.listdir()
    assert data.q.values.tobytes() == hamsim.run(SWEEP)["q"].tobytes()
    assert hs.summary(data)["members"] == 11


def test_numbers_of_any_type_and_stride_pass_exactly():
    random = np.random.default_rng(1)
    q = (random.normal(size=400) * 10.0 ** random.integers(-140, 140, 400))[::-2]
    p = random.normal(size=200).astype(">f4")
    data = hs.run(**SPRING | {"initial": {"q": q, "p": p}})
    assert np.array_equal(data.q[0, 0, 0], q) and np.array_equal(data.p[0, 0, 0], p)
    odd = [np.float16(0.1), np.uint8(3), Fraction(1, 3), Decimal("0.1"), np.longdouble(1) / 7]
    odd += [sympy.sqrt(2), sympy.Float(0.1 + 0.2), np.array(2.5), 5e-324]
    data = hs.run(**SPRING | {"initial": {"q": odd, "p": 0}})
    assert data.q[0, 0, 0].values.tobytes() == np.array([float(x) for x in odd]).tobytes()


@pytest.mark.parametrize("name", ['a"; time = 1; #.h5', "é “x” \\n\n@include.h5", "\udcff−.h5"])
def test_text_stays_text(name):
    hs.run(**SPRING, output={"file": Path(name)})
    assert name in os.listdir()
    os.remove(name)
    Path("a.cfg").write_text(SWEEP)
    hs.run("a.cfg", set={"output.file": name, "time.end": 5})
    assert name in os.listdir()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"time": {"stpe": 0.1, "end": 1}}, '^time: unknown key "stpe"; did you mean step'),
        ({"time": {"end": '1"; step = "0.1'}}, "^time.end"),
        ({"time": {"end = 1; step": 0.1}}, "not the name of a key"),
        ({"set": {"time.end=1 #": 2}}, "not a key"),
        ({"time": {"end": float("nan")}}, "time.end"),
        ({"time": {"end": np.timedelta64(3, "s")}}, "not a real number"),
        ({"initial": {"q": [1j], "p": 0}}, "initial.q: 1j is not a real number"),
        ({"initial": {"q": np.ma.masked_equal([1, 2], 2), "p": 0}}, "not a real number"),
        ({"model": "kep\0ler"}, "NUL"),
        ({"model": {"hamiltonian": sympy.Symbol("p+q")}}, "needs a name"),
        ({"model": {"hamiltonian": sympy.I * sympy.Symbol("q")}}, "cannot hold I"),
        ({"model": {"hamiltonian": sympy.Symbol("e") ** -Q}}, '"e"'),
        ({"model": {"hamiltonian": Q - sympy.Function("q")("t")}}, "two different variables"),
        ({"model": {"hamiltonian": sympy.Sum(Q, ("i", 5, 1))}}, "reversed"),
        ({"ensemble": {"q": np.ones(3), "p": np.ones((3, 1))}}, "shape"),
        ({"ensemble": {"q": [1, np.inf], "p": 0}}, r"q\[0\] of member 1"),
        ({"ensemble": {"q": [[1], [1, 2]], "p": 0}}, "rows of one length"),
        ({"ensemble": {"q": [1]}}, "both q and p"),
        ({"resume": True}, "only a run with a file"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(hs.InputError, match=message):
        hs.run(**SPRING | change)


def test_a_sympy_expression_keeps_its_meaning():
    t, i, k = sympy.symbols("t i k")
    q, p, x = sympy.IndexedBase("q"), sympy.IndexedBase("p"), sympy.Function("x")(t)
    wall = sympy.Piecewise(
        (x**4, (x > 1) & (x < 3) | sympy.Eq(k, 0)), (0, x < 0), (sympy.E * x, True)
    )
    energy = (
        sympy.Sum(p[i] ** 2 / 2 + (q[i] - q[sympy.Mod(i + 1, 3)]) ** 2, (i, 0, 2))
        + wall
        + sympy.Sum(sympy.Heaviside(i - 2) + sympy.Heaviside(i - 1, 0), (i, 0, 3))
        + sympy.Piecewise((7, ~((x > 1) & (k < 2))), (0, True))
        + (0.1 + 0.2) * sympy.Max(x, k) * abs(x) ** sympy.Rational(-3, 2)
        - sympy.Heaviside(x) * sympy.sinc(x) / (2 * k)
    )
    at = {q[0]: 2, q[1]: 1, q[2]: 5, p[0]: 1, p[1]: 2, p[2]: 3, x: 2, k: 3}
    model = {"coordinates": "q[3]", "momenta": "p[3]", "definitions": {"x": q[0]}}
    data = hs.run(
        model=model | {"hamiltonian": energy, "parameters": {k: 3}},
        initial={"q": [2, 1, 5], "p": sympy.Matrix([1, 2, 3])},
        method="rk4",
        time={"step": 1e-3, "steps": 1},
    )
    assert_close(data.energy[0].item(), float(energy.doit().subs(at)), rtol=1e-15)


def test_an_ensemble_from_arrays_is_that_of_a_table(hamsim):
    states = np.asfortranarray([[1, 0, 0, 1], [0.4, 0, 0, 2], [2, 1, 0, 0.5]])
    np.savetxt("a.csv", states, header="q0 q1 p0 p1", comments="")
    orbits = {"model": "kepler", "time": {"end": 3}}
    given = hs.run(**orbits, ensemble={"q": states[:, :2], "p": states[:, 2:]})
    assert given.q.equals(hs.run(**orbits, ensemble={"file": "a.csv"}).q)
    assert np.array_equal(given.p[0, 0], states[:, 2:])


def test_a_failed_member_is_a_warning_and_costs_the_others_nothing():
    ensemble = {"q": [[1, 0], [1, 0]], "p": [[0, 1], [0, 0]]}  # a circle, and a fall
    with pytest.warns(hs.RunWarning, match="member 1") as caught:
        data = hs.run(model="kepler", ensemble=ensemble, time={"end": 3})
    assert caught[0].filename == __file__
    assert data.status.values.tolist() == [[0, 3]]
    assert_close(data.q[-1, 0, 0], [np.cos(3), np.sin(3)], atol=1e-14)


def test_the_warnings_of_a_run_become_pythons():
    with pytest.warns(hs.RunWarning, match="step"):
        hs.run(CONFIGS / "kepler.cfg", method="verlet", time={"step": 0.5, "end": 20})


def test_a_methods_report_is_the_commands(hamsim):
    assert hs.method("pair(rk5c)") == hamsim.json("method", "pair(rk5c)")
    with pytest.raises(hs.InputError, match="rk5c"):
        hs.method("rk5cc")


def test_a_locale_with_decimal_commas_is_kept_and_changes_nothing(tmp_path, monkeypatch):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE"], check=True)
    expected, before = hs.run(**SPRING), locale.setlocale(locale.LC_NUMERIC)
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    locale.setlocale(locale.LC_NUMERIC, "de_DE")
    try:
        data = hs.run(**SPRING)
        assert hs.summary(data)["methods"][0]["step"] == 0.1
        assert locale.str(0.5) == "0,5"
    finally:
        locale.setlocale(locale.LC_NUMERIC, before)
    assert data.q.equals(expected.q) and data.config == expected.config


INTERRUPTED = """
import hamsim, os
keys = dict(model="kepler", initial={"eccentricity": 0.3}, method="rk4",
            output={"file": "a.h5", "interval": 1000}, checkpoint={"every": 0})
try:
    hamsim.run(**keys, time={"step": 0.01, "end": 1e8}, progress=True)
except KeyboardInterrupt:
    part = hamsim.open("a.h5")
    time = {"step": 0.01, "end": part.time[-1].item() + 20000}
    resumed = hamsim.run(**keys, time=time, resume=True)
    print(part.complete, part.sizes["time"] == part.rows, resumed.complete,
          resumed.q[:part.rows].equals(part.q), part.rows < resumed.rows)
orbit = hamsim.Integrator("kepler", q=[1, 0], p=[0, 1])
try:
    open("integrating", "w").close()
    orbit.integrate(1e10)
except KeyboardInterrupt:
    print(orbit.t < 1e10)
"""


def test_ctrl_c_stops_a_run_which_can_be_resumed():
    def hear_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    quick = {"HAMSIM_TAILOR": "never", "PYTHONWARNINGS": "ignore"}
    with python(INTERRUPTED, quick, preexec_fn=hear_ctrl_c) as process:
        try:
            assert "%" in process.stderr.read(20)  # the bar
            process.send_signal(signal.SIGINT)
            wait_for(Path("integrating").exists)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0].split() == "0 True 1 True True True".split()
        finally:
            process.kill()


POOLS = """
import multiprocessing, hamsim

def last(q):
    ensemble = {"q": [q] * 99, "p": 0}
    return hamsim.run(model="oscillator", ensemble=ensemble, time={"end": 2}, threads=2)

if __name__ == "__main__":
    expected = last(3)
    for way in ("fork", "spawn"):
        with multiprocessing.get_context(way).Pool(1) as pool:
            data = pool.map(last, [2, 3])[1]
        print(data.q.equals(expected.q), hamsim.summary(data)["members"])
"""


def test_results_come_back_from_other_processes():
    assert output_of(POOLS).split() == ["True", "99"] * 2


FULL_DISK = """
import hamsim, h5py
try:
    hamsim.run("a.cfg")
except OSError as error:
    print(error, h5py.h5f.get_obj_count(types=h5py.h5f.OBJ_FILE))
"""


@pytest.mark.parametrize("at", [3, 40, 150])
def test_a_full_disk_is_an_error_and_the_host_ends_well(at):
    Path("a.cfg").write_text(SWEEP)
    said = output_of(FULL_DISK, fault("full", at=at, call="pwrite", clock=1))
    assert "No space left" in said and said.split()[-1] == "0"


def test_double_double_keeps_the_digits_of_every_kind_of_number():
    third = Fraction(1, 3)
    keys = {"precision": "double-double", "model": "kepler", "time": {"end": Decimal("0.1")}}
    data = hs.run(**keys, ensemble={"q": [[third, Decimal("0.7")]], "p": [[0, sympy.sqrt(2)]]})
    values = {name: data[name].values for name in ("q", "q_low", "p", "p_low", "time", "time_low")}
    assert_digits(joined(values, "q")[0, 0, 0], [mp.mpf(1) / 3, mp.mpf("0.7")], atol=1e-32)
    assert_digits(joined(values, "p")[0, 0, 0, 1], mp.sqrt(2), atol=1e-31)
    assert_digits(joined(values, "time")[-1], mp.mpf("0.1"), atol=1e-32)
    start = hs.run(**keys, initial={"q": [mp.mpf(1) / 3, 1], "p": 0}).isel(
        time=0, method=0, member=0
    )
    assert start.q_low[0] == data.q_low[0, 0, 0, 0]
    last = data.isel(time=-1, method=0)
    later = hs.run(**keys, ensemble={name: last[name] for name in ("q", "p", "q_low", "p_low")})
    assert later.q_low[0, 0].values.tobytes() == last.q_low.values.tobytes()
