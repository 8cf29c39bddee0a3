"""Steps that vary work with everything else: ensembles, samples, resuming, shards and commands."""

import signal

import numpy as np
import pytest
from harness import assert_close, assert_same_bits, read
from interruptions import at_checkpoint, attributes

AUTOMATIC = """"gauss(8)", "gauss(5)", { name = "dop853"; tolerance = 1e-10; },
    { name = "blanes_moan4"; tolerance = 1e-8; }, { name = "pair(rk4)"; tolerance = 1e-7; },
    { name = "verlet"; step = 0.01; }"""
SCALED = ", ".join(
    f'{{ name = "{name}"; step = 0.05; step_scale = "(q0^2 + q1^2)^0.75"; }}'
    for name in ["blanes_moan4", "pair(rk5c)", "rk4"]
)
KINDS = [
    pytest.param(AUTOMATIC, id="automatic", marks=pytest.mark.sanitized),
    pytest.param(SCALED, id="scaled", marks=pytest.mark.slow_on_every_isa),
]
TRAJECTORY = ("q", "p", "energy_error", "energy_error_max", "step_size")


def config(methods, count=1, end=40, output="samples = 7;"):
    sweep = f'{{ key = "initial.eccentricity"; from = 0.95; to = 0; count = {count}; }}'
    return f"""model = "kepler"; methods = ({methods}); time = {{ end = {end}; }};
        ensemble = {{ sweep = ({sweep}); }}; output = {{ {output} }};
        checkpoint = {{ every = 0; }};"""


@pytest.mark.parametrize("methods", KINDS)
def test_alone_or_in_an_ensemble_on_any_threads(hamsim, isa, methods):
    alone = hamsim.run(config(methods))
    for count in (2, 5, 21):
        together = hamsim.run(config(methods, count), "--threads", 1)
        for dataset in TRAJECTORY:
            assert together[dataset][:, :, :1].tobytes() == alone[dataset].tobytes(), dataset
        assert np.array_equal(together["steps"], together["steps_taken"].max(axis=1))
    assert_same_bits(hamsim.run(config(methods, count), "--threads", 3), together)


@pytest.mark.parametrize("methods", KINDS)
def test_any_samples(hamsim, isa, methods):
    one, *more = (
        hamsim.run(config(methods, output=output))
        for output in ("samples = 1;", "samples = 3000;", "times = [1e-9, 0.5, 0.5001, 40];")
    )
    for data in more:
        for dataset in ("q", "p"):
            assert data[dataset][-1].tobytes() == one[dataset][-1].tobytes()
        assert np.array_equal(data["steps_taken"], one["steps_taken"])
    assert data["time"].tolist() == [0, 1e-9, 0.5, 0.5001, 40]


@pytest.mark.parametrize("methods", KINDS)
def test_a_stopped_run_goes_on_to_the_same_bits(hamsim, isa, methods):
    expected = hamsim.run(config(methods, 5, 200))
    hamsim("run", "test.cfg", "-o", "a.h5", env=at_checkpoint(signal.SIGTERM, 4), status=143)
    assert attributes(hamsim.folder / "a.h5")["complete"] == 0
    hamsim("run", "test.cfg", "-o", "a.h5", "--resume")
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)


@pytest.mark.parametrize("methods", KINDS)
def test_a_finished_run_is_extended(hamsim, isa, methods):
    expected = hamsim.run(config(methods, 3, 40, "interval = 2;"))
    hamsim("run", "test.cfg", "-o", "a.h5", "--set", "time.end=10")
    hamsim("run", "test.cfg", "-o", "a.h5", "--resume")
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)


def test_another_tolerance_is_another_run(hamsim):
    hamsim.run(config('"gauss(8)"'))
    again = ("run", "test.cfg", "-o", "test.h5", "--resume", "--set", "time.tolerance=1e-9")
    assert "time.tolerance" in hamsim(*again, status=2).stderr


