"""The work-precision figure: one Kepler orbit, e = 0.6, for 3 x 10^4 periods."""

import subprocess
from pathlib import Path

from measure import Trial
from problems import TAU, kepler
from programs import WORK, hamsim
from python_peers import heyoka_with, rebound_with

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ["#0072B2", "#56B4E9", "#009E73", "#CC79A7", "#D55E00", "#E69F00", "#000000"]

SETTINGS = """
set terminal pngcairo size 900,520 font "sans,11" noenhanced
set output "figure.png"
set title "Kepler, e = 0.6, 30000 orbits, one thread"
set xlabel "seconds"
set ylabel "largest relative energy error"
set logscale xy
set format y "%.0e"
set grid lc rgb "#cccccc"
set key outside right center Left reverse
"""


def curves() -> dict[str, list[Trial]]:
    orbit = kepler(1, 3e4)
    steps_per_orbit = {
        "gauss(8)": [17, 21, 27, 33, 41, 53, 67],
        "sofroniou10": [23, 33, 47, 67, 97, 141],
        "pair(rk5c)": [101, 201, 401, 801, 1601],
        "dop853": [67, 101, 151, 227, 341, 511],
    }
    # Off whole numbers, so that no step is in resonance with the orbit.
    trials = {
        f"hamsim {method}": [hamsim(orbit.config(method, TAU / (n + 0.382))) for n in counts]
        for method, counts in steps_per_orbit.items()
    }
    start = orbit.starts()
    trials["heyoka, fast_math"] = [
        heyoka_with(orbit, start, 1, tol=10.0**-k, fast_math=True) for k in range(10, 18, 2)
    ]
    trials["heyoka, high_accuracy"] = [
        heyoka_with(orbit, start, 1, tol=10.0**-k, high_accuracy=True) for k in (14, 16, 18)
    ]
    trials["REBOUND IAS15"] = [rebound_with(orbit, "ias15", epsilon=10.0**-k) for k in (3, 5, 7, 9)]
    return trials


def draw(path: Path) -> None:
    data, plots = "", []
    for i, (title, trials) in enumerate(curves().items()):
        results = [trial() for trial in trials]
        data += f"$c{i} << END\n" + "".join(f"{r.seconds} {r.error}\n" for r in results) + "END\n"
        plots.append(
            f'$c{i} with linespoints lw 2 pt {5 + 2 * i} lc rgb "{COLOURS[i]}" title "{title}"'
        )
    script = SETTINGS + data + "plot " + ", ".join(plots) + "\n"
    subprocess.run(["gnuplot"], input=script, text=True, cwd=WORK, check=True)
    path.write_bytes((WORK / "figure.png").read_bytes())
