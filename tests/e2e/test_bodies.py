"""Giving bodies: elements, units, tables and files from Horizons."""

import csv
import io

import h5py
import numpy as np
import pytest
from harness import assert_close, assert_same_bits
from planets import ELEMENTS, JUPITER, SUN, bodies_of, relative, state, system

pytestmark = pytest.mark.sanitized
BRIEFLY = 'method = "rk4"; time = { step = 1e-9; steps = 1; }; output = { elements = true; };'
SOLAR = 'units = "au, year, msun";'
GM_SUN, AU = 1.32712440041279419e20, 149597870700.0


def refusal(hamsim, config, *args):
    return hamsim("run", hamsim.write("bad.cfg", config), *args, status=2).stderr


def start_of(hamsim, *bodies, **keys):
    return hamsim.run(system(*bodies, **keys) + BRIEFLY)


def test_elements_go_to_the_state_and_back(hamsim):
    random = np.random.default_rng(1)
    rows = random.uniform([0.5, 0.05, 0.1, 0.1, 0.1, 0.1], [9, 0.95, 3, 6, 6, 6], (60, 6))
    rows[40:] = rows[40:] * [-1, 1, 1, 1, 1, 3] + [0, 1.1, 0, 0, 0, -9]  # hyperbolas
    data = start_of(
        hamsim, SUN, *({"mass": 0, **dict(zip(ELEMENTS, it, strict=True))} for it in rows)
    )
    for body, row in enumerate(rows, 1):
        expected = state(1, *row)
        sizes = np.linalg.norm(expected, axis=1, keepdims=True)
        assert_close(relative(data, body)[0, 0, 0] / sizes, expected / sizes, atol=2e-15)
    back = np.array([data[f"elements/{name}"][0, 0, 0] for name in ELEMENTS]).T
    assert np.isnan(back[0]).all()
    assert_close(back[1:], rows, atol=1e-13, rtol=1e-13)


@pytest.mark.parametrize("inclination", [0, np.pi])
def test_singular_orbits_have_their_angles_at_zero(hamsim, inclination):
    body = {"mass": 0.1, "a": 2, "inclination": inclination, "mean_anomaly": 1}
    data = start_of(hamsim, SUN, body)
    back = [data[f"elements/{name}"][0, 0, 0, 1] for name in ELEMENTS]
    assert_close(back, [2, 0, inclination, 0, 0, 1], atol=1e-14)


@pytest.mark.parametrize("e", [1 - 1e-14, 1, 1 + 1e-14])
def test_nothing_happens_at_a_parabola(hamsim, e):
    """Barker's equation: with q = 1 and tan(f/2) = 2, t = sqrt(2) (2 + 8/3)."""
    data = start_of(
        hamsim,
        SUN,
        {"mass": 0, "periapsis_distance": 1, "e": e, "periapsis_time": -np.sqrt(2) * 14 / 3},
    )
    assert_close(relative(data, 1)[0, 0, 0, 0], [-3, 4, 0], atol=1e-12)


def test_the_alternatives_give_the_same_orbit(hamsim):
    E, e, common = 1.0, 0.3, {"mass": 0, "e": 0.3, "inclination": 2, "node": 0.5}
    mean, true = E - e * np.sin(E), 2 * np.arctan(np.sqrt(1.3 / 0.7) * np.tan(E / 2))
    ways = [
        {"periapsis_distance": 1.4, "periapsis": 0.7, "true_anomaly": true},
        {"period": 2 * np.pi * 2**1.5, "periapsis_longitude": 1.2, "mean_longitude": 1.2 + mean},
        {"a": 2, "periapsis": f"{np.degrees(0.7)!s}*deg", "true_longitude": 1.2 + true},
        {"a": 2, "periapsis": 0.7, "periapsis_time": -mean * 2**1.5},
    ]
    data = start_of(hamsim, SUN, *(common | way for way in ways))
    for body in range(1, 5):
        assert_close(relative(data, body)[0, 0, 0], state(1, 2, e, 2, 0.5, 0.7, mean), atol=1e-14)


