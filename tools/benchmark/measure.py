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
    wide_vectors: bool  # AVX-512; without it, some targets are halved

    def alternate(self, *trials: Trial) -> list[list[Result]]:
        rounds = [[trial() for trial in trials] for _ in range(self.repeats)]
        return [list(results) for results in zip(*rounds, strict=True)]

    def race(
        self, work: str, ours: Trial, peer: str, theirs: Trial, target: float | None, same: bool
    ) -> None:
        """With the `same` method the errors must agree; otherwise ours must be no worse."""
        mine, other = self.alternate(ours, theirs)
        ratios = [b.seconds / a.seconds for a, b in zip(mine, other, strict=True)]
        a, b = mine[0].error, other[0].error
        accurate = math.isclose(a, b, rel_tol=0.02) if same else a <= b
        verdict = "" if target is None else f"{target:g}"
        if target is not None and statistics.median(ratios) < target:
            verdict += ", missed"
        row(
            work,
            peer + other[0].note,
            f"{statistics.median(r.seconds for r in mine):.3g}",
            f"{statistics.median(r.seconds for r in other):.3g}",
            f"{a:.1e} / {b:.1e}" + ("" if accurate else " NOT ACCURATE ENOUGH"),
            spread(ratios),
            verdict,
        )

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
