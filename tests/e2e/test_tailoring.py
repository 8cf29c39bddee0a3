"""A kernel that is tailored to its method gives the bits of the general one."""

import pytest
from harness import assert_same_bits
from interruptions import fault

KEPLER = 'model = "kepler"; initial = { eccentricity = 0.6; };'
RING = """model = { name = "nbody"; masses = [1, 1e-3, 1e-4, 1]; };
    initial = { q = [0, 0, 0, 1, 0, 0, 0, 2, 0.1, 30, 0, 0];
                p = [0, 0, 0, 0, 1e-3, 0, -7e-5, 0, 0, 0, 0.2, 0]; };"""
DRIVEN = """model = { hamiltonian = "(1 + k*q^2)*p^2/2 + m*q^2 - q*sin(t)";
    parameters = { k = 1; m = 0.5; }; }; initial = { q = 1; p = 0; };"""
AUTOMATIC = '{ name = "gauss(8)"; step = "auto"; }, { name = "dop853"; step = "auto"; }'


def sweep(key):
    return f'ensemble = {{ sweep = ({{ key = "{key}"; from = 1; to = 2; count = 27; }}); }};'


# The system, its methods, and how many of them are tailored.
CASES = {
    "one orbit": (KEPLER, '"rk5c", "mclachlan4", "pair(rk5b)", "gauss(9)"', 4),
    "ensemble": (KEPLER + sweep("model.mu"), '"rk4", "verlet", "pair(rk4)"', 2),
    "automatic": (KEPLER + sweep("model.mass"), AUTOMATIC, 2),
    "bodies": (RING, '"rk4", "blanes_moan4", ' + AUTOMATIC, 4),
    "any size": (
        'model = "oscillator"; initial = { q = [1, 2]; p = [0, 1]; };' + sweep("model.mass"),
        '"rk4"',
        1,
    ),
    "formula": (DRIVEN + sweep("model.k"), '"rk4", "gauss(2)"', 2),
    "scaled": (KEPLER, '{ name = "rk4"; step_scale = "q0^2 + q1^2"; }', 1),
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


def test_a_long_run_changes_kernels_on_the_way_and_a_short_one_does_not(hamsim):
    config = KEPLER + 'method = "rk4"; time = { step = 0.03; end = 3e4; };'
    short, kernels = run(hamsim, config, "")
    assert kernels == 0
    slow_clock = {**fault("full", at=10**9, clock=1000), "HAMSIM_TAILOR": ""}
    long, kernels = run(hamsim, config, "", **slow_clock)
    assert kernels == 1
    assert_same_bits(long, short)


@pytest.mark.parametrize("compiler", ["no-such-compiler", "false"])
def test_without_a_compiler_only_the_speed_changes(hamsim, compiler):
    config = KEPLER + 'methods = ("rk4", "rk5c"); time = { step = 0.03; end = 20; };'
    data, kernels = run(hamsim, config, "always", HAMSIM_CC=compiler)
    assert kernels == 0
    assert_same_bits(data, run(hamsim, config, "never")[0])
