"""The source tree is as docs/architecture.md says."""

import re

from harness import ROOT

LAYERS = ["tools", "engine", "output", "integrators", "models", "support", "include"]


def includes(layer):
    for path in (ROOT / layer).rglob("*.[ch]"):
        for name in re.findall(r'^#include ["<](.*)[">]', path.read_text(), re.M):
            yield path.relative_to(ROOT), name


def test_includes_point_down():
    for depth, layer in enumerate(LAYERS):
        for path, name in includes(layer):
            assert name.split("/")[0] not in LAYERS[:depth], f"{path} includes {name}"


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
