"""A selection from a result, and the elements and events that go with it."""

import os
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
import xarray as xr

from ._dataset import dataset_of, names_in, open, read_group
from ._file import ResultFile
from ._library import InputError

Result = xr.Dataset | str | os.PathLike[str]

_AXES = ("time", "method", "member", "dof", "body")


@dataclass
class Selection:
    file: ResultFile
    whole: xr.Dataset
    part: xr.Dataset

    def places(self, axis: str) -> Any:
        """Where along an axis of the whole the part lies."""
        if axis == "method":
            return self.part["method.number"].values
        index, labels = self.whole.indexes[axis], self.part[axis].values
        if np.array_equal(index, labels):
            return slice(None)
        places = index.get_indexer(labels.ravel()).reshape(labels.shape)
        if (places < 0).any():
            raise InputError(f"the Dataset's {axis} is no longer that of its run")
        return places

    def with_all_axes(self) -> xr.Dataset:
        """The part, with a length of 1 along the axes of which one label was selected."""
        lost = (set(_AXES) & set(self.part.coords)) - set(self.part.dims)
        variables = {}
        for name, variable in self.part.variables.items():
            axes = self.whole[name].dims if name in self.whole else ("method", *variable.dims)
            kept = [axis for axis in dict.fromkeys(axes) if axis in lost or axis in variable.dims]
            is_touched = lost & set(kept)
            variables[name] = variable.to_base_variable().set_dims(kept) if is_touched else variable
        restored = xr.Dataset(variables, attrs=self.part.attrs).set_coords(list(self.part.coords))
        restored.encoding = self.part.encoding
        return restored


def _is_from(whole: xr.Dataset, part: xr.Dataset) -> bool:
    """A concatenation keeps its first run's file, but no two runs take the same seconds."""
    labels = {*(axis for axis in _AXES if axis in whole.dims), "method.number", "seconds"}
    if not labels <= part.variables.keys():
        return False
    seconds = whole["seconds"].values[part["method.number"].values]
    return np.array_equal(part["seconds"], seconds, equal_nan=True)


def select(result: Result) -> Selection:
    if isinstance(result, str | os.PathLike):
        whole = open(result)
        return Selection(whole.encoding["result"], whole, whole)
    part = result
    file = part.encoding.get("result") if isinstance(part, xr.Dataset) else None
    if not isinstance(file, ResultFile) or not _is_from(whole := dataset_of(file), part):
        raise InputError(
            "this needs the whole Dataset of one run, or what sel or isel gives of it without "
            "drop=True; not one of its variables, nor what where or concat makes"
        )
    for axis in _AXES:
        if axis in part.coords and part[axis].dims not in [(), (axis,)]:
            if part[axis].ndim > 1 or part[axis].dims[0] in _AXES:
                raise InputError(f"this needs a selection that keeps the axis {axis} apart")
            part = part.swap_dims({part[axis].dims[0]: axis})
    part.encoding["result"] = file
    return Selection(file, whole, part)


def elements(result: Result) -> xr.Dataset:
    """The osculating elements, at the times, methods, members and bodies that `result` holds."""
    chosen = select(result)
    with chosen.file.hdf5() as hdf5:
        if not isinstance(hdf5.get("elements"), h5py.Group):
            raise InputError("the result has no elements; run with output={'elements': True}")
        variables = read_group(chosen.file, hdf5, "elements")
    axes = [axis for axis in _AXES if axis != "dof"]
    labels = {
        name: label.variable
        for name, label in chosen.whole.coords.items()
        if name not in variables and {*label.dims} <= {*axes}
    }
    return xr.Dataset(variables, labels).isel({axis: chosen.places(axis) for axis in axes})


def _dof_labels(whole: xr.Dataset, count: int) -> dict[Any, Any]:
    """Of test particles, a crossing holds only its own, in the place of the first."""
    labels = {
        name: ("dof", label.values[:count].copy())
        for name, label in whole.coords.items()
        if name != "dof" and label.dims == ("dof",)
    }
    if "first_particle" not in whole.attrs:
        return labels
    slot = 3 * whole.attrs["first_particle"]
    for name, letter, prefix in (("coordinate", "q", ""), ("coordinate.momentum", "p", "v")):
        names = np.array([f"{letter}{place}" for place in range(count)], dtype=object)
        if name in labels:  # after the slot, the bodies have moved up
            known = count if count == whole.sizes["dof"] else slot
            names[:known] = labels[name][1][:known]
        names[slot : slot + 3] = [f"particle.{prefix}{axis}" for axis in "xyz"]
        labels[name] = ("dof", names)
    return labels


def events(result: Result, name: str | None = None) -> xr.Dataset:
    """The crossings of an event, by default the first.

    They are those of the methods, members and test particles in `result`, within its times.
    """
    chosen = select(result)
    whole, part, names = chosen.whole, chosen.part, names_in(chosen.whole.attrs, "event_names")
    if not names or (name is not None and name not in names):
        raise InputError(f"the result has no such event; it has {', '.join(names) or 'none'}")
    path = f"events/{name or names[0]}"
    with chosen.file.hdf5() as hdf5:
        if path not in hdf5:
            raise InputError("a result gets its events when its run has finished")
        variables = read_group(chosen.file, hdf5, path)
    numbers = variables["method"].values
    labels = _dof_labels(whole, variables["q"].shape[-1]) | {
        "method": ("event", whole["method"].values[numbers]),
        "method.number": variables.pop("method"),
        "member": variables.pop("member"),
    }
    bodies = variables.pop("body").values if "body" in variables else np.array(-1)
    if (bodies >= 0).all():  # -1 marks an event of the bodies with mass
        labels["body"] = ("event", whole["body"].values[bodies])
    crossings = xr.Dataset(variables, labels, {"event": name or names[0]})
    wanted = np.ones(numbers.size, bool)
    for key in {"method.number", "member", "body"} & labels.keys():
        if not part[key].equals(whole[key]):
            wanted &= np.isin(crossings[key], part[key])
    if part["time"].size < whole["time"].size:
        times, span = crossings["time"].values, part["time"].values
        wanted &= (times >= span.min(initial=np.inf)) & (times <= span.max(initial=-np.inf))
    return crossings if wanted.all() else crossings.isel(event=np.flatnonzero(wanted))
