"""On one instruction set, a member's result depends on nothing but the member."""

import os

import numpy as np
import pytest
from harness import SHOW_TEAMS, assert_same_bits, largest_team

TRAJECTORY = ("q", "p", "energy", "energy_error", "energy_error_max")
GENERAL = '"rk4", "midpoint", "pair(rk5c)", "gauss(6)", "gauss(8)", "gauss(11)", "radau_iia(3)"'
SEPARABLE = GENERAL + ', "mclachlan4"'

# A system, the key that is swept and its range, the methods, and the step.
SYSTEMS = {
    "kepler": (
        'model = { name = "kepler"; }; initial = { eccentricity = 0; };',
        "initial.eccentricity",
        0.1,
        0.7,
        SEPARABLE,
        0.04,
    ),
    "pendulum": (
        'model = { name = "pendulum"; }; initial = { q = 1; p = 0; };',
        "initial.p[0]",
        0.1,
        40,
        SEPARABLE,
        0.3,
    ),
    "double_pendulum": (
        'model = { name = "double_pendulum"; }; initial = { q = [1, -1]; p = [2, 2]; };',
        "model.mass2",
        1,
        2,
        GENERAL,
        0.02,
    ),
    "partly_stiff": (
        'model = { name = "oscillator"; }; initial = { q = [1, 0, 2]; p = [0, 1, 0]; };',
        "model.stiffness",
        1,
        400,
        '"midpoint", "gauss(2)", "gauss(5)"',
        0.5,
    ),
    "chain": (
        'model = { name = "fput"; alpha = 0.2; }; initial = { particles = 130; mode = 9; };',
        "model.beta",
        0,
        1,
        '"rk4", "verlet", "gauss(2)"',
        0.2,
    ),
    "relativistic_driven": (
        'model = { hamiltonian = "sqrt(1 + p^2) + k*q^4 - q*cos(t)"; coordinates = ["q"];'
        'momenta = ["p"]; parameters = { k = 1; }; }; initial = { q = 1; p = 0; };',
        "model.k",
        1,
        2,
        SEPARABLE,
        0.1,
    ),
}


def config(name, samples=7):
    system, _, _, _, methods, step = SYSTEMS[name]
    return f"""{system} methods = ({methods}); time = {{ step = {step}; end = "150.5 * {step}"; }};
               output = {{ samples = {samples}; }};"""


def sweep(name, count):
    _, key, low, high, _, _ = SYSTEMS[name]
    values = f"from = {low}; to = {high}; count = {count};"
    return f'ensemble = {{ sweep = ({{ key = "{key}"; {values} }}); }};'


# Only the built-in models have sanitized kernels, and a formula is slow to compile.
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(
            name,
            marks=pytest.mark.slow_on_every_isa
            if "hamiltonian" in system
            else pytest.mark.sanitized,
        )
        for name, (system, *_) in SYSTEMS.items()
    ],
)
def test_alone_or_in_an_ensemble(hamsim, isa, name):
    _, key, low, high, _, _ = SYSTEMS[name]
    alone = [hamsim.run(config(name), "--set", f"{key}={value}") for value in (low, high)]
    for count in (2, 7, 9, 1000 if name == "kepler" else 33):
        together = hamsim.run(config(name) + sweep(name, count))
        for member, expected in zip((0, -1), alone, strict=True):
            for dataset in TRAJECTORY:
                actual = together[dataset][:, :, member]
                assert actual.tobytes() == expected[dataset][:, :, 0].tobytes(), (count, dataset)


@pytest.mark.parametrize("bodies", [4, 5, 7, 8, 9, 15])
@pytest.mark.sanitized
def test_a_few_bodies_alone_or_in_an_ensemble(hamsim, isa, bodies):
    """One of them is at the origin, where the empty lanes are too."""
    rng = np.random.default_rng(bodies)
    q, p = rng.normal(size=(2, 3 * bodies)) * [[5], [0.1]]
    q[:3] = 0
    masses = rng.uniform(0.1, 2, bodies).tolist()
    text = f"""model = {{ name = "nbody"; G = 0.3; masses = {masses}; }};
        initial = {{ q = {q.tolist()}; p = {p.tolist()}; }}; methods = ("rk5c", "blanes_moan4");
        time = {{ step = 0.01; end = 0.505; }}; output = {{ samples = 3; }};"""
    alone = hamsim.run(text)
    softened = 'ensemble = { sweep = ({ key = "model.softening"; values = [0, 1, 2]; }); };'
    together = hamsim.run(text + softened)
    for dataset in (*TRAJECTORY, "angular_momentum"):
        assert together[dataset][:, :, :1].tobytes() == alone[dataset].tobytes(), dataset


def test_the_counts_of_an_ensemble_are_its_members(hamsim):
    values = [0.1, 0.4, 0.7]
    alone = [hamsim.run(config("kepler"), "--set", f"initial.eccentricity={e}") for e in values]
    together = hamsim.run(
        config("kepler")
        + f'ensemble = {{ sweep = ({{ key = "initial.eccentricity"; values = {values}; }}); }};'
    )
    for dataset in ("evaluations", "iterations"):
        assert np.array_equal(together[dataset], sum(data[dataset] for data in alone))


@pytest.mark.parametrize("name", ["kepler", "partly_stiff"])
def test_any_number_of_threads(hamsim, isa, name):
    one, *more = (hamsim.run(config(name) + sweep(name, 100), "--threads", n) for n in (1, 2, 8))
    for data in more:
        assert_same_bits(one, data)


@pytest.mark.parametrize("method", ["rk4", "blanes_moan4", "gauss(3)"])
@pytest.mark.parametrize("model", ["fput", "nbody"])
@pytest.mark.sanitized
def test_threads_within_one_large_system(hamsim, isa, model, method):
    cloud = np.random.default_rng(1).normal(size=(2, 3 * 250)).round(6).tolist()
    system = {
        "fput": 'model = { name = "fput"; beta = 1; };'
        "initial = { particles = 40000; mode = 999; };",
        "nbody": 'model = { name = "nbody"; softening = 0.1; G = 0.01; };'
        f"initial = {{ q = {cloud[0]}; p = {cloud[1]}; }};",
    }[model]
    text = system + f'method = "{method}"; time = {{ step = 0.01; end = 0.405; }};'
    text += "output = { samples = 2; };"
    one = hamsim.run(text, "--threads", 1)
    assert one["energy_error_max"].max() < 1e-6
    for threads in (2, 8):
        done = hamsim("run", "test.cfg", "--force", "--threads", threads, env=SHOW_TEAMS)
        assert largest_team(done) >= min(2, len(os.sched_getaffinity(0)))
        assert_same_bits(one, hamsim.read("test.h5"))


@pytest.mark.parametrize("name", ["kepler", "double_pendulum"])
def test_any_number_of_samples(hamsim, isa, name):
    one, *more = (hamsim.run(config(name, samples)) for samples in (1, 13, 1000))
    for data in more:
        for dataset in ("q", "p"):
            assert data[dataset][-1].tobytes() == one[dataset][-1].tobytes()
        assert np.array_equal(data["evaluations"], one["evaluations"])
