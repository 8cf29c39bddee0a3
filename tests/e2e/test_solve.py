"""initial.energy and initial.solve, and the members that they forbid."""

import io
import re

import numpy as np
import pytest
from harness import EPS, ROOT, assert_close, assert_same_bits, read

pytestmark = pytest.mark.sanitized

ONE_STEP = 'method = "rk4"; time = { step = 1e-3; steps = 1; };'
HENON = """model = "henon_heiles";
initial = { q = [0, 0.1]; p = [0, 0]; energy = 0.125; solve = "p0"; };
method = "rk4"; time = { step = 0.1; end = 20; }; output = { samples = 30; };
"""
Y = np.array([-0.6, -0.5, -0.2, 0.1, 0.4, 0.8])
ALLOWED = np.array([False, False, True, True, True, False])


def sweep(key, values):
    return ("--set", f'ensemble.sweep={{key="{key}"; values={[float(x) for x in values]}}}')


def sets(*settings):
    return [word for setting in settings for word in ("--set", setting)]


SECTION = sweep("initial.q[1]", Y)


def test_a_momentum_takes_the_positive_root(hamsim):
    data = hamsim.run(HENON, *SECTION, "--strict")
    y = Y[ALLOWED]
    assert_close(data["p"][0, 0, ALLOWED, 0], np.sqrt(0.25 - y**2 + 2 * y**3 / 3), rtol=4 * EPS)
    assert (data["status"] == 4 * ~ALLOWED).all()
    assert np.isnan(data["failed_at"]).all() and np.isnan(data["energy_scale"][~ALLOWED]).all()
    lines = np.genfromtxt(
        io.StringIO(hamsim("export", "test.h5").stdout), delimiter=",", names=True
    )
    assert (np.isnan(lines["p0"]).reshape(-1, Y.size) == ~ALLOWED).all()


@pytest.mark.parametrize(("mass", "length"), [(1, 1), (1e-24, 1e-9), (1e30, 1e11)])
def test_a_coordinate_in_any_units(hamsim, mass, length):
    config = f"""model = {{ name = "kepler"; mass = {mass}; mu = {length**3}; }};
        initial = {{ q = [0, 0]; p = [0, {mass * length}]; solve = "q[0]"; }};"""
    energies = np.array([-1.5, 0, 0.25, 0.6])
    data = hamsim.run(config + ONE_STEP, *sweep("initial.energy", energies * mass * length**2))
    assert_close(data["q"][0, 0, :3, 0], length / (0.5 - energies[:3]), rtol=8 * EPS)
    assert list(data["status"][0]) == [0, 0, 0, 4]
    assert (data["initial_energy"] == energies * mass * length**2).all()


def test_a_momentum_of_a_kinetic_energy_with_cross_terms(hamsim):
    """At q = 0 without gravity, H = (p0 - 2 p1)^2 / 2 + p1^2 / 2."""
    config = """model = { name = "double_pendulum"; gravity = 0; };
        initial = { q = [0, 0]; p = [0, 0]; energy = 2; solve = "p0"; };"""
    p1 = np.array([-1.9, -1, 0, 1.5, 2.1])
    data = hamsim.run(config + ONE_STEP, *sweep("initial.p[1]", p1))
    assert_close(data["p"][0, 0, :4, 0], 2 * p1[:4] + np.sqrt(4 - p1[:4] ** 2), atol=16 * EPS)
    assert data["status"][0, 4] == 4


def test_rounding_errors_are_no_root(hamsim):
    """At q1 = -1/2, the terms in q0 cancel."""
    data = hamsim.run(HENON, *sweep("initial.q[1]", [-0.5, 0]), *sets("initial.solve=q0"))
    assert list(data["status"][0]) == [4, 0] and data["q"][0, 0, 1, 0] == 0.5


def test_a_member_on_the_boundary_has_the_root_0(hamsim):
    config = 'model = "oscillator"; initial = { q = 0.1; p = 7; solve = "p"; };'
    energies = 0.005 * (1 + EPS * np.array([-1, 0, 2, -100]))
    data = hamsim.run(config + ONE_STEP, *sweep("initial.energy", energies))
    assert not data["p"][0, 0, :3].any() and list(data["status"][0]) == [0, 0, 0, 4]


