"""The source tree is as docs/architecture.md says."""

import graphlib
import re
import subprocess
from pathlib import Path

import pytest
from harness import HAMSIM, ROOT

LAYERS = ["tools", "engine", "output", "integrators", "models", "support", "include"]
FOLDERS = {
    "engine": [
        "api",
        "report",
        "analysis",
        "run",
        "driver",
        "observers",
        "plan",
        "config",
        "model",
        "compile",
    ],
    "integrators": ["stepping", "kernels", "catalogue", "analysis", "methods"],
}


def includes(layer):
    for path in (ROOT / layer).rglob("*.[ch]"):
        for name in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.M):
            yield path.relative_to(ROOT), name


def test_includes_point_down():
    for depth, layer in enumerate(LAYERS):
        for path, name in includes(layer):
            assert name.split("/")[0] not in LAYERS[:depth], f"{path} includes {name}"


@pytest.mark.parametrize("layer", FOLDERS)
def test_includes_point_down_within_a_layer(layer):
    order = FOLDERS[layer]
    assert sorted(path.name for path in (ROOT / layer).iterdir()) == sorted(order)
    for path, name in includes(layer):
        if name.startswith(f"{layer}/"):
            assert order.index(name.split("/")[1]) >= order.index(path.parts[1]), (path, name)


def test_no_files_call_each_other_in_a_circle():
    objects = Path(HAMSIM).parent / "CMakeFiles/hamsim_core.dir"
    if not objects.exists():
        pytest.skip("needs a build folder")
    homes, needs = {}, {}
    for source in (
        path.relative_to(ROOT) for layer in LAYERS for path in (ROOT / layer).rglob("*.c")
    ):
        if (objects / f"{source}.o").exists():
            listing = subprocess.check_output(["nm", "-gP", objects / f"{source}.o"], text=True)
            symbols = [line.split()[:2] for line in listing.splitlines()]
            needs[source] = [name for name, kind in symbols if kind == "U"]
            homes |= {name: source for name, kind in symbols if kind != "U"}
    assert len(needs) > 100
    calls = {source: {homes[name] for name in needs[source] if name in homes} for source in needs}
    graphlib.TopologicalSorter(calls).prepare()  # raises CycleError, which names the circle


def test_no_modules_include_each_other_in_a_circle():
    """A module is a header with the source of the same name, which may have a private header."""
    needs = {}
    for layer in LAYERS:
        for path, name in includes(layer):
            if path.suffix == ".c" and not (ROOT / name).with_suffix(".c").exists():
                continue
            needs.setdefault(str(path.with_suffix("")), set()).add(name.removesuffix(".h"))
    graphlib.TopologicalSorter({it: others - {it} for it, others in needs.items()}).prepare()


def imports_of(program):
    return subprocess.check_output(["nm", "-DPu", program], text=True)


@pytest.mark.parametrize(
    ("package", "program", "symbol"),
    [
        ("HDF5", "hamsim", "H5Dwrite"),
        ("libconfig", "hamsim", "config_read_string"),
        ("OpenMP", "hamsim", "GOMP_parallel|__kmpc_fork_call"),
        ("OpenMP", "libhamsim.so", "GOMP_parallel|__kmpc_fork_call"),
        ("cmocka", "tests/test_engine_plan", "_cmocka_run_group_tests"),
    ],
)
def test_the_packages_that_the_project_is_built_on_are_used(package, program, symbol):
    path = Path(HAMSIM).parent / program
    if not path.exists():
        pytest.skip("needs a build folder")
    assert re.search(symbol, imports_of(path)), f"{program} no longer calls {package}"


def test_all_parallel_work_is_openmps():
    """The only threads of our own are those on which the library opens its regions."""
    starters = {
        str(path.relative_to(ROOT))
        for layer in LAYERS
        for path in (ROOT / layer).rglob("*.c")
        if re.search(r"(pthread_create|thrd_create|hs_thread_start)\(", path.read_text())
    }
    assert starters == {"support/threads.c", "engine/api/run.c", "engine/api/report.c"}
    for name in ("CMakeLists.txt", "engine", "integrators", "models", "configs", "output", "tools"):
        assert (ROOT / name).exists()


def test_only_models_knows_a_model_by_name():
    names = re.findall(
        r"^hamsim_model\((?!library)(\w+)", (ROOT / "models/models.cmake").read_text(), re.M
    )
    quoted = re.compile(r'(?<!\\)"(' + "|".join([*names, "angular_momentum", "momentum"]) + ')"')
    for layer in ("engine", "output", "integrators", "tools/cli"):
        for path in (ROOT / layer).rglob("*.[ch]"):
            assert not quoted.search(re.sub(r"/\*.*?\*/", "", path.read_text(), flags=re.S)), path


def test_the_manual_has_every_dataset():
    names = re.findall(r'\] = \{"(\w+)"', (ROOT / "support/datasets.c").read_text())
    page = (ROOT / "docs/output.md").read_text()
    assert "energy" in names and all(f"`{name}`" in page for name in names)


def test_only_output_knows_hdf5():
    for layer in set(LAYERS) - {"output"}:
        for path, name in includes(layer):
            if "benchmark" not in path.parts:
                assert not re.match(r"hdf5|H5|output/h5\.h", name), f"{path} includes {name}"


def test_the_page_names_every_folder():
    page = (ROOT / "docs/architecture.md").read_text()
    for layer in LAYERS:
        for folder in {path.parent for path in (ROOT / layer).rglob("*.[ch]")}:
            assert f"`{folder.relative_to(ROOT)}/`" in page


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name} links to {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                slugs = [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
                assert anchor in slugs, f"{page.name} links to {target}#{anchor}"