def test_a_moon_goes_about_its_primary_and_the_barycentre_rests(hamsim):
    moon = {"name": "Io", "mass": 1e-4, "primary": "Jupiter", "a": 0.01, "e": 0.1}
    data = start_of(hamsim, SUN, JUPITER, moon)
    assert list(data["body"]) == [b"Sun", b"Jupiter", b"Io"]
    assert_close(relative(data, 2, 1)[0, 0, 0], state(1.1e-3, 0.01, 0.1), atol=1e-15)
    assert_close(data["elements/a"][0, 0, 0, 1:], [2, 0.01], rtol=1e-12)
    assert_close([1, 1e-3, 1e-4] @ bodies_of(data, "q")[0, 0, 0], 0, atol=1e-18)
    assert_close(data["momentum"], 0, atol=1e-18)
    given = start_of(hamsim, SUN, JUPITER, moon, initial='frame = "given";')
    assert not given["q"][0, 0, 0, :3].any()


@pytest.mark.parametrize(
    ("units", "mass", "a", "year"),
    [
        ("au, year, msun", 1, 1, 1),
        ("SI", GM_SUN / 6.6743e-11, AU, 31557600),
        ("Msun km days", 1, AU / 1e3, 365.25),
    ],
)
def test_units_set_the_constant_of_gravitation(hamsim, units, mass, a, year):
    data = start_of(hamsim, {"mass": mass}, {"mass": 0, "a": a}, model=f'units = "{units}";')
    assert_close(data["v"][0, 0, 0, 4] * year / a, np.sqrt(GM_SUN / AU**3) * 31557600, rtol=1e-14)


def test_velocities_replace_momenta_in_any_model_with_masses(hamsim):
    config = """model = { name = "pendulum"; mass = 3; length = 2; }; initial = { q = 1; p = 6; };
                time = { step = 0.1; end = 1; };"""
    plain, data = hamsim.run(config), hamsim.run(config, "--set", "initial.v=0.5")
    assert_close(data["p"], plain["p"], rtol=1e-14)
    assert_close(data["v"], data["p"] / 12, rtol=1e-15)
    assert "v" not in plain and "body" not in data
    assert "give p" in refusal(
        hamsim, 'model = "double_pendulum"; initial = { q = [1, 1]; v = [0, 0]; };'
    )


def test_kepler_takes_the_full_elements(hamsim):
    config = """model = { name = "kepler"; mass = 3; mu = 2; };
        initial = { eccentricity = 0.4; a = 2; inclination = 1; node = 2; mean_anomaly = 4; };
        ensemble = { sweep = ({ key = "initial.periapsis"; values = [3, 5]; }); };"""
    data = hamsim.run(config + BRIEFLY)
    for member, periapsis in enumerate(data["periapsis"]):
        found = [data["q"][0, 0, member], data["p"][0, 0, member] / 3]
        assert_close(found, state(2, 2, 0.4, 1, 2, periapsis, 4), atol=1e-14)
    assert_close(data["elements/periapsis"][0, 0, :, 0], [3, 5], atol=1e-13)


def test_sweeps_and_settings_reach_a_body(hamsim):
    sweeps = """ensemble = { sweep = ({ key = "initial.bodies[1].e"; values = [0.1, 0.5]; },
        { key = "initial.bodies[Jupiter].mass"; values = [0, 0.2]; }); };"""
    data = hamsim.run(system(SUN, JUPITER) + sweeps + BRIEFLY, "--set", "initial.bodies[1].a=3")
    for member, (e, mass) in enumerate(zip(data["e1"], data["mass1"], strict=True)):
        assert_close(relative(data, 1)[0, 0, member], state(1 + mass, 3, e, 0.02), atol=1e-14)
    assert not data["p"][:, 0, 0, 3:].any()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"a": 1, "period": 2}, "only one of a, periapsis_distance and period"),
        ({"e": 0.1}, "needs a size"),
        ({"a": 1, "e": 1.5}, "a must be negative"),
        ({"a": 1, "e": 1}, "a parabola has no a"),
        ({"period": 1, "e": 2}, "has no period"),
        ({"a": -1, "e": 2, "true_anomaly": 3}, "beyond the asymptotes"),
        ({"a": 1, "mean_anomaly": 1, "true_longitude": 1}, "only one of mean_anomaly"),
        ({"a": 1, "position": [1, 0, 0]}, "not both"),
        ({}, "needs a position"),
        ({"position": [0, 0, 0]}, "singularity"),
        ({"a": 1, "primary": "Son"}, "did you mean Sun"),
        ({"a": 1, "primary": "X"}, "must come before it"),
        ({"a": 1, "mass": -1}, "negative"),
        ({"a": 1, "name": "Sun"}, "already"),
        ({"a": 1, "inclnation": 1}, "did you mean inclination"),
    ],
)
def test_a_body_that_makes_no_sense_is_refused_at_its_line(hamsim, keys, message):
    said = refusal(hamsim, system(SUN, {"name": "X", "mass": 0} | keys) + BRIEFLY)
    assert "bad.cfg:3: initial.bodies[1]" in said and message in said


