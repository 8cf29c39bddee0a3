"""Every pair of features works together, or is refused before the run.

A few runs, drawn from a seed, hold all the pairs. Each must follow a plain run's orbit, and give
the same bits when it is interrupted or divided."""

import itertools
import random
import signal

import numpy as np
import pytest
from harness import assert_close, assert_same_bits
from interruptions import at_checkpoint, names

PLANE = 'coordinates = ["q0", "q1"]; momenta = ["p0", "p1"];'
START = "q = [0.8, 0.1]; p = [0, 1.2];"
BODIES = """model = { name = "nbody"; }; initial = { frame = "given"; bodies = (
    { mass = 1; }, { mass = 1e-3; a = 1; e = 0.2; },
    { mass = 0; a = 1.7; mean_anomaly = 2; } ); };"""
SYSTEMS = {
    "kepler": (f'model = "kepler"; initial = {{ {START} }};', "q1", "q0^2 + q1^2", "model.mu"),
    "formula": (
        f"""model = {{ hamiltonian = "(p0^2 + p1^2)/2 - mu/sqrt(q0^2 + q1^2) + q0*sin(t)/99";
            {PLANE} parameters = {{ mu = 1; }}; }}; initial = {{ {START} }};""",
        "q1",
        "q0^2 + q1^2",
        "model.mu",
    ),
    "particles": (BODIES, "q4", "distance(0, 1)", "model.G"),
}
FEATURES = {
    "system": list(SYSTEMS),
    "method": ["dop853", "blanes_moan6", "gauss(5)", "saba1064"],
    "steps": ["fixed", "auto", "scaled"],
    "precision": ["double", "double-double"],
    "members": ["one", "sweep", "perturb"],
    "events": ["none", "record", "stop"],
    "indicators": [False, True],
    "verify": [False, True],
    "samples": ["interval", "times", "log"],
    "backward": [False, True],
    "compression": [0, 1],
    "way": ["resume", "shards"],
}
REFUSED = [
    {"method": "saba1064", "system": "formula"},
    {"method": "saba1064", "steps": "auto"},
    {"method": "saba1064", "steps": "scaled"},
    {"method": "saba1064", "precision": "double-double"},
    {"precision": "double-double", "steps": "scaled"},
    {"precision": "double-double", "indicators": True},
]
PLAIN = {feature: choices[0] for feature, choices in FEATURES.items()}


def pairs_in(run):
    return {frozenset(pair) for pair in itertools.combinations(run.items(), 2)}


def covering_runs(seed):
    """Greedily, from a pool of random ones."""
    chance, refused = random.Random(seed), {frozenset(pair.items()) for pair in REFUSED}
    pool = ({key: chance.choice(of) for key, of in FEATURES.items()} for _ in range(3000))
    pool = [(run, pairs) for run in pool if not (pairs := pairs_in(run)) & refused]
    left = {
        frozenset({(a, x), (b, y)})
        for a, b in itertools.combinations(FEATURES, 2)
        for x, y in itertools.product(FEATURES[a], FEATURES[b])
    } - refused
    runs = []
    while left:
        run, pairs = max(pool, key=lambda it: len(it[1] & left))
        assert pairs & left
        runs.append(run)
        left -= pairs
    return runs


def config_of(run):
    system, crossing, scale, swept = SYSTEMS[run["system"]]
    sign = "-" * run["backward"]
    steps = {
        "fixed": "step = 0.02;",
        "auto": "tolerance = 1e-12;",
        "scaled": f'step = 0.02; step_scale = "{scale}";',
    }
    members = {
        "one": "",
        "sweep": f'sweep = ( {{ key = "{swept}"; values = [1, 1.05, 1.1]; }} );',
        "perturb": "perturb = { count = 3; relative = 1e-3; };",
    }
    samples = {
        "interval": "interval = 0.7;",
        "times": f"times = [{sign}0.01, {sign}2, {sign}2.5];",
        "log": 'samples = 9; spacing = "log";',
    }
    limit = "limit = 2;" * (run["events"] == "stop")
    event = f'{{ name = "plane"; when = "{crossing} - 0.2"; {limit} }}' * (run["events"] != "none")
    return f"""{system} precision = "{run["precision"]}"; method = "{run["method"]}";
        time = {{ {steps[run["steps"]]} end = {sign}12; }};
        ensemble = {{ {members[run["members"]]} }};
        output = {{ {samples[run["samples"]]} verify = {run["verify"]};
                    compression = {run["compression"]}; }};
        events = ( {event} );
        indicators = [{'"megno", "sali"' * run["indicators"]}]; checkpoint = {{ every = 0; }};"""


@pytest.fixture(autouse=True)
def quick_kernels(monkeypatch):
    """They give the same bits, and compile in half the time."""
    monkeypatch.setenv("HAMSIM_CC", "cc -DHS_NO_UNROLLING")


@pytest.mark.slow
@pytest.mark.numerical
@pytest.mark.parametrize(
    "run", covering_runs(seed=1), ids=lambda run: "-".join(map(str, run.values()))
)
def test_features_work_in_pairs(hamsim, run):
    hamsim.write("a.cfg", config_of(run))
    data = hamsim.run(config_of(run))
    assert hamsim("export", "test.h5").stdout.count("\n") == 1 + data["energy"].size
    assert not hamsim.json("summary", "test.h5")["warnings"]

    if run["way"] == "resume":
        hamsim("run", "a.cfg", env=at_checkpoint(signal.SIGTERM, 2), status=143)
        hamsim("run", "a.cfg", "--resume")
    else:
        for shard in range(2):
            hamsim("run", "a.cfg", "--shard", f"{shard}/2")
        hamsim("merge", "a.shard-0-of-2.h5", "a.shard-1-of-2.h5")
    assert_same_bits(hamsim.read("a.h5"), data)

    kept = {key: run[key] for key in ("system", "members", "backward")}
    times = f"output.times=[{', '.join(map(str, data['time'][1:]))}]"
    plain = hamsim.run(config_of(PLAIN | kept), "--set", times)
    going = ~(
        np.abs(data["time"])[:, None, None] > np.abs(data.get("stopped_at", data["failed_at"]))
    )
    assert going.all() == (run["events"] != "stop")
    assert np.isnan(data["q"][~going]).all()
    assert_close(data["q"][going], plain["q"][going], atol=1e-8)
    if run["events"] != "none":
        assert_close(data["events/plane/q"][:, int(SYSTEMS[run["system"]][1][1])], 0.2, atol=1e-12)
    if run["verify"]:
        assert_close(data["error_estimate"][going], 0, atol=1e-7)
    if run["indicators"]:
        assert_close(data["megno"][1:][going[1:]], 1, atol=3)


@pytest.mark.parametrize("pair", REFUSED, ids=str)
def test_the_other_pairs_are_refused_before_the_run(hamsim, pair):
    said = hamsim("run", hamsim.write("a.cfg", config_of(PLAIN | pair)), status=2).stderr
    assert "a.cfg:" in said and ("cannot be used with" in said or "methods need" in said)
    assert names(hamsim) == []
