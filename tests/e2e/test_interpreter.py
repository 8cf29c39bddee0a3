"""The interpreter gives the bits of the compiled code, on seeded random formulas."""

import random

import numpy as np
import pytest
from harness import assert_same_bits
from test_formulas import FUNCTIONS, random_expression

TIME = 'method = "heun"; time = { step = 1e-3; steps = 3; }; output = { samples = 2; };'
ENSEMBLE = "ensemble = { perturb = { count = 131; relative = 1e-2; }; };"
RARE = [f"{name}(Q * P)" for name in [*FUNCTIONS.split(), "erf", "erfc", "abs"]] + [
    "acosh(1 + Q * P) + atan2(Q, -P) + Q**P + Q * sign(P - 0.6) + Q * cos(t)",
    "if(Q < P && P >= 0.4 && Q != 0.45 || Q == 0.5, Q**3, P * Q) + max(Q, P)**2",
    "log(1 + exp(90 * Q)) / 90 + 1 / (1 + exp(50 * P))",
]


def both_ways(hamsim, model, n, rng, more):
    q, p = ([rng.uniform(0.3, 0.9) for _ in range(n)] for _ in range(2))
    config = f"""model = {{ {model} parameters = {{ a = 0.75; b = -1.25; }}; }};
        initial = {{ q = {q}; p = {p}; }}; {TIME} {more}"""
    cache = {"XDG_CACHE_HOME": str(hamsim.folder / "cache")}
    interpreted = hamsim.run(config, env={"HAMSIM_TAILOR": "never", **cache})
    assert np.isfinite(interpreted["q"]).all() and not list(hamsim.folder.glob("cache/*/*.so"))
    assert_same_bits(hamsim.run(config, env={"HAMSIM_TAILOR": "always", **cache}), interpreted)
    assert list(hamsim.folder.glob("cache/*/*.so"))


@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize(
    "more", ["", ENSEMBLE, 'precision = "double-double";'], ids=["one", "ensemble", "wide"]
)
def test_every_operation(hamsim, isa, more):
    rng = random.Random(more)
    terms = RARE + [random_expression(rng, 5, ["Q", "P"]) for _ in range(30)]
    total = " + ".join(
        term.replace("Q", f"q[{i}]").replace("P", f"p[{i}]") for i, term in enumerate(terms)
    )
    n = len(terms)
    model = f'hamiltonian = "{total}"; coordinates = ["q[{n}]"]; momenta = ["p[{n}]"];'
    both_ways(hamsim, model, n, rng, more)


def random_sums(rng):
    """Elements that are consecutive, wrap, are guarded or must be gathered; pairs; a mean field."""
    near = ["q[i]", "q[(i + 1) % N]", "q[(7*i + 3) % N]", "q[N - 1 - i]", "(i/N)"]
    near += ["if(i > 1, q[i - 2], 0)", "q[(i^2) % N]", "q[0]"]
    terms = [f"sum({random_expression(rng, 3, rng.sample(near, 3))}, i = 0..N-1)" for _ in range(4)]
    pair = random_expression(rng, 3, ["q[i]", "q[j]", "(q[i] - q[j])"])
    terms += [f"sum(sum(q[i] * q[j] + {pair}, j = i+1..N-1), i = 0..N-1) / N"] * rng.randrange(2)
    terms += ["sum(q[i]^2, i = 0..N-1)^2 / N"] * rng.randrange(2)
    return " + ".join(["sum(p[i]^2/2 + q[i] * q[(i + 1) % N], i = 0..N-1)", *terms])


@pytest.mark.slow_on_every_isa
@pytest.mark.parametrize("seed", range(6))
def test_sums(hamsim, isa, seed):
    """From 64 degrees of freedom on, the lanes hold the turns of a loop."""
    rng = random.Random(seed)
    n = [9, 40, 67, 130, 300, 601][seed]
    model = f"""hamiltonian = "{random_sums(rng)}"; sizes = {{ N = {n}; }};
        coordinates = ["q[N]"]; momenta = ["p[N]"];"""
    both_ways(hamsim, model, n, rng, ENSEMBLE * (seed == 1))
