"""Result files made with h5py, holding data whose answers are known."""

import h5py
import numpy as np


def write_result(path, time, error, names=None, attrs=None, **datasets):
    """`error` has the axes (time, method, member); `datasets` add to or replace the others."""
    rows, methods, members = error.shape
    text = h5py.string_dtype()
    contents = {
        "time": time,
        "method": np.array(names or [f"m{i}" for i in range(methods)], dtype=text),
        "member": np.arange(members),
        "energy": 1 + error,
        "energy_error": error,
        "energy_error_max": np.abs(error),
        "energy_scale": np.ones(members),
        "status": np.zeros((methods, members), dtype=np.int32),
        "failed_at": np.full((methods, members), np.nan),
        "step": np.full(methods, (time[-1] - time[0]) / 1e6),
        "seconds": np.full(methods, 1.5),
        "order": np.full(methods, 4),
        "symplectic": np.zeros(methods, dtype=np.int32),
        "steps": np.full(methods, 10**6),
        "evaluations": np.full(methods, 4 * 10**6 * members),
        "iterations": np.zeros(methods, dtype=np.int64),
    }
    root = {
        "format_version": 1,
        "hamsim_version": "1.0.0",
        "model": "synthetic",
        "invariants": "",
        "swept": "",
        "complete": 1,
        "rows": rows,
    }
    with h5py.File(path, "w") as file:
        for name, values in {**contents, **datasets}.items():
            file[name] = values
        file.attrs.update({**root, **(attrs or {})})
    return path


def linear_drift(rows=101, methods=1, members=1):
    """Times from 0 to 100, and an error of 1e-9 t."""
    time = np.linspace(0, 100, rows)
    return time, 1e-9 * time[:, None, None] * np.ones((1, methods, members))