def test_an_angle_that_looks_like_degrees_is_warned_of(hamsim):
    config = hamsim.write("a.cfg", system(SUN, JUPITER | {"inclination": 23.4}) + BRIEFLY)
    assert '"23.4*deg"' in hamsim("run", config, "--dry-run").stderr


TABLES = [
    "name,mass,a,e,inclination\nSun,1,,,\nTerre,1e-3,2,0.1,0.5235987755982988\n",
    "\ufeffName;Mass (Msun);a (km);Eccentricity;i (°)\r\n"
    "Sun;1;0;0;0\r\nTerre;0,001;299195741,4;0,1;30\r\n",
    "# from a paper\nbody\tm\tsemi-major axis\te\tinc\n\t[msun]\t[au]\t-\t[deg]\n"
    "Sun\t1\t-\t-\t-\nTerre\t1d-3\t2\t.1\t30\nTotal\t1.001\n",
    "| name | M_msun | a_au | e | i_deg |\n|---|---|---|---|---|\n"
    '| Sun | 1 | | | |\n| "Terre" | 1e-3 | 2 | 0.1 | 30 |\n',
]


@pytest.mark.parametrize("text", TABLES)
def test_tables_as_people_save_them(hamsim, text):
    hamsim.write("in/planets.csv", text)
    config = f'model = {{ name = "nbody"; {SOLAR} }}; initial = {{ bodies = "planets.csv"; }};'
    data = hamsim.run(hamsim.write("in/a.cfg", config + BRIEFLY))
    mu = 1.001 * GM_SUN / AU**3 * 31557600**2
    assert_close(relative(data, 1)[0, 0, 0], state(mu, 2, 0.1, np.pi / 6), atol=1e-14)
    assert list(data["body"]) == [b"Sun", b"Terre"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,e,node\n1,0,0\n2,0,120\n", "t.csv:3: node is 120, which looks like degrees"),
        ("a,i (deg),w\n1,0,2\n", "t.csv:2: w is 2, which looks like degrees"),
        ("a (kg),e\n1,0\n", 't.csv:1: the column "a (kg)" is a length'),
        ("a,e,M\n1,0,1\n", "could be a mass or a mean anomaly"),
        ("name,mass,a\nX,,1\n", "t.csv:2: X: the mass is missing"),
        ("x (km),y,vx,vy\n1,1,1,1\n", "only one has a unit"),
        ("x,y,px,py\n1,1,1,1\n", "the column vx is missing"),
        ("a,sma\n1,1\n", "mean the same"),
        ("a,e\n1,0\n1,2\n", "t.csv:3: a must be negative"),
    ],
)
def test_a_doubtful_table_is_refused(hamsim, text, message):
    hamsim.write("t.csv", text)
    assert message in refusal(hamsim, system(SUN, "t.csv", model=SOLAR) + BRIEFLY)