def test_a_formulas_own_names_win_and_it_is_solved_at_the_start(hamsim):
    config = """model = { hamiltonian = "(p1^2 + p2^2)/2 + t*q1 + q2^2";
                          coordinates = ["q1", "q2"]; momenta = ["p1", "p2"]; };
        initial = { q = [1, 0]; p = [0, 0]; energy = 5; solve = "p1"; };"""
    for name, p in ("p1", [2, 0]), ("p[1]", [0, 2]):
        data = hamsim.run(config + ONE_STEP, *sets("time.start=3", f"initial.solve={name}"))
        assert list(data["p"][0, 0, 0]) == p


def test_it_comes_after_the_file_and_the_perturbations_on_any_thread(hamsim):
    hamsim.write("s.csv", "q0,q1,p0,p1\n9,0.1,0.2,0\n9,0,0.6,0\n")
    settings = sets(
        "ensemble={file=s.csv; perturb={count=1500; scale=1e-3}}",
        "initial.solve=q0",
        "time.end=0.1",
        "output.samples=1",
    )
    data = hamsim.run(HENON, *settings, "--threads", 1)
    assert_close(data["energy"][0, 0, :1500], 0.125, rtol=2 * EPS)
    assert np.unique(data["q"][0, 0, :1500, 0]).size == 1500
    assert (data["status"][0, 1500:] == 4).all()
    assert_same_bits(hamsim.run(HENON, *settings, "--threads", 3), data)


def test_it_goes_with_elements_and_outlasts_a_change_of_form(hamsim):
    config = 'model = "kepler"; initial = { eccentricity = 0.5; energy = 0; solve = "p1"; };'
    assert list(hamsim.run(config + ONE_STEP)["p"][0, 0, 0]) == [0, 2]
    data = hamsim.run(
        config + ONE_STEP, *sets("initial.q=2,0", "initial.p=0,0", "initial.energy=4")
    )
    assert list(data["p"][0, 0, 0]) == [0, 3]


def test_an_element_may_still_be_named_energy(hamsim):
    source = (ROOT / "models/kepler.c").read_text().replace('"semi_major_axis"', '"energy"')
    hamsim.write("m.c", source)

    def start(initial, *args):
        config = f'model = {{ source = "m.c"; }}; initial = {{ {initial} }};'
        data = hamsim.run(config + ONE_STEP, *args)
        return [data["q"][0, 0, 0, 0], data["p"][0, 0, 0, 1]]

    vectors = "q = [2, 0]; p = [0, 1];"
    assert start("energy = 4;") == [4, 0.5]
    assert start("", *sweep("initial.energy", [4])) == [4, 0.5]
    assert start(vectors, *sets("initial.energy=4")) == [4, 0.5]
    assert start("energy = 4;", *sets("initial.q=2,0", "initial.p=0,1")) == [2, 1]
    assert start(vectors, *sets("initial.energy=4", "initial.solve=p1")) == [2, 3]


FIXED_AND_AUTO = (
    "methods=rk4, verlet, gauss(2), {name=gauss(4); step=auto}, {name=dop853; step=auto}"
)
SCALED = sets("methods=verlet, gauss(2)", "time.step_scale=1 + q0^2")


def without_counts(report):
    for method in report["methods"]:
        del method["seconds"], method["worst_member"]["member"]
    return {key: report[key] for key in report.keys() - {"members", "forbidden"}}


@pytest.mark.parametrize(
    "options",
    [
        [*sets(FIXED_AND_AUTO), "--verify"],
        sets("model=oscillator"),
        pytest.param(SCALED, marks=pytest.mark.slow),
    ],
)
def test_forbidden_members_change_nothing_for_the_others(hamsim, options):
    few = hamsim.run(HENON, *options, *sweep("initial.q[1]", Y[ALLOWED]))
    expected = hamsim.json("summary", "test.h5")
    values = np.where(Y == -0.5, -0.55, Y)
    data = hamsim.run(HENON, *options, *sweep("initial.q[1]", values), "--strict")
    assert (data["status"] == 4 * ~ALLOWED).all()
    for name, dataset in data.items():
        if dataset.ndim >= 3:
            assert np.isnan(dataset[:, :, ~ALLOWED]).all(), name
            assert dataset[:, :, ALLOWED].tobytes() == few[name].tobytes(), name
    report = hamsim.json("summary", "test.h5", "--strict")
    assert (report["members"], report["forbidden"], expected["forbidden"]) == (6, 3, 0)
    assert without_counts(report) == without_counts(expected)
    text = hamsim("summary", "test.h5").stdout
    assert "forbidden: 3 members" in text and "failed" not in text and "nan" not in text


