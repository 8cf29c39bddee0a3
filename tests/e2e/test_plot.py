"""hamsim plot: what reaches gnuplot, and what gnuplot makes of it."""

import os
import pty
import re
import subprocess
import termios
from collections import Counter
from contextlib import suppress
from itertools import pairwise
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from harness import HAMSIM, assert_close
from synthetic import linear_drift, write_result

PRINTED = 1e-14  # the relative error of a number that reaches gnuplot


def write_circles(path, rows=201, dof=2, members=1, **options):
    """Two methods on circular orbits of radius 1 + dof number."""
    time, error = linear_drift(rows, 2, members)
    angle = (time / 16)[:, None, None, None] + np.pi / 2 * np.arange(dof) + 0 * error[..., None]
    q, p = (1 + np.arange(dof)) * np.cos(angle), -(1 + np.arange(dof)) * np.sin(angle)
    options["attrs"] = {"invariants": "spin", **options.get("attrs", {})}
    return write_result(path, time, error, q=q, p=p, spin=1 + error, global_error=error, **options)


def fake_gnuplot(hamsim, body):
    hamsim.write("bin/gnuplot", f"#!/bin/sh\n{body}\n").chmod(0o755)
    return {"PATH": f"{hamsim.folder / 'bin'}:{os.environ['PATH']}"}


def series(hamsim, *args):
    """The blocks of data in the script, as arrays of x, y and upper y."""
    script = hamsim("plot", "a.h5", *args, env=fake_gnuplot(hamsim, "cat")).stdout
    blocks = re.findall(r"<< END\n(.*?)END\n", script, re.S)
    return [np.array(block.split(), dtype=float).reshape(-1, 3) for block in blocks]


def picture_script(hamsim, *args):
    hamsim("plot", "a.h5", "-o", "script.svg", *args, env=fake_gnuplot(hamsim, "cat"))
    return (hamsim.folder / "script.svg").read_text()


def svg_texts(hamsim, *args):
    hamsim("plot", "a.h5", "-o", "a.svg", *args)
    texts = ElementTree.parse(hamsim.folder / "a.svg").iterfind(".//{*}text")
    return ["".join(text.itertext()).strip() for text in texts]


@pytest.mark.parametrize(
    "kind, label",
    [
        ("energy", "peak relative energy error"),
        ("invariants", "spin error"),
        ("error", "global error in (q, p)"),
        ("orbit", "q[1]"),
        ("phase", "p[0]"),
    ],
)
@pytest.mark.sanitized
def test_every_kind_is_labelled(hamsim, tmp_path, kind, label):
    write_circles(tmp_path / "a.h5", members=3)
    assert {label, "m0", "m1"} <= set(svg_texts(hamsim, "--kind", kind))
    drawn = hamsim("plot", "a.h5", "--kind", kind).stdout
    assert label in drawn and "m1" in drawn and "\x1b" not in drawn


