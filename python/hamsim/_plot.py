"""Figures of a result, drawn with Matplotlib."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from ._dataset import names_in
from ._library import InputError
from ._selection import Result, events, select

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MEMBERS, _MOST_BODIES = 16, 64
_MAPPED = ("megno", "lyapunov", "sali", "stopped_at", "energy_error_max")
_ERRORS = ("energy_error", "energy_error_max", "global_error", "error_estimate")

Array = NDArray[Any]
Dof = int | str | Sequence[int | str] | None


def _panels(figure: Any, data: xr.Dataset) -> list[tuple[Any, xr.Dataset]]:
    """Axes for each method, and its part of the data."""
    count = data.sizes["method"]
    columns = min(count, 3)
    rows = -(-count // columns)
    figure.set_size_inches(1.5 + 4 * columns, 4.2 * rows)
    parts = [data.isel({"method": index}) for index in range(count)]
    return [
        (figure.add_subplot(rows, columns, index + 1, title=name), part)
        for index, (name, part) in enumerate(zip(_method_names(data), parts, strict=True))
    ]


def _method_names(data: xr.Dataset) -> list[str]:
    names = list(data["method"].values)
    return [
        f"{name}, step {step:g}" if names.count(name) > 1 else name
        for name, step in zip(names, data["step"].values, strict=True)
    ]


def _survivors(part: xr.Dataset) -> tuple[xr.Dataset, str]:
    """One method's members that did not fail, unless all did, and words for those that did."""
    status = part["status"].values
    failed = (status > 0) & (status < 4)
    kept = status == 0 if (status == 0).any() else failed
    return part.isel(member=np.flatnonzero(kept)), f" ({failed.sum()} failed)" * int(failed.any())


def _energy(figure: Any, data: xr.Dataset) -> None:
    axes = figure.add_subplot(xscale="log", yscale="log")
    start = float(select(data).whole["time"][0])
    elapsed = np.abs(data["time"].values - start)
    for index, name in enumerate(_method_names(data)):
        part, failures = _survivors(data.isel({"method": index, "time": elapsed > 0}))
        errors = part["energy_error_max"]
        low, median, high = errors.quantile([0.05, 0.5, 0.95], "member").values
        median = np.where(median > 0, median, np.nan)
        (line,) = axes.plot(elapsed[elapsed > 0], median, label=name + failures, linewidth=1)
        if part.sizes["member"] > 1:
            axes.fill_between(line.get_xdata(), low, high, color=line.get_color(), alpha=0.2, lw=0)
    axes.set(xlabel="elapsed time", ylabel="largest energy error, over energy_scale")
    axes.legend()


def _dof_names(data: xr.Dataset, of: str) -> list[str]:
    keys = ("coordinate.name", "coordinate") if of == "q" else ("coordinate.momentum",)
    for key in keys:
        if key in data.coords and data[key].dims == ("dof",):
            return list(data[key].values)
    return [f"{of}{number}" for number in data["dof"].values]


def _chosen_dofs(data: xr.Dataset, dof: Dof) -> list[int]:
    """Places on the axis dof, from numbers or from names."""
    places: dict[Any, int] = {}
    for labels in (_dof_names(data, "p"), _dof_names(data, "q"), data["dof"].values):
        places |= {label: place for place, label in enumerate(labels)}
    wanted = [] if dof is None else list(dof) if isinstance(dof, list | tuple) else [dof]
    if len(wanted) > 2 or not set(wanted) <= places.keys():
        raise InputError(f"dof takes one or two of {', '.join(_dof_names(data, 'q')[:12])}")
    return [places[label] for label in wanted]


def _coordinate(data: xr.Dataset, values: Array, place: int) -> tuple[Array, str]:
    """The values of one q, wrapped if it is an angle, and its label."""
    name = _dof_names(data, "q")[place]
    if "coordinate.angle" in data.coords and data["coordinate.angle"].values[place]:
        return np.pi - (np.pi - values) % (2 * np.pi), f"{name} mod 2π"
    return values, name


