"""model.source and model.library: loading, the checks on them, and the cache."""

import os
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from harness import ROOT, assert_close, assert_same_bits, read

RUN = 'method = "rk4"; time = { step = 0.05; end = 2; }; output = { samples = 4; };'
SWING = "q = [1]; p = [0];"
CLANG = shutil.which("clang") or shutil.which("clang-14")


@pytest.fixture(autouse=True)
def quick_to_compile(monkeypatch):
    monkeypatch.setenv("HAMSIM_ISA", "baseline")


def config(model, initial=SWING):
    return f"model = {{ {model} }}; initial = {{ {initial} }}; {RUN}"


def built_in(name, *edits):
    text = (ROOT / "models" / f"{name}.c").read_text()
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def check(hamsim, source, initial=SWING, keys="", status=0):
    hamsim.write("mine.c", source)
    path = hamsim.write("a.cfg", config(f'source = "mine.c"; {keys}', initial))
    return hamsim("run", path, "--dry-run", status=status).stderr


STARTS = {
    "kepler": [
        ("", "eccentricity = 0.9999;"),
        ("mass = 6e24; mu = 1.3e20;", "q = [1.5e11, 0, 0]; p = [0, 0, 0];"),
    ],
    "pendulum": [
        ("", "q = [0]; p = [0];"),
        ("", 'q = ["pi"]; p = [0];'),
        ("", "q = [1e6]; p = [1e-9];"),
    ],
    "oscillator": [("mass = 1e-30; stiffness = 1e3;", "q = [0, 0]; p = [1e-24, 0];")],
    "henon_heiles": [("", "q = [0, 1]; p = [0, 0];")],
    "double_pendulum": [
        ("", "q = [0, 0]; p = [3.873, 3.873];"),
        ("", "q = [1e-8, 0]; p = [0, 0];"),
    ],
    "fput": [("alpha = 1; beta = 2;", "particles = 1000;"), ("", "particles = 96; amplitude = 0;")],
    "nbody": [("", f"q = {np.sin(np.arange(120) ** 2).tolist()}; p = {[0] * 120};")],
}


def test_every_built_in_model_is_tried_as_a_source():
    names = {path.stem for path in (ROOT / "models").glob("*.c")}
    assert names == STARTS.keys()


@pytest.mark.parametrize("name", STARTS)
def test_correct_models_pass_however_they_are_scaled(hamsim, name):
    for keys, initial in STARTS[name]:
        check(hamsim, built_in(name), initial, keys)


def test_the_solar_system_gives_the_same_bits_from_source(hamsim):
    text = (ROOT / "tests/fixtures/solar_system_by_momenta.cfg").read_text()
    copy = text.replace('name = "nbody"', f'source = "{ROOT}/models/nbody.c"')
    short = ("--set", "time.end=1e4", "--set", "output.samples=4")
    assert_same_bits(hamsim.run(copy, *short), hamsim.run(text, *short))


def model_of(energy, dH_dq, dH_dp="p", dH_dt=None, fields=""):
    def body(statement):
        return f"{{ const real q = x.q[0], p = x.p[0], t = x.t; {statement}; }}"

    return f"""#include <hamsim/model.h>
        HAMSIM_INLINE real energy(hamsim_point x) {body(f"return {energy}")}
        HAMSIM_INLINE void dH_dq(hamsim_point x, real *out) {body(f"*out = {dH_dq}")}
        HAMSIM_INLINE void dH_dp(hamsim_point x, real *out) {body(f"*out = {dH_dp}")}
        HAMSIM_INLINE real dH_dt(hamsim_point x) {body(f"return {dH_dt or 't'}")}
        static bool drift(int n, const double *k, long double t, double *q, double *p)
        {{ *q += t * *p; return true; }}
        static const hamsim_model_spec model = {{
            .name = "mine", .max_dof = 1, .energy = energy, .dH_dq = dH_dq, .dH_dp = dH_dp,
            {".dH_dt = dH_dt," if dH_dt else ""} {fields} }};
    """


