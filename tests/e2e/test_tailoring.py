"""A run starts on general kernels, and changes to compiled ones that give the same bits."""

import os
import signal

import pytest
from conftest import best_isa
from harness import assert_same_bits
from interruptions import fault, running, wait_for

KEPLER = 'model = "kepler"; initial = { eccentricity = 0.6; };'
RING = """model = { name = "nbody"; masses = [1, 1e-3, 1e-4, 1]; };
    initial = { q = [0, 0, 0, 1, 0, 0, 0, 2, 0.1, 30, 0, 0];
                p = [0, 0, 0, 0, 1e-3, 0, -7e-5, 0, 0, 0, 0.2, 0]; };"""
DRIVEN = """model = { hamiltonian = "(1 + k*q^2)*p^2/2 + m*q^2 - q*sin(t)";
    parameters = { k = 1; m = 0.5; }; }; initial = { q = 1; p = 0; };"""
AUTOMATIC = '{ name = "gauss(8)"; step = "auto"; }, { name = "dop853"; step = "auto"; }'
MEGNO = 'indicators = ["megno"];'
EVENTS = 'events = ({ when = "sin(3*q) - 0.3"; }, { when = "p + 0.2"; direction = "rising"; });'


def sweep(key):
    return f'ensemble = {{ sweep = ({{ key = "{key}"; from = 1; to = 2; count = 27; }}); }};'


# The system, its methods, and the kernels: one for each method, and for its samples if steps vary.
CASES = {
    "one orbit": (KEPLER, '"rk5c", "mclachlan4", "pair(rk5b)", "gauss(9)"', 4),
    "ensemble": (KEPLER + sweep("model.mu"), '"rk4", "verlet", "pair(rk4)"', 3),
    "automatic": (KEPLER + sweep("model.mass"), AUTOMATIC, 4),
    "bodies": (RING, '"rk4", "blanes_moan4", ' + AUTOMATIC, 6),
    "any size": (
        'model = "oscillator"; initial = { q = [1, 2]; p = [0, 1]; };' + sweep("model.mass"),
        '"rk4"',
        1,
    ),
    "formula": (DRIVEN + sweep("model.k"), '"rk4", "gauss(2)"', 2),
    "scaled": (KEPLER, '{ name = "rk4"; step_scale = "q0^2 + q1^2"; }', 2),
    "reversible": (KEPLER + MEGNO, '{ name = "verlet"; step_scale = "q0^2 + q1^2"; }', 4),
    "events": (DRIVEN + EVENTS + sweep("model.k"), '"rk4"', 2),
    "indicators": (DRIVEN + MEGNO, '"gauss(2)"', 2),
    "flows": (RING.replace("1e-4, 1]", "1e-4, 1e-5]") + MEGNO, '"wisdom_holman"', 2),
    "wide": (DRIVEN + EVENTS + 'precision = "double-double";', '"gauss(3)"', 2),
}


def run(hamsim, config, tailor, **env):
    """Also counts the kernels in a cache of the test's own."""
    cache = hamsim.folder / "cache"
    data = hamsim.run(config, env={"HAMSIM_TAILOR": tailor, "XDG_CACHE_HOME": str(cache), **env})
    return data, len(list(cache.glob("hamsim/*.so")))


@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize("name", CASES)
def test_the_same_bits(hamsim, isa, name):
    system, methods, tailored = CASES[name]
    config = system + f"methods = ({methods}); time = {{ step = 0.03; end = 20; }};"
    general, before = run(hamsim, config, "never")
    special, after = run(hamsim, config, "always")
    assert after - before == tailored
    assert_same_bits(special, general)


SHORT = DRIVEN + 'methods = ("rk4", "rk5c"); time = { step = 0.03; end = 20; };'
ENDLESS = DRIVEN + 'method = "rk4"; time = { step = 0.03; end = 1e12; };'