@pytest.mark.parametrize("name, start", [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF")])
def test_formats(hamsim, tmp_path, name, start):
    write_circles(tmp_path / "a.h5")
    assert not hamsim("plot", "a.h5", "-o", name).stderr
    assert (tmp_path / name).read_bytes().startswith(start)


@pytest.mark.parametrize("options", [[], ["--linear"]])
def test_a_long_series_keeps_its_peaks(hamsim, tmp_path, options):
    time, error = linear_drift(rows=300001)
    error[123457], error[234567] = 0.25, 1e-15
    write_result(tmp_path / "a.h5", time, error)
    line = series(hamsim, *options)[-1]
    assert len(line) <= 2000 and np.all(np.diff(line[:, 0]) > 0)
    for row in (123457, 234567):
        nearest = line[np.argmin(np.abs(line[:, 0] - time[row]))]
        assert_close(nearest[:2], [time[row], error[row, 0, 0]], rtol=PRINTED)


@pytest.mark.parametrize("members", [2, 5, 101, 1000])
def test_median_and_band_match_numpy(hamsim, tmp_path, members):
    error = np.random.default_rng(3).integers(-30, 30, size=(20, 1, members)) * 1e-9
    error[10:, 0, 0] = np.nan
    write_result(tmp_path / "a.h5", np.arange(20.0), error)
    band, line = series(hamsim, "--linear")
    expected = np.nanquantile(error[:, 0], [0.05, 0.5, 0.95], axis=1)
    assert_close([band[:, 1], line[:, 1], band[:, 2]], expected, atol=1e-20)
    (alone,) = series(hamsim, "--linear", "--member", 1)
    assert_close(alone[:, 1], error[:, 0, 1], atol=1e-20)


@pytest.mark.parametrize("power, name", [(0.5, "∝ √t"), (1, "∝ t"), (2, "∝ t²")])
def test_the_guide_has_the_slope_of_the_curve(hamsim, tmp_path, power, name):
    time, error = linear_drift()
    write_result(tmp_path / "a.h5", time, error**power)
    guide, _ = series(hamsim)
    dx, dy, _ = np.log(guide[1] / guide[0])
    assert_close(dy / dx, power, atol=4 * PRINTED / dx)
    assert name in svg_texts(hamsim)


def test_orbits(hamsim, tmp_path):
    write_circles(tmp_path / "a.h5", rows=100001)
    (dots,) = series(hamsim, "--kind", "orbit", "--method", "M 1")
    assert 500 < len(dots) < 3000
    assert_close(dots[:, 0] ** 2 + dots[:, 1] ** 2 / 4, 1, rtol=2 * PRINTED)
    (circle,) = series(hamsim, "--kind", "phase", "--method", 0, "--dof", 1)
    assert_close(np.hypot(circle[:, 0], circle[:, 1]), 2, rtol=PRINTED)

    write_circles(tmp_path / "a.h5", dof=1)
    assert {"time t", "q"} <= set(svg_texts(hamsim, "--kind", "orbit"))
    write_circles(tmp_path / "a.h5", dof=3)
    assert {"q[1]", "q[2]"} <= set(svg_texts(hamsim, "--kind", "orbit"))
    write_circles(tmp_path / "a.h5", dof=9, attrs={"model": "nbody"})
    bodies = series(hamsim, "--kind", "orbit", "--method", 0)
    assert [round(body[:, 1].max()) for body in bodies] == [3, 6, 9]


@pytest.mark.parametrize("value", [0, np.nan, np.inf, 1e-300, 1e300, 1])
def test_degenerate_data_still_plots(hamsim, tmp_path, value):
    time, error = linear_drift(rows=3)
    error[:] = value
    write_result(tmp_path / "a.h5", -time, error, q=error[..., None], p=error[..., None])
    for options in ([], ["--linear"], ["--kind", "phase"]):
        assert "m0" in svg_texts(hamsim, *options)


@pytest.mark.parametrize(
    "name", ["a_b^c `touch made` @x {y}", "'; \"; \\", "a\nb\\n 100%s", "<b>&amp; é &#x41;"]
)
def test_names_and_paths_stay_text(hamsim, tmp_path, name):
    write_circles(tmp_path / "a.h5", names=[name, "m1"])
    for kind in ("energy", "phase"):
        assert name.replace("\n", " ") in svg_texts(hamsim, "--kind", kind)
    assert name.replace("\n", " ") in hamsim("plot", "a.h5").stdout
    output = f"| touch made {name}.svg"
    (tmp_path / "a.h5").rename(tmp_path / "< touch made")
    hamsim("plot", "< touch made", "-o", output)
    assert {p.name for p in tmp_path.iterdir()} == {"< touch made", "a.svg", output}


def test_a_terminal_gets_its_width_and_a_coloured_legend(tmp_path):
    time, error = linear_drift(methods=2)
    result = write_result(tmp_path / "a.h5", time, error * [[1], [1e3]])
    master, slave = pty.openpty()
    termios.tcsetwinsize(slave, (24, 60))
    environment = {**os.environ, "TERM": "xterm", "NO_COLOR": ""}
    with subprocess.Popen([HAMSIM, "plot", result], stdout=slave, env=environment) as process:
        os.close(slave)
        drawn = b""
        with suppress(OSError):  # the end of a terminal's output
            while chunk := os.read(master, 65536):
                drawn += chunk
    os.close(master)
    assert process.returncode == 0
    pens = Counter(re.findall(r"\x1b\[38;5;(\d+)m(.)", drawn.decode()))
    assert sorted(pen for _, pen in pens) == ["#", "*"] and min(pens.values()) > 20
    plain = re.sub(r"\x1b\[.*?m", "", drawn.decode())
    assert 50 < max(map(len, plain.splitlines())) < 60 and "### m1" in plain


def test_a_failed_plot_changes_nothing(hamsim, tmp_path):
    result = write_circles(tmp_path / "a.h5")
    earlier = hamsim.write("a.png", "earlier")
    broken = fake_gnuplot(hamsim, "echo half; echo 'line 9: no luck' >&2; exit 1")
    assert "no luck" in hamsim("plot", "a.h5", "-o", "a.png", env=broken, status=1).stderr
    absent = {"PATH": str(tmp_path)}
    assert "apt install gnuplot" in hamsim("plot", "a.h5", env=absent, status=1).stderr
    assert earlier.read_text() == "earlier"
    result.rename(tmp_path / "b.png")
    assert "result itself" in hamsim("plot", "b.png", "-o", "./b.png", status=2).stderr
    assert {p.name for p in tmp_path.iterdir()} == {"a.png", "b.png", "bin"}


def test_refusals(hamsim, tmp_path):
    write_circles(tmp_path / "a.h5")
    write_result(tmp_path / "bare.h5", *linear_drift())
    for args, words in [
        ("a.h5 -o a.jpg", ".png, .svg or .pdf"),
        ("a.h5 --kind drift", "energy, invariants"),
        ("a.h5 --method rk4", "1  m1"),
        ("a.h5 --member 1", "from 0 to 0"),
        ("a.h5 --dof 1", "does not apply"),
        ("a.h5 --kind phase --dof 2", "from 0 to 1"),
        ("a.h5 --kind orbit --dof 0,1,2", "a number or two"),
        ("a.h5 --kind orbit --dof 0,", "a number or two"),
        ("bare.h5 --kind orbit", "output.states"),
        ("bare.h5 --kind error", "exact solution"),
    ]:
        assert words in hamsim("plot", *args.split(), status=2).stderr


@pytest.mark.parametrize("kind", ["energy", "invariants", "error", "orbit", "phase"])
def test_a_failed_member_does_not_dwarf_the_others(hamsim, tmp_path, kind):
    with h5py.File(write_circles(tmp_path / "a.h5", members=3), "r+") as file:
        file["status"][:, 1] = 1
        for name in ("energy_error_max", "spin", "global_error", "q", "p"):
            file[name][50, :, 1], file[name][51:, :, 1] = 1e30, np.nan

    def highest(*args):
        return max(np.nanmax(data[:, 1:]) for data in series(hamsim, "--kind", kind, *args))

    assert highest() < 3
    assert highest("--member", 1) >= 1e30


@pytest.mark.parametrize("samples, joined", [(400, True), (30, False)])
def test_a_coordinate_is_joined_only_where_the_samples_follow_it(hamsim, samples, joined):
    hamsim.run(f"""model = {{ name = "oscillator"; }}; initial = {{ q = [1]; p = [0]; }};
        method = "verlet"; time = {{ step = 0.05; end = 100; }};
        output = {{ samples = {samples}; }};""")
    script = hamsim("plot", "test.h5", "--kind", "orbit", env=fake_gnuplot(hamsim, "cat")).stdout
    assert ("with lines" in script) == joined


def named(coordinates, momenta, angles=""):
    return {"coordinate_names": coordinates, "momentum_names": momenta, "angles": angles}


@pytest.mark.sanitized
def test_axes_have_the_users_names(hamsim, tmp_path):
    write_circles(tmp_path / "a.h5", dof=3, attrs=named("θ_1,x[0..1]", "p_θ'\",v_x[0..1]"))
    for options, labels in [
        ("orbit --dof x[1],θ_1", {"x[1]", "θ_1"}),
        ("orbit --dof 1", {"time t", "x[0]"}),
        ("phase --dof θ_1", {"θ_1", "p_θ'\""}),
        ("phase --dof 0,v_x[1]", {"θ_1", "v_x[1]"}),
    ]:
        assert labels <= set(svg_texts(hamsim, "--kind", *options.split()))
    by_name, by_number = (series(hamsim, "--kind", "phase", "--dof", dof) for dof in ("x[1]", 2))
    np.testing.assert_array_equal(by_name, by_number)
    for options, words in [
        ("orbit --dof θ_2", "did you mean θ_1?"),
        ("orbit --dof x[2]", "has θ_1,x[0..1]"),
        ("orbit --dof v_x[0]", "is a momentum"),
        ("phase --dof v_x[0],0", "is a momentum"),
        ("energy --unwrapped", "does not apply"),
    ]:
        assert words in hamsim("plot", "a.h5", "--kind", *options.split(), status=2).stderr


@pytest.mark.parametrize("kind, axis", [("phase", 0), ("orbit", 1)])
@pytest.mark.sanitized
def test_angles_wrap_and_lines_break_at_the_jump(hamsim, tmp_path, kind, axis):
    """Two members that turn in opposite ways, whose median would stand still."""
    time, error = linear_drift(rows=1001, members=2)
    q = (time[:, None, None] * [0.2, -0.2] - np.pi)[..., None]
    write_result(tmp_path / "a.h5", time, error, q=q, p=np.cos(q), attrs=named("a", "b", "a"))
    script = picture_script(hamsim, "--kind", kind)
    blocks = re.findall(r"<< END\n(.*?)END\n", script, re.S)
    assert len(blocks) == 2 and "with points" not in script
    for member, block in enumerate(blocks):
        lines = [np.array(part.split(), dtype=float)[axis::3] for part in block.split("\n\n")]
        shown = np.concatenate(lines)
        assert len(lines) in (4, 5) and all(np.all(abs(np.diff(line)) < 0.03) for line in lines)
        assert shown.min() > -np.pi and shown.max() == np.pi
        assert_close(np.exp(1j * shown), np.exp(1j * q[:, 0, member, 0]), atol=1e-14)
    assert {"a (mod 2π)", "π/2"} <= set(svg_texts(hamsim, "--kind", kind))
    (stored,) = series(hamsim, "--kind", kind, "--member", 0, "--unwrapped")
    assert stored[:, axis].max() == q.max()


@pytest.mark.parametrize("kind", ["invariants", "orbit"])
def test_forbidden_members_are_passed_over(hamsim, tmp_path, kind):
    path = write_circles(tmp_path / "a.h5", dof=6, members=3, attrs={"body_dof": 3})
    with h5py.File(path, "r+") as file:
        file["status"][...] = [[4, 0, 0], [4, 1, 1]]
        for name in ("energy_error_max", "spin", "q", "p"):
            file[name][:, :, 0] = np.nan
    assert all(len(data) for data in series(hamsim, "--kind", kind))
    drawn = hamsim("plot", "a.h5", "--kind", kind).stdout
    assert "of 2 members" in drawn and "failed" not in drawn
    refused = hamsim("plot", "a.h5", "--kind", kind, "--member", 0, status=2)
    assert "no initial state" in refused.stderr


def tick_rows(path):
    """The labels along each x axis of an SVG, as (position, text), with the axis's title."""
    rows, row = [], []
    for group in ElementTree.parse(path).iterfind(".//{*}g[@text-anchor='middle']"):
        text = "".join(group.itertext()).strip()
        if re.fullmatch(r"[-\d.]+", text):
            row.append((float(re.search(r"\((.*?),", group.get("transform"))[1]), text))
        elif row and "q[0]" in text:
            rows.append((row, text))
            row = []
    return rows


@pytest.mark.parametrize(
    "middle, radius", [(0, 1.496e11), (0, 1e-30), (1.496e11, 700), (-1, 3e-7), (-12345, 40)]
)
def test_tick_labels_have_room_and_tell_the_values(hamsim, tmp_path, middle, radius):
    time, error = linear_drift(methods=5)
    q = middle + radius * np.cos(time[:, None, None, None] + [0, 1] + 0 * error[..., None])
    write_result(tmp_path / "a.h5", time, error, q=q, p=q)
    hamsim("plot", "a.h5", "--kind", "orbit", "-o", "a.svg")
    rows = tick_rows(tmp_path / "a.svg")
    assert len(rows) == 5
    digit = 0.64 * 13  # pixels, in the widest of the usual fonts
    for row, _ in rows:
        assert len(row) >= 2
        for (x0, text0), (x1, text1) in pairwise(row):
            assert x1 - x0 > digit * (1 + (len(text0) + len(text1)) / 2)

    row, title = rows[0]
    plain = title.translate(str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--", "() "))
    offset, power = re.fullmatch(r"q\[0\](.*?)(?:/10(.*))?", plain.replace("×10", "e")).groups()
    told = [float(text) * 10.0 ** int(power or 0) - float(offset or 0) for _, text in row]
    script = picture_script(hamsim, "--kind", "orbit")
    places = re.findall(r"' ([^,]+)", re.search(r"set xtics \((.*)\)", script)[1])
    assert_close(told, np.array(places, dtype=float), atol=1e-6 * radius)

    lines = hamsim("plot", "a.h5", "--kind", "orbit", "--method", 0).stdout.splitlines()
    labels = lines[-2].split()
    assert len(labels) >= 2 and np.all(np.diff(np.array(labels, dtype=float)) > 0)


@pytest.mark.parametrize("first", [3.2e5, 20, 7e-31])
def test_a_decade_is_labelled_where_it_is(hamsim, tmp_path, first):
    """The axis spans three decades from `first`, which is no power of ten."""
    time, error = linear_drift(rows=1001)
    write_result(tmp_path / "a.h5", 10 * first * time, error)
    *_, frame, labels, _, _ = hamsim("plot", "a.h5").stdout.split("\n    ... ")[0].splitlines()
    left, right = frame.index("+"), frame.rindex("+")
    found = list(re.finditer(r"\S+", labels))
    assert len(found) == 3
    for label in found:
        column = left + (right - left) * np.log10(float(label[0]) / first) / 3
        assert_close((label.start() + label.end() - 1) / 2, column, atol=1.5)