def _trace(axes: Any, x: Array, y: Array, **style: Any) -> None:
    """Joins the points unless some lie too far apart, as where an angle wraps."""
    known = [values[np.isfinite(values)] for values in (x, y)]
    if any(v.size < 2 or np.abs(np.diff(v)).max() > np.ptp(v) / 4 for v in known):
        axes.plot(x, y, ".", markersize=2, **style)
    else:
        axes.plot(x, y, linewidth=0.8, **style)


def _bodies(data: xr.Dataset) -> dict[int, str]:
    """The first degree of freedom and the name of each that is drawn, if there are several."""
    count, body_dof = data.sizes["dof"], data.attrs.get("body_dof", 1)
    if body_dof in (1, count):
        return {}
    if "body" not in data.coords:
        return {start: "" for start in range(0, count, body_dof)[:_MOST_BODIES]}
    numbers = np.arange(count // body_dof)[select(data).places("body")][:_MOST_BODIES]
    return {body_dof * n: name for n, name in zip(numbers, data["body"].values, strict=False)}


def _widest_plane(data: xr.Dataset, starts: list[int]) -> list[int]:
    if data.attrs.get("body_dof") != 3:
        return list(range(min(data.sizes["dof"], 2)))
    places = [start + axis for start in starts for axis in range(3)]
    q = data["q"].isel({"method": 0, "member": 0, "dof": places})
    widths = (q.max("time") - q.min("time")).values.reshape(-1, 3).max(axis=0)
    return sorted(np.argsort(-widths, kind="stable")[:2])


def _orbit(figure: Any, data: xr.Dataset, dof: Dof = None) -> None:
    if "q" not in data:
        raise InputError("the result has no states")
    chosen = _chosen_dofs(data, dof)
    bodies = {} if chosen else _bodies(data)
    chosen = chosen or _widest_plane(data, list(bodies) or [0])
    for axes, panel in _panels(figure, data):
        part, failures = _survivors(panel)
        members = part.sizes["member"]
        for member in np.unique(np.linspace(0, members - 1, min(members, _MOST_MEMBERS)).round()):
            for number, (start, name) in enumerate((bodies or {0: ""}).items()):
                q = part["q"].isel(member=int(member), dof=[start + place for place in chosen])
                curves = [_coordinate(data, q.values[:, i], at) for i, at in enumerate(chosen)]
                (x, x_label), (y, y_label) = [(part["time"].values, "time"), *curves][-2:]
                label = name.replace("$", r"\$") if member == 0 else ""
                _trace(axes, x, y, color=f"C{number}" if bodies else None, label=label)
                axes.set(xlabel=x_label, ylabel=y_label)
        axes.set_title(axes.get_title() + failures)
        if bodies:
            axes.set(xlabel="xyz"[chosen[0]], ylabel="xyz"[chosen[1]])
        if data.attrs.get("body_dof", 1) > 1 and len(chosen) == 2:
            axes.set_aspect("equal", adjustable="datalim")
    handles, labels = figure.axes[0].get_legend_handles_labels()
    if 0 < len(labels) <= 10:
        figure.axes[-1].legend(handles, labels, loc="upper left", bbox_to_anchor=(1, 1))


def _free_dof(data: xr.Dataset, crossings: xr.Dataset) -> int:
    """The first whose q and p both vary over the section, by more than round-off."""
    count, has_particle = crossings.sizes["dof"], "body" in crossings.coords
    slot = 3 * data.attrs.get("first_particle", 0)
    places = range(slot, slot + 3) if has_particle else range(count)

    def varies(name: str, place: int) -> bool:
        values = crossings[name].isel(dof=place).values
        if has_particle or name not in data:
            others = crossings[name].isel(dof=list(places))
        else:
            others = data[name].isel(dof=place, member=slice(_MOST_MEMBERS))
        values = _coordinate(crossings, values, place)[0] if name == "q" else values
        return bool(values.size and np.ptp(values) > 1e-7 * abs(others).max())

    return next((at for at in places if varies("q", at) and varies("p", at)), places[0])


def _section(figure: Any, data: xr.Dataset, dof: Dof = None, event: str | None = None) -> None:
    every = events(data, event)
    chosen = _chosen_dofs(every, dof) or [_free_dof(data, every)]
    for axes, part in _panels(figure, data):
        crossings = every.isel(
            event=np.flatnonzero(every["method.number"] == part["method.number"].item())
        )
        q, label = _coordinate(every, crossings["q"].isel(dof=chosen[0]).values, chosen[0])
        p = crossings["p"].isel(dof=chosen[-1]).values
        colours = crossings["member"].values
        if "body" in crossings.coords:
            colours = colours + np.unique(crossings["body"], return_inverse=True)[1]
        axes.scatter(q, p, s=1.5, c=colours % 10, cmap="tab10", vmin=-0.5, vmax=9.5, linewidths=0)
        axes.set(xlabel=label, ylabel=_dof_names(every, "p")[chosen[-1]])


def _mapped_values(part: xr.Dataset, of: str) -> Array:
    values = part[of]
    if "time" in values.dims:
        values = abs(values).max("time") if of in _ERRORS else values.isel(time=-1)
    if values.dims != ("member",):
        raise InputError(
            f"{of} is not one number for each member; assign one that is, and map that"
        )
    return np.asarray(values if of == "status" else values.where(part["status"] == 0), dtype=float)


def _map(figure: Any, data: xr.Dataset, of: str | None = None) -> None:
    from matplotlib.colors import LogNorm

    keys = [key for key in names_in(data.attrs, "swept") if np.unique(data[key]).size > 1]
    of = of or next(name for name in _MAPPED if name in data)
    if len(keys) not in (1, 2) or of not in data:
        raise InputError("a map needs one or two swept keys that vary, and `of` to name a variable")
    grids, places = zip(*(np.unique(data[key], return_inverse=True) for key in keys), strict=True)
    for axes, part in _panels(figure, data):
        image = np.full([grid.size for grid in grids], np.nan)
        np.fmax.at(image, places, _mapped_values(part, of))
        known = image[np.isfinite(image)]
        is_wide = known.size > 0 and 0 < 30 * known.min() < known.max()
        axes.set(xlabel=keys[0], title=axes.get_title() + _survivors(part)[1])
        if len(keys) == 1:
            axes.plot(grids[0], image, ".-")
            axes.set(ylabel=of, yscale="log" if is_wide else "linear")
        else:
            mesh = axes.pcolormesh(*grids, image.T, norm=LogNorm() if is_wide else None)
            figure.colorbar(mesh, ax=axes, label=of)
            axes.set(ylabel=keys[1])


_KINDS: dict[str, Callable[..., None]] = {
    "energy": _energy,
    "orbit": _orbit,
    "section": _section,
    "map": _map,
}


def plot(result: Result, kind: str = "energy", **options: Any) -> "Figure":
    """A new figure of a result, or of a selection from it, to go on editing.

    energy    the largest error since the row before; of an ensemble, the median and a 90% band
    orbit     two coordinates, or one against time: dof=("x", "y")
    section   p against q at an event's crossings: event="name", dof="y"
    map       a number for each member, over the swept keys: of="megno"
    """
    if kind not in _KINDS:
        raise InputError(f"unknown kind {kind!r}; the choices are {', '.join(_KINDS)}")
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("hamsim.plot needs Matplotlib: pip install matplotlib") from error
    chosen = select(result)
    data = chosen.with_all_axes()
    if 0 in data.sizes.values():
        raise InputError("the selection is empty")
    if "dof" in data.dims and not data["dof"].variable.equals(chosen.whole["dof"].variable):
        raise InputError("a plot needs the whole axis dof; choose from it with dof=...")
    figure = pyplot.figure(layout="constrained")
    try:
        _KINDS[kind](figure, data, **options)
    except BaseException:
        pyplot.close(figure)
        raise
    return figure
