"""Results as xarray Datasets, whose series are read when they are first used."""

import os
from typing import Any

import h5py
import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._file import ResultFile
from ._library import InputError

_NEWEST_FORMAT = 1
_LABELS = ("coordinate", "coordinate.name", "coordinate.momentum", "coordinate.angle")

Result = xr.Dataset | str | os.PathLike[str]


def _read(dataset: h5py.Dataset, index: Any) -> NDArray[Any]:
    if dataset.dtype.kind == "O":
        return np.asarray(dataset.asstr(errors="replace")[index], dtype=object)
    return np.asarray(dataset[index])


class _StoredArray(BackendArray):
    def __init__(self, file: ResultFile, name: str, shape: tuple[int, ...], dtype: Any) -> None:
        self.file, self.name, self.shape, self.dtype = file, name, shape, dtype

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.OUTER_1VECTOR
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        index = tuple(
            slice(*part.indices(length)) if isinstance(part, slice) else part
            for part, length in zip(key, self.shape, strict=True)
        )
        with self.file.hdf5() as hdf5:
            return _read(hdf5[self.name], index)


def _attribute(owner: Any, name: bytes) -> NDArray[Any] | None:
    """Of text or references. h5py's plain way would take most of a short run's time."""
    if not h5py.h5a.exists(owner, name):
        return None
    attribute = h5py.h5a.open(owner, name)
    value: NDArray[Any] = np.empty(attribute.shape, attribute.dtype)
    attribute.read(value)
    return value


def _datasets(group: h5py.Group) -> dict[str, Any]:
    items = ((name.decode(), h5py.h5o.open(group.id, name)) for name in group.id)
    return {name: item for name, item in items if isinstance(item, h5py.h5d.DatasetID)}


def _group(file: ResultFile, hdf5: h5py.File, path: str) -> dict[str, xr.Variable]:
    """Its datasets, cut to the rows that have been written."""
    datasets, rows = _datasets(hdf5[path]), int(hdf5.attrs["rows"])
    scales = datasets if path == "/" else _datasets(hdf5) | datasets
    names = {item: name for name, item in scales.items()}
    variables = {}
    for name, item in datasets.items():
        references = _attribute(item, b"DIMENSION_LIST")
        axes = (
            [name]
            if references is None
            else [names[h5py.h5r.dereference(first, item)] for first, *_ in references]
        )
        shape = tuple(
            min(length, rows) if axis == "time" else length
            for axis, length in zip(axes, item.shape, strict=True)
        )
        if axes == [name] or (name in _LABELS and axes == ["dof"]):
            values: Any = _read(h5py.Dataset(item), slice(shape[0]))
        else:
            stored = _StoredArray(file, f"{path}/{name}", shape, item.dtype)
            values = indexing.MemoryCachedArray(indexing.LazilyIndexedArray(stored))
        description = _attribute(item, b"description")
        attributes = {} if description is None else {"description": description.item().decode()}
        variables[name] = xr.Variable(axes, values, attributes)
    return variables


def dataset_of(file: ResultFile) -> xr.Dataset:
    with file.hdf5() as hdf5:
        attributes = {
            name: value.item() if isinstance(value, np.generic) else value
            for name, value in hdf5.attrs.items()
        }
        if not {"format_version", "rows", "hamsim_version"} <= attributes.keys():
            raise InputError(f"{file.path} is not a result of hamsim")
        if attributes["format_version"] > _NEWEST_FORMAT:
            raise InputError(f"{file.path} was written by a later release of hamsim")
        variables = _group(file, hdf5, "/")
    labels = {*_LABELS, *names_in(attributes, "swept")} - {*names_in(attributes, "invariants")}
    coordinates = {name: variables.pop(name) for name in sorted(labels & variables.keys())}
    coordinates["method.number"] = xr.Variable("method", np.arange(variables["method"].size))
    data = xr.Dataset(variables, coordinates, attributes)
    data.encoding = {"result": file} | ({"source": file.path} if file.path else {})
    return data


