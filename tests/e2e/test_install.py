"""The installed files work on their own: command, library, packages, manual page, completion."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from harness import HAMSIM, ROOT, SANITIZED

BUILD = Path(HAMSIM).parent
EXAMPLE = ROOT / "docs" / "examples" / "orbit.c"

pytestmark = pytest.mark.skipif(
    SANITIZED or not (BUILD / "CMakeCache.txt").exists(),
    reason="needs a plain build folder",
)


def output(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """Moved after installing, as nothing may depend on where it lies."""
    folder = tmp_path_factory.mktemp("install")
    output("cmake", "--install", BUILD, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "prefix")


def check_example(program, **options):
    lines = output(program, **options).splitlines()
    assert len(lines) == 4
    for line in lines:  # after whole periods, the body is back at pericentre
        x, y, error = map(float, re.search(r"\((.*), (.*)\), H - H0 = (.*)", line).groups())
        assert abs(x - 0.4) < 1e-8 and abs(y) < 1e-8 and abs(error) < 1e-13


def test_the_example_builds_with_pkg_config(prefix, tmp_path):
    assert len(EXAMPLE.read_text().splitlines()) < 40
    folder = next(prefix.rglob("hamsim.pc")).parent
    env = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = output("pkg-config", "--cflags", "--libs", "hamsim", env=env).split()
    output("cc", "-std=c99", "-pedantic-errors", EXAMPLE, *flags, "-o", tmp_path / "orbit")
    check_example(tmp_path / "orbit", env=env)


def test_the_example_builds_with_cmake(prefix, tmp_path):
    (tmp_path / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.18)\nproject(user C)\nfind_package(hamsim 1 REQUIRED)\n"
        f'add_executable(orbit "{EXAMPLE}")\ntarget_link_libraries(orbit hamsim::hamsim)\n'
    )
    output("cmake", "-S", tmp_path, "-B", tmp_path / "b", f"-DCMAKE_PREFIX_PATH={prefix}")
    output("cmake", "--build", tmp_path / "b")
    check_example(tmp_path / "b" / "orbit")


def test_a_missing_library_is_named_by_its_package(tmp_path):
    env = {**os.environ, "PKG_CONFIG_LIBDIR": str(tmp_path), "PKG_CONFIG_PATH": ""}
    done = subprocess.run(["cmake", ROOT], cwd=tmp_path, env=env, capture_output=True, text=True)
    assert done.returncode and "apt install libconfig-dev libjansson-dev\n" in done.stderr


def test_the_library_exports_its_header_and_no_more(prefix):
    declared = re.findall(r"\b(hamsim_\w+)\(", (prefix / "include/hamsim/hamsim.h").read_text())
    symbols = output("nm", "-D", "--defined-only", next(prefix.rglob("libhamsim.so")))
    assert {line.split()[-1] for line in symbols.splitlines()} == set(declared)


@pytest.mark.skipif(not shutil.which("dpkg-shlibdeps"), reason="not a Debian system")
@pytest.mark.slow
def test_the_debian_package(tmp_path):
    output("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path)
    package = next(tmp_path.glob("hamsim_*.deb"))
    depends = output("dpkg-deb", "--field", package, "Depends")
    for library in ("libhdf5", "libconfig", "libjansson", "libsleef", "libquadmath"):
        assert library in depends
    output("dpkg-deb", "--extract", package, tmp_path / "root")
    program = tmp_path / "root/usr/bin/hamsim"
    for example in ("kepler", "driven_pendulum"):
        (tmp_path / "a.cfg").write_text(output(program, "example", example))
        assert "drift" in output(program, "run", "a.cfg", "--set", "time.end=10", cwd=tmp_path)


def commands():
    return [
        word
        for word in re.findall(r"^  (\w+) ", output(HAMSIM, "--help"), re.M)
        if word != "hamsim"
    ]


def options(command):
    return re.findall(r"^ +(?:-\w, )?(--[\w-]+)", output(HAMSIM, command, "--help"), re.M)


def test_the_manual_page_has_every_command_and_option(prefix):
    page = (prefix / "share/man/man1/hamsim.1").read_text().replace("\\-", "-")
    sections = dict(re.findall(r'^\.SS "?(\w+)(.*?)(?=^\.S[SH])', page, re.M | re.S))
    assert list(sections) == commands()
    for command, text in sections.items():
        assert set(re.findall(r"--[\w-]+", text)) >= set(options(command)), command


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("co", "converge"),
        ("run --res", "--resume"),
        ("run orb", "orbit.cfg"),
        ("summary orb", "orbit.h5"),
        ("example kep", "kepler"),
        ("method yoshida6", "yoshida6"),
        ("plot orbit.h5 --kind ph", "phase"),
    ],
)
def test_completion(prefix, tmp_path, line, expected):
    (tmp_path / "orbit.cfg").touch()
    (tmp_path / "orbit.h5").touch()
    script = """source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
                _hamsim "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[@]}" """
    completion = prefix / "share/bash-completion/completions/hamsim"
    assert output(
        "bash", "-c", script, completion, HAMSIM, *line.split(), cwd=tmp_path
    ).split() == [expected]