def test_shards_merge_and_export(hamsim):
    expected = hamsim.run(config(AUTOMATIC, 7))
    for shard in range(3):
        hamsim("run", "test.cfg", "-o", f"part{shard}.h5", "--shard", f"{shard}/3")
    hamsim("merge", *sorted(hamsim.folder.glob("part*.h5")), "-o", "a.h5")
    assert_same_bits(read(hamsim.folder / "a.h5"), expected)
    header, first = (line.split(",") for line in hamsim("export", "a.h5").stdout.splitlines()[:2])
    assert float(first[header.index("step_size")]) == expected["step_size"][0, 0, 0]


def test_a_collision_leaves_the_other_members_alone(hamsim, isa):
    text = """model = "kepler"; initial = { q = [1, 0]; p = [0, 1]; }; time = { end = 10; };
        ensemble = { sweep = ({ key = "initial.p[1]"; values = [0.5, 0, 1, 0.01]; }); };"""
    data = hamsim.run(text, status=3)
    assert data["status"].tolist() == [[0, 3, 0, 0]]
    assert_close(data["global_error"][-1, 0, [0, 2, 3]], 0, atol=1e-7)


def test_converge_goes_over_tolerances(hamsim):
    hamsim.write("a.cfg", config('"dop853"', end=3))
    (method,) = hamsim.json("converge", "a.cfg")["methods"]
    rows = method["rows"]
    assert_close([row["tolerance"] for row in rows[:3]], [1e-6, 1e-7, 1e-8], rtol=1e-12)
    assert all(row["error"] < 1e4 * row["tolerance"] for row in rows)


def test_a_dry_run_and_a_plot(hamsim):
    hamsim.write("a.cfg", config(AUTOMATIC))
    assert "auto" in hamsim("run", "a.cfg", "--dry-run").stdout
    assert not (hamsim.folder / "a.h5").exists()
    hamsim("run", "a.cfg")
    hamsim("plot", "a.h5", "--kind", "step", "-o", "a.svg")
    picture = (hamsim.folder / "a.svg").read_text()
    assert "dop853" in picture and "step" in picture


@pytest.mark.parametrize(
    "text, words",
    [
        ("time = { end = 1; step = 0.1; tolerance = 1e-9; };", "applies to no method"),
        ('time = { end = 1; step_scale = "2"; };', "applies to no method"),
        ("time = { end = 1; tolerance = 0; };", "must lie between"),
        ("time = { end = 1; tolerance = 5; };", "must lie between"),
        ("time = { end = 1; max_step = -1; };", "max_step"),
        ('time = { steps = 10; step = "auto"; };', "time.end"),
        ("time = { end = 1; equal_cost = true; };", "not known beforehand"),
        ("output = { times = [2, 1, 3]; };", "output.times"),
        ("time = { end = 1; }; output = { times = [0.5, 2]; };", "output.times"),
    ],
)
def test_refusals(hamsim, text, words):
    path = hamsim.write("a.cfg", 'model = "kepler"; initial = { eccentricity = 0; };\n' + text)
    message = hamsim("run", path, status=2).stderr
    assert "a.cfg:2" in message and words in message


def test_a_parameter_may_have_the_name_of_a_later_dataset(hamsim):
    text = """model = { hamiltonian = "p^2/2 + tolerance*q^2"; parameters = { tolerance = 1; };
                        invariants = { step_size = "p^2/2 + tolerance*q^2"; }; };
        initial = { q = 1; p = 0; }; method = "rk4"; time = { step = 0.1; end = 1; };
        ensemble = { sweep = ({ key = "model.tolerance"; values = [1, 2]; }); };"""
    data = hamsim.run(text)
    assert data["tolerance"].tolist() == [1, 2] and data["step_size"][0, 0].tolist() == [1, 2]
    (method,) = hamsim.json("summary", "test.h5")["methods"]
    assert method["tolerance"] is None and "step_size" in method["max_invariant_errors"]
    assert "step_size" in hamsim("run", "test.cfg", "--set", "time.step=auto", status=2).stderr
