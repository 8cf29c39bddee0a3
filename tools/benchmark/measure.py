"""Timing two things in alternation, and printing how they compare."""

import math
import statistics
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Result:
    seconds: float
    error: float = math.nan  # the largest relative energy error at the samples
    note: str = ""


Trial = Callable[[], Result]


def best_of(trial: Trial, runs: int = 2) -> Result:
    return min((trial() for _ in range(runs)), key=lambda result: result.seconds)


def spread(values: list[float]) -> str:
    return f"{statistics.median(values):.3g} ({min(values):.3g}-{max(values):.3g})"


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(title: str, *columns: str) -> None:
    print(f"\n### {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


@dataclass
class Bench:
    repeats: int

    def alternate(self, *trials: Trial) -> list[list[Result]]:
        rounds = [[trial() for trial in trials] for _ in range(self.repeats)]
        return [list(results) for results in zip(*rounds, strict=True)]

    def race(
        self, work: str, ours: Trial, peers: list[tuple[str, Trial]], target: float | None
    ) -> None:
        """A row for each peer. The target is for the first."""
        mine, *others = self.alternate(ours, *(trial for _, trial in peers))
        for (peer, _), other in zip(peers, others, strict=True):
            ratios = [b.seconds / a.seconds for a, b in zip(mine, other, strict=True)]
            verdict = "" if target is None else f"{target:g}"
            if target is not None and statistics.median(ratios) < target:
                verdict += ", missed"
            row(
                work,
                peer + other[0].note,
                f"{statistics.median(r.seconds for r in mine):.3g}",
                f"{statistics.median(r.seconds for r in other):.3g}",
                f"{mine[0].error:.1e} / {other[0].error:.1e}",
                spread(ratios),
                verdict,
            )
            work, target = "", None

    def ratio(
        self, what: str, top: Trial, bottom: Trial, low: float = 0, high: float = math.inf
    ) -> None:
        """The time of `top` over that of `bottom`."""
        above, below = self.alternate(top, bottom)
        judge(what, [a.seconds / b.seconds for a, b in zip(above, below, strict=True)], low, high)


def judge(what: str, values: list[float], low: float = 0, high: float = math.inf) -> None:
    bounds = [f"≥ {low:g}"] * (low > 0) + [f"≤ {high:g}"] * (high < math.inf)
    missed = not low <= statistics.median(values) <= high
    row(what, spread(values), ", ".join(bounds + ["missed"] * missed))