def horizons(
    values,
    layout="plain",
    units="AU-D",
    centre="Sun (10)",
    frame="Ecliptic of J2000.0",
    date=2451545.0,
):
    x, y, z, u, v, w = (f"{it: .15E}" for it in values)
    day = "A.D. 2000-Jan-01 12:00:00.0000"
    columns, record = {
        "plain": (
            "JDTDB\n   X     Y     Z\n   VX    VY    VZ",
            f" = {day} TDB \n X ={x} Y ={y} Z ={z}\n VX={u} VY={v} VZ={w}",
        ),
        "bare": (
            "JDTDB\n   X     Y     Z\n   VX    VY    VZ",
            f" = {day} TDB \n  {x} {y} {z}\n  {u} {v} {w}",
        ),
        "csv": (
            "   JDTDB,   Calendar Date (TDB),  X,  Y,  Z,  VX,  VY,  VZ,",
            f", {day}, {x}, {y}, {z}, {u}, {v}, {w},",
        ),
    }[layout]
    return (
        f"*****\nTarget body name: Made up (1)   {{source: none}}\n"
        f"Center body name: {centre}    {{source: none}}\n"
        f"Center-site name: BODY CENTER\n*****\nOutput units    : {units}\n"
        "Output type     : GEOMETRIC cartesian states\n"
        f"Reference frame : {frame}\n*****\n{columns}\n*****\n"
        f"$$SOE\n{date:.9f}{record}\n{date + 1:.9f}{record}\n$$EOE\n"
    )


STATE = np.array([-0.2, 0.9, -0.001, -0.017, -0.003, 0.0001])


@pytest.mark.parametrize(
    ("layout", "units", "length", "speed"),
    [
        ("plain", "AU-D", 1, 1),
        ("csv", "KM-S", AU / 1e3, AU / 1e3 / 86400),
        ("bare", "KM-D", AU / 1e3, AU / 1e3),
    ],
)
def test_horizons_tables_in_each_layout_and_unit(hamsim, layout, units, length, speed):
    hamsim.write("e.txt", horizons(STATE * np.repeat([length, speed], 3), layout, units))
    data = start_of(hamsim, SUN, {"mass": 3e-6, "horizons": "e.txt"}, model=SOLAR)
    assert_close(relative(data, 1)[0, 0, 0].ravel(), STATE * np.repeat([1, 365.25], 3), rtol=1e-14)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (horizons(STATE, date=2451546), "its epoch is JD 2451546"),
        (horizons(STATE, centre="Earth (399)"), "its centre is Earth (399)"),
        (horizons(STATE, frame="ICRF"), "its frame is ICRF"),
        (horizons(STATE).replace("GEOMETRIC", "LT CORRECTED"), "geometric states"),
        (horizons(STATE).replace("$$EOE", ""), "b.txt:14: the table is cut short"),
        (horizons(STATE).replace("VX=", "LT="), "b.txt:17: expected VX"),
    ],
    ids=lambda it: it[-12:],
)
def test_horizons_tables_that_do_not_belong_together(hamsim, text, message):
    hamsim.write("a.txt", horizons(2 * STATE))
    hamsim.write("b.txt", text)
    bodies = [{"mass": 0, "horizons": name} for name in ("a.txt", "b.txt")]
    assert message in refusal(hamsim, system(SUN, *bodies, model=SOLAR) + BRIEFLY)


def test_the_sun_is_not_put_at_the_barycentre(hamsim):
    hamsim.write("a.txt", horizons(STATE, centre="Solar System Barycenter (0)"))
    config = system(SUN, {"mass": 0, "horizons": "a.txt"}, model=SOLAR)
    assert "give that body its own table" in refusal(hamsim, config + BRIEFLY)


def test_names_stay_text_in_tables_and_plots(hamsim):
    name = "1P/Halley, `true` $x_1"
    config = system(SUN, JUPITER, {"name": name, "mass": 0, "a": 1, "e": 0.3})
    data = hamsim.run(config + "time = { step = 0.1; end = 20; }; output = { elements = true; };")
    last = list(csv.DictReader(io.StringIO(hamsim("export", "test.h5").stdout)))[-1]
    assert float(last[f"{name}.vy"]) == data["v"][-1, 0, 0, 7]
    assert float(last["Jupiter.e"]) == data["elements/e"][-1, 0, 0, 1]
    for options in (["elements"], ["orbit"], ["elements", "--body", name]):
        hamsim("plot", "test.h5", "--kind", *options, "-o", "a.svg")
        assert name in (hamsim.folder / "a.svg").read_text()


def test_the_stored_config_gives_the_run_again(hamsim):
    hamsim.write("t.csv", "a,e\n1,0.1\n")
    first = start_of(hamsim, SUN, JUPITER, "t.csv", model=SOLAR)
    with h5py.File(hamsim.folder / "test.h5") as file:
        config = file.attrs["config"]
    assert_same_bits(hamsim.run(hamsim.write("elsewhere/again.cfg", config)), first)
