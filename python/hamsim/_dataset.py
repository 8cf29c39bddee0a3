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


def read_group(file: ResultFile, hdf5: h5py.File, path: str) -> dict[str, xr.Variable]:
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
        if not all(isinstance(attributes.get(key), int) for key in ("format_version", "rows")):
            raise InputError(f"{file.path} is not a result as hamsim writes it")
        if attributes["format_version"] > _NEWEST_FORMAT:
            raise InputError(f"{file.path} was written by a later release of hamsim")
        variables = read_group(file, hdf5, "/")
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