@pytest.mark.parametrize(
    ("source", "starts"),
    [
        (model_of("p*p/2 - real_sqrt(1e-6 - q*q)", "q/real_sqrt(1e-6 - q*q)"), [0, 0.000999]),
        (model_of("p*p/2 + real_abs(q)", "real_select(q < 0, real_of(-1), real_of(1))"), [0]),
        (model_of("p*p/2 + (1 - real_cos(q)) + q*q", "real_sin(q) + 2*q"), [1e-3, 1e-6, 1e-9]),
        (model_of("p*p/2 + q + real_sin(1e5*q)/1e5", "1 + real_cos(1e5*q)"), [0, 3]),
        (model_of("p*p/2", "real_of(0)", fields=".exact = drift"), [1]),
    ],
    ids=["bounded", "kink", "cancellation", "ripple", "exact"],
)
def test_awkward_models_raise_no_false_alarm(hamsim, source, starts):
    for q in starts:
        check(hamsim, source, f"q = [{q}]; p = [0];")


@pytest.mark.parametrize(
    ("source", "initial", "message"),
    [
        (model_of("p*p/2 + q*q*q/3", "1.0001*q*q"), "q = [0]; p = [0];", r"dH_dq\[0\] is wrong"),
        (model_of("p*p + q", "real_of(1)"), SWING, r"dH_dp\[0\] is wrong"),
        (model_of("p*p/2", "q"), SWING, r"dH_dq\[0\] is wrong"),
        (model_of("p*p/2 + q*t", "t"), SWING, "depends on t, but the model has no dH_dt"),
        (model_of("p*p/2 + q*t", "t", dH_dt="-q"), SWING, "dH_dt is wrong"),
        (model_of("p*p/2 + q*p", "p", "p + q", fields=".separable = true"), SWING, "separable"),
        (model_of("p*p/2 + q*q/2", "q", fields=".exact = drift"), SWING, r"remove \.exact"),
        (
            built_in("henon_heiles", "real_fma(-b, b,", "real_fma(b, b,"),
            "q = [0.1, 0]; p = [0, 0];",
            r"dH_dq\[1\] is wrong",
        ),
        (
            built_in("pendulum", "w[0] = x.c[INVERSE_INERTIA]", "w[0] = x.k[MASS]"),
            SWING,
            r"inverse_mass\[0\] is wrong.*other values of the parameters",
        ),
        (built_in("fput", "out[x.n] = 0", ""), "particles = 99;", "padding"),
        (built_in("fput", "x.n + (x.first < x.n)", "x.n"), "particles = 96;", "span_energy"),
        (built_in("fput", "x.q + i + 1", "x.q + i"), "particles = 99;", "span_dH_dq disagrees"),
        (built_in("pendulum", ".dH_dq = dH_dq,", ""), SWING, r"has no \.dH_dq"),
        (built_in("pendulum", '"length"', '"mass"'), SWING, "name is taken"),
        (built_in("kepler", '"angular_momentum"', '"time"'), SWING, "cannot name an invariant"),
        ("#include <hamsim/model.h>\n\nreal f(real q) { return sine(q); }", SWING, r"mine\.c:3:"),
        ("int unrelated;", SWING, r"mine\.c must define"),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_a_mistake_is_named(hamsim, source, initial, message):
    assert re.search(message, check(hamsim, source, initial, status=2))


def test_a_small_error_is_found_in_the_solar_system(hamsim):
    """Only the pull between Neptune and Pluto is wrong: 1e-9 of the force on the Sun."""
    hamsim.write("mine.c", built_in("nbody", "= gm * m[j]", "= (i == 4 ? 0.0 : 1.0) * gm * m[j]"))
    text = (ROOT / "tests/fixtures/solar_system_by_momenta.cfg").read_text()
    path = hamsim.write("a.cfg", text.replace('name = "nbody"', 'source = "mine.c"'))
    assert re.search(r"dH_dq\[1[2-7]\] is wrong", hamsim("run", path, status=2).stderr)


def test_an_edited_copy_has_no_exact_solution(hamsim):
    hamsim.write("mine.c", built_in("pendulum"))
    models = ('source = "mine.c"; angles = "q";', 'name = "pendulum";')
    copy, original = (hamsim.run(config(model)) for model in models)
    del original["global_error"]
    assert_same_bits(copy, original)


class Compiler:
    """A compiler that counts its runs, and a cache of its own."""

    def __init__(self, hamsim, monkeypatch):
        self.log, self.cache = hamsim.write("runs", ""), hamsim.folder / "cache" / "hamsim"
        script = hamsim.write("my cc", f'#!/bin/sh\necho >> "{self.log}"\nexec cc "$@"\n')
        script.chmod(0o700)
        self.temporary = hamsim.folder / "tmp"
        self.temporary.mkdir()
        monkeypatch.setenv("HAMSIM_CC", str(script))
        monkeypatch.setenv("XDG_CACHE_HOME", str(self.cache.parent))
        monkeypatch.setenv("TMPDIR", str(self.temporary))

    def runs(self):
        count = len(self.log.read_text())
        self.log.write_text("")
        return count


@pytest.fixture
def compiler(hamsim, monkeypatch):
    monkeypatch.setenv("HAMSIM_TAILOR", "always")
    return Compiler(hamsim, monkeypatch)


FORMULA = config('hamiltonian = "p^2/2 + k*q^4"; parameters = { k = 1.5; };')


def test_the_cache_saves_compiling_and_survives_damage(hamsim, compiler):
    first = hamsim.run(FORMULA)
    assert compiler.runs() == 1
    hamsim.run(FORMULA, "--set", "model.parameters.k=2")
    assert compiler.runs() == 0
    assert all(p.stat().st_mode & 0o077 == 0 for p in [compiler.cache, *compiler.cache.iterdir()])

    for entry in compiler.cache.iterdir():
        os.truncate(entry, 5000)
    assert_same_bits(hamsim.run(FORMULA), first)
    assert compiler.runs() == 1

    compiler.cache.chmod(0o777)  # others could have put anything there
    assert_same_bits(hamsim.run(FORMULA), first)
    assert compiler.runs() == 1
    assert not list(compiler.temporary.iterdir())


def test_it_works_without_a_cache(hamsim, compiler):
    hamsim.write("cache", "a file, where the folder would go")
    assert hamsim.run(FORMULA)["energy_error_max"].max() < 1e-4


def test_concurrent_runs_share_a_cache(hamsim, compiler):
    path = hamsim.write("a.cfg", FORMULA)
    with ThreadPoolExecutor() as pool:
        list(pool.map(lambda i: hamsim("run", path, "-o", f"{i}.h5"), range(3)))
    for i in (1, 2):
        assert_same_bits(read(hamsim.folder / f"{i}.h5"), read(hamsim.folder / "0.h5"))
    assert [entry.suffix for entry in compiler.cache.iterdir()] == [".so"]


def test_an_included_header_is_part_of_the_key(hamsim, compiler):
    folder = "é $x #1 'a'"
    hamsim.write(f"{folder}/m.c", '#include "k.h"\n' + model_of("p*p/2 + K*q", "real_of(K)"))
    for k, runs in [(2, 3), (2, 0), (3, 3), (2, 0)]:
        hamsim.write(f"{folder}/k.h", f"#define K {k}.0\n")
        assert hamsim.run(config(f'source = "{folder}/m.c";'))["energy"][0, 0, 0] == k
        assert compiler.runs() == runs


def test_only_a_model_in_c_needs_a_compiler_and_only_once(hamsim, compiler):
    hamsim.write("m.c", model_of("p*p/2 + 2*q", "real_of(2)"))
    source, missing = config('source = "m.c";'), {"HAMSIM_CC": "no-such-compiler"}
    message = hamsim("run", hamsim.write("a.cfg", source), env=missing, status=1).stderr
    assert "no-such-compiler" in message and "apt install" in message
    assert_same_bits(hamsim.run(source), hamsim.run(source, env=missing))


@pytest.mark.skipif(not CLANG, reason="needs Clang")
def test_clang_gives_the_same_bits(hamsim, monkeypatch):
    expected = hamsim.run(FORMULA)
    monkeypatch.setenv("HAMSIM_CC", CLANG)
    cache = {"HAMSIM_TAILOR": "always", "XDG_CACHE_HOME": str(hamsim.folder / "cache")}
    assert_same_bits(hamsim.run(FORMULA, env=cache), expected)
    assert list(hamsim.folder.glob("cache/hamsim/*.so"))


def documented(language, marker):
    blocks = re.findall(f"```{language}\n(.*?)```", (ROOT / "docs/models.md").read_text(), re.S)
    return next(block for block in blocks if marker in block)


def test_the_documented_model_file_runs(hamsim):
    hamsim.write("duffing.c", documented("c", "hamsim_model_spec"))
    data = hamsim.run(config('source = "duffing.c"; beta = 2;'))
    assert_close(data["energy"], 1, rtol=1e-5)


def build_library(hamsim, *edits):
    text = documented("c", "hamsim_plugin_energy")
    for old, new in zip(edits[::2], edits[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    command = ["cc", "-shared", "-fPIC", f"-I{ROOT}/include", hamsim.write("lib.c", text), "-lm"]
    subprocess.run([*command, "-o", hamsim.folder / "mine.so"], check=True)


@pytest.mark.parametrize("separable", [True, False])
def test_a_library_agrees_with_the_built_in_model(hamsim, monkeypatch, separable):
    build_library(hamsim, "separable(void) { return 1", f"separable(void) {{ return {separable:d}")
    monkeypatch.delenv("HAMSIM_ISA")
    monkeypatch.setenv("HAMSIM_CC", "no-such-compiler")
    methods = '"rk4", "gauss(3)"' + (', "verlet"' if separable else "")
    sweep = 'ensemble = { sweep = ( { key = "model.gravity"; from = 1; to = 2; count = 9; } ); };'
    for ensemble in ("", sweep):
        actual, expected = (
            hamsim.run(config(m).replace('method = "rk4"', f"methods = ({methods})") + ensemble)
            for m in ('library = "mine.so"; mass = 2;', 'name = "pendulum"; mass = 2;')
        )
        for name in ("q", "p", "energy", "energy_error"):
            assert_close(actual[name], expected[name], atol=1e-13)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("sin(q[0])", "q[0]", "dH_dq[0] is wrong"),
        ("cos(q[0])", "cos(q[0]) + t", "no dH_dt"),
        ("return HAMSIM_PLUGIN_VERSION", "return 99", "version 99"),
        ("hamsim_plugin_dH_dp", "velocity", "does not export hamsim_plugin_dH_dp"),
        ("mass = 1,", "mass,", "NAME = VALUE"),
        ("dof(void) { return 1", "dof(void) { return 2", "2 degrees of freedom"),
    ],
)
def test_a_mistake_in_a_library_is_named(hamsim, old, new, message):
    build_library(hamsim, old, new)
    path = hamsim.write("a.cfg", config('library = "mine.so";'))
    assert message in hamsim("run", path, status=2).stderr


@pytest.mark.skipif(not shutil.which("gfortran"), reason="needs a Fortran compiler")
def test_a_library_may_be_fortran(hamsim):
    build_library(hamsim, "hamsim_plugin_dH_dq", "unused")
    sources = [hamsim.write("f.f90", documented("fortran", "dH_dq")), "lib.c", f"-I{ROOT}/include"]
    command = ["gfortran", "-shared", "-fPIC", *sources, "-o", "mine.so"]
    subprocess.run(command, cwd=hamsim.folder, check=True)
    actual, expected = (
        hamsim.run(config(m)) for m in ('library = "mine.so";', 'name = "pendulum";')
    )
    assert_close(actual["q"], expected["q"], atol=1e-14)


@pytest.mark.parametrize("key", ["source", "library"])
@pytest.mark.parametrize("name", ["missing", ".", "a.cfg"])
def test_a_wrong_file_is_refused(hamsim, key, name):
    path = hamsim.write("a.cfg", config(f'{key} = "{name}";'))
    assert "a.cfg:1" in hamsim("run", path, status=2).stderr