def test_failures_are_counted_apart(hamsim):
    hamsim.write("a.cfg", HENON)
    report = hamsim.json("run", "a.cfg", *sweep("initial.energy", [-1, 0.1, 50]), status=3)
    method = report["methods"][0]
    assert (report["forbidden"], method["failed"], method["worst_member"]["member"]) == (1, 1, 2)


@pytest.mark.parametrize("model", ["henon_heiles", "oscillator"])
def test_converge_equal_cost_and_a_dry_run(hamsim, model):
    hamsim.write("a.cfg", HENON)
    common = sets(f"model={model}", "methods=rk4,gauss(2)", "time.equal_cost=true", "time.end=2")
    some, alone = sweep("initial.q[1]", [-0.6, 0.1, 0.8]), sweep("initial.q[1]", [0.1])
    study, expected = (hamsim.json("converge", "a.cfg", *common, *it) for it in (some, alone))
    assert study == {**expected, "forbidden": 2}
    plan, expected = (
        hamsim.json("run", "a.cfg", "--dry-run", *common, *it) for it in (some, alone)
    )
    assert plan["forbidden"] == 2 and plan["methods"] == expected["methods"]
    assert plan["methods"][1]["step"] > 0.1


def test_shards_and_resuming(hamsim):
    """The first shard has no allowed member."""
    common = [*SECTION, *sets("methods=({name=gauss(4); step=auto}, rk4)", "output.interval=1")]
    whole = hamsim.run(HENON, *common)
    command = ("run", "test.cfg", *common, "--strict")
    for index in range(4):
        shard = (*command, "--shard", f"{index}/4")
        first = hamsim(*shard, *sets("time.end=10")).stdout
        assert index or "every member here is forbidden" in first
        report = hamsim.json(*shard, "--resume")
        assert index or not any(report["methods"][0]["verdicts"].values())
    hamsim("merge", *hamsim.folder.glob("test.shard-*.h5"), "-o", "merged.h5", "--strict")
    assert_same_bits(read(hamsim.folder / "merged.h5"), whole)
    for shard in hamsim.folder.glob("test.shard-*"):
        shard.unlink()
    for change in "initial.energy=0.12", "initial.solve=p1", "time.end=-5":
        said = hamsim(*command, "--resume", *sets(change), status=2).stderr
        assert change.split("=")[0] + " is" in said
    hamsim(*command, "--resume", *sets("initial.solve=p[0]"))


def test_a_lone_allowed_member_is_found_among_many(hamsim):
    energies = np.where(np.arange(20000) == 5, 0.125, -1)
    config = (
        HENON
        + f'ensemble = {{ sweep = {{ key = "initial.energy"; values = {energies.tolist()}; }}; }};'
    )
    hamsim.write("a.cfg", config)
    plan = hamsim.json("run", "a.cfg", "--dry-run", *sets("initial.solve=q0"))
    assert plan["forbidden"] is None


@pytest.mark.parametrize(
    ("old", "new", "args", "message"),
    [
        ("0.125", "0", (), "a.cfg:2: initial.energy: the start is forbidden"),
        ("0.125", "0", SECTION, "a.cfg:2: initial.energy: all 6 members are forbidden"),
        ("energy = 0.125;", "", (), "a.cfg:2: .*energy is missing"),
        ('solve = "p0";', "", (), "a.cfg:2: initial.energy: needs initial.solve"),
        ('"p0"', '"p2"', (), "a.cfg:2: initial.solve: there is no p2; p has 2 values"),
        ('"p0"', '"p"', (), "a.cfg:2: initial.solve: must name one coordinate or momentum"),
        ('"p0"', '"p0x"', (), "a.cfg:2: initial.solve: must name one coordinate or momentum"),
        ("", "", sweep("initial.p[0]", [1]), r"initial.p\[0\] cannot be swept"),
        ('energy = 0.125; solve = "p0";', "", sweep("initial.energy", [1]), "needs initial.solve"),
    ],
)
def test_refusals(hamsim, old, new, args, message):
    hamsim.write("a.cfg", HENON.replace(old, new))
    assert re.search(message, hamsim("run", "a.cfg", *args, status=2).stderr)
    assert not (hamsim.folder / "a.h5").exists()