def names_in(attributes: dict[Any, Any], key: str) -> list[str]:
    return [name for name in attributes.get(key, "").split(",") if name]


def open(path: str | os.PathLike[str]) -> xr.Dataset:
    """A result file, as far as it has been written. Swept keys and names are coordinates."""
    return dataset_of(ResultFile(path))


def as_dataset(result: Result) -> xr.Dataset:
    return result if isinstance(result, xr.Dataset) else open(result)


def file_of(data: xr.Dataset) -> ResultFile:
    file = data.encoding.get("result")
    if not isinstance(file, ResultFile):
        raise InputError("this needs a Dataset from hamsim.run or hamsim.open, or a part of one")
    return file


def with_all_axes(part: xr.Dataset) -> xr.Dataset:
    """Gives back, with length 1, the axes that selecting one method, member or dof has taken."""
    lost = {"method", "member", "dof"} & set(part.coords) - set(part.dims)
    if not lost:
        return part
    whole = dataset_of(file_of(part)).variables
    variables = {}
    for name, variable in part.variables.items():
        axes = whole[name].dims if name in whole else ("method", *variable.dims)
        kept = [axis for axis in dict.fromkeys(axes) if axis in lost or axis in variable.dims]
        is_touched = lost & set(kept)
        variables[name] = variable.to_base_variable().set_dims(kept) if is_touched else variable
    restored = xr.Dataset(variables, attrs=part.attrs).set_coords(list(part.coords))
    restored.encoding = part.encoding
    return restored


def _places(whole: xr.Dataset, part: xr.Dataset) -> dict[str, Any]:
    """Where in the whole result a selection lies, along each axis."""
    places: dict[str, Any] = {}
    for axis in {"time", "member", "dof", "body"} & set(whole.dims) & set(part.coords):
        index = whole.indexes[axis]
        labels = part[axis].values
        if labels.ndim == 0 or not np.array_equal(index, labels):
            places[axis] = index.get_indexer(labels.ravel()).reshape(labels.shape)
            if (places[axis] < 0).any():
                raise InputError(f"the Dataset's {axis} is no longer that of its run")
    return places | {"method": part["method.number"].values}


def elements(result: Result) -> xr.Dataset:
    """The osculating elements, at the times, methods and members that `result` holds."""
    data = as_dataset(result)
    file = file_of(data)
    with file.hdf5() as hdf5:
        if not isinstance(hdf5.get("elements"), h5py.Group):
            raise InputError("the result has no elements; run with output={'elements': True}")
        variables = _group(file, hdf5, "elements")
    whole = dataset_of(file)
    labels = {
        name: label.variable
        for name, label in whole.coords.items()
        if name not in variables and {*label.dims} <= {"time", "method", "member", "body"}
    }
    return xr.Dataset(variables, labels).isel(_places(whole, data), missing_dims="ignore")


def events(result: Result, name: str | None = None) -> xr.Dataset:
    """The crossings of an event, by default the first, by the methods and members in `result`."""
    data = as_dataset(result)
    file, names = file_of(data), names_in(data.attrs, "event_names")
    if not names or (name is not None and name not in names):
        raise InputError(f"the result has no such event; it has {', '.join(names) or 'none'}")
    path = f"events/{name or names[0]}"
    with file.hdf5() as hdf5:
        if path not in hdf5:
            raise InputError("a result gets its events when its run has finished")
        variables = _group(file, hdf5, path)
        methods = _read(hdf5["method"], ())
    numbers = variables["method"].values
    wanted = np.isin(numbers, data["method.number"]) & np.isin(variables["member"], data["member"])
    labels: dict[Any, Any] = {
        "method": ("event", methods[numbers]),
        "method.number": variables.pop("method"),
        "member": variables.pop("member"),
    }
    labels |= {
        key: label.variable
        for key, label in dataset_of(file).coords.items()
        if key != "dof" and label.sizes == {"dof": variables["q"].shape[-1]}
    }
    crossings = xr.Dataset(variables, labels, {"event": name or names[0]})
    return crossings if wanted.all() else crossings.isel(event=np.flatnonzero(wanted))
