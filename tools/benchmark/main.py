"""Measures hamsim against its peers and its targets, and prints Markdown tables."""

import argparse
import os
import re
from importlib.metadata import version
from pathlib import Path

import costs
import dynamics
import figure
import planets
import precision
import python_package
import races
from measure import Bench
from programs import HAMSIM, WORK, clear_outputs, output_of

GROUPS = {
    group.__name__: group
    for group in (
        races.ensembles,
        races.single,
        races.accurate,
        races.automatic,
        precision.precision,
        planets.planets,
        planets.whfast,
        dynamics.idle_events,
        dynamics.sections,
        dynamics.chaos_map,
        costs.kernels,
        costs.threads,
        costs.neighbours,
        costs.cluster,
        costs.overheads,
        python_package.python,
        costs.formulas,
        costs.sums,
        costs.growth,
        costs.limits,
        costs.iterations,
    )
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="tools/bench", description=__doc__)
    parser.add_argument(
        "groups", nargs="*", metavar="GROUP", help=f"of {', '.join(GROUPS)}; all by default"
    )
    parser.add_argument("--repeats", type=int, default=5, help="of each measurement")
    parser.add_argument("--figure", type=Path, help="draw the work-precision figure, as PNG")
    arguments = parser.parse_args()
    for name in set(arguments.groups) - GROUPS.keys():
        parser.error(f"there is no group {name}")

    WORK.mkdir(exist_ok=True)
    os.environ["XDG_CACHE_HOME"] = str(WORK / "cache")
    cpu = Path("/proc/cpuinfo").read_text()
    wide = "avx512vl" in cpu and os.environ.get("HAMSIM_ISA", "avx512") == "avx512"
    print(re.findall(r"model name\s*: (.*)", cpu)[0], "with" if wide else "without", "AVX-512")
    print(
        output_of(HAMSIM, "--version").strip(),
        *(f"{p} {version(p)}" for p in ("heyoka", "rebound")),
        sep=", ",
    )
    for name in arguments.groups or ([] if arguments.figure else GROUPS):
        GROUPS[name](Bench(arguments.repeats))
    if arguments.figure:
        figure.draw(arguments.figure)
    clear_outputs()


if __name__ == "__main__":
    main()