def script(hamsim, body):
    path = hamsim.write("my-cc", f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def said(hamsim, config, **env):
    env = {"HAMSIM_TAILOR": "always", "XDG_CACHE_HOME": str(hamsim.folder / "cache"), **env}
    return hamsim("run", hamsim.write("test.cfg", config), "--force", env=env).stderr


def interrupted_once(hamsim, ready, **env):
    """Stops a run once `ready(pid)`, and checks what it leaves behind."""
    hamsim.write("tmp/keep", "")
    env |= {"XDG_CACHE_HOME": str(hamsim.folder / "cache"), "TMPDIR": str(hamsim.folder / "tmp")}
    with running(hamsim, "run", hamsim.write("long.cfg", ENDLESS), env=os.environ | env) as process:
        wait_for(lambda: ready(process.pid))
        process.terminate()
        assert process.wait(60) == 128 + signal.SIGTERM
    assert (hamsim.folder / "long.h5.ckpt").exists()
    assert os.listdir(hamsim.folder / "tmp") == ["keep"]


def test_a_long_run_changes_kernels_on_the_way(hamsim):
    def has_loaded(pid):
        with open(f"/proc/{pid}/maps") as maps:
            return "unit.so" in maps.read()

    interrupted_once(hamsim, has_loaded, HAMSIM_TAILOR="")
    assert len(list(hamsim.folder.glob("cache/hamsim/*.so"))) == 1


@pytest.mark.sanitized
def test_a_change_on_the_way_leaves_no_trace(hamsim):
    """The last run takes the kernels from the cache after its first rounds."""
    config = (
        DRIVEN + EVENTS + sweep("model.k") + 'method = "rk4"; time = { step = 0.03; end = 300; };'
    )
    general, _ = run(hamsim, config, "never")
    compiled, kernels = run(hamsim, config, "always")
    changed, _ = run(hamsim, config, "", HAMSIM_CC="no-such-compiler")
    assert kernels == 2
    assert_same_bits(compiled, general)
    assert_same_bits(changed, general)


def test_a_signal_does_not_wait_for_the_compiler(hamsim):
    marker = hamsim.folder / "started"
    stuck = script(hamsim, f'echo $$ > "{marker}"; exec sleep 1000')
    interrupted_once(
        hamsim, lambda _: marker.exists() and marker.read_text(), HAMSIM_CC=stuck, HAMSIM_TAILOR=""
    )
    assert not os.path.exists(f"/proc/{marker.read_text().strip()}")


def test_a_short_run_starts_no_compiler(hamsim):
    marker = hamsim.folder / "started"
    config = SHORT + EVENTS + MEGNO
    assert (
        said(hamsim, config, HAMSIM_TAILOR="", HAMSIM_CC=script(hamsim, f'touch "{marker}"')) == ""
    )
    assert not marker.exists()


def test_the_cache_serves_another_threshold_on_a_machine_without_a_compiler(hamsim):
    assert said(hamsim, SHORT + EVENTS) == ""
    edited = SHORT + EVENTS.replace("0.3", "0.4")
    assert said(hamsim, edited, PATH="/nowhere", CC="", HAMSIM_CC="") == ""
    assert_same_bits(hamsim.read("test.h5"), run(hamsim, edited, "never")[0])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (None, "would be faster with a compiler"),
        ("--no-such-flag", "slower general kernels"),
        ("-fassociative-math -fno-signed-zeros -fno-trapping-math", "reorders sums"),
        ("-freciprocal-math", "multiplies by reciprocals"),
        ("-fno-signed-zeros", "the sign of zero"),
        ("-ffp-contract=fast", "fuses products"),
        ("-ffast-math", "slower general kernels"),
    ],
)
def test_without_a_sound_compiler_only_the_speed_changes(hamsim, flags, message):
    if flags == "-ffp-contract=fast" and os.environ.get("HAMSIM_ISA", best_isa()) == "baseline":
        pytest.skip("needs fused instructions")
    compiler = script(hamsim, f'exec cc "$@" {flags}') if flags else "no-such-compiler"
    assert said(hamsim, SHORT, HAMSIM_CC=compiler).count(message) == 1
    assert not list(hamsim.folder.glob("cache/hamsim/*.so"))
    assert_same_bits(hamsim.read("test.h5"), run(hamsim, SHORT, "never")[0])


def test_folders_that_forbid_running_code(hamsim):
    assert (
        said(
            hamsim, SHORT, **fault("", clock=1) | {"FAULT_NO_EXEC": "1", "HAMSIM_TAILOR": "always"}
        )
        == ""
    )
    assert len(list(hamsim.folder.glob("cache/hamsim/*.so"))) == 2
