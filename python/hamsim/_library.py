"""The C library, as include/hamsim/hamsim.h declares it. Every call releases the GIL."""

import ctypes
import os
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_double, c_int, c_size_t, c_uint, c_void_p
from pathlib import Path
from typing import Any

OK, SYSTEM_ERROR, INPUT_ERROR, TRAJECTORY_ERROR, CANCELLED = range(5)
FORCE, RESUME, TEMPORARY = 1, 2, 4


class InputError(ValueError):
    """A config, model, method or file that hamsim refuses."""


class TrajectoryError(ArithmeticError):
    """An Integrator's state turned non-finite, or it could not take a step."""


class RunWarning(UserWarning):
    """A reason to doubt a result, or a member that failed."""


class Error(ctypes.Structure):
    _fields_ = [("status", c_int), ("message", ctypes.c_char * 2044)]

    def exception(self, reword: Callable[[str], str] = str) -> Exception:
        kinds = {INPUT_ERROR: InputError, TRAJECTORY_ERROR: TrajectoryError}
        return kinds.get(self.status, OSError)(reword(self.message.decode(errors="replace")))


ProgressCallback = ctypes.CFUNCTYPE(c_int, c_void_p, c_double)
WarningCallback = ctypes.CFUNCTYPE(None, c_void_p, c_char_p)


class RunOptions(ctypes.Structure):
    _fields_ = [
        ("size", c_size_t),
        ("path", c_char_p),
        ("text", c_char_p),
        ("settings", POINTER(c_char_p)),
        ("output", c_char_p),
        ("flags", c_uint),
        ("threads", c_int),
        ("members", c_size_t),
        ("dof", c_size_t),
        ("q", c_void_p),
        ("p", c_void_p),
        ("q_low", c_void_p),
        ("p_low", c_void_p),
        ("progress", ProgressCallback),
        ("warning", WarningCallback),
        ("context", c_void_p),
    ]


def _load() -> ctypes.CDLL:
    library = ctypes.CDLL(str(Path(__file__).with_name("libhamsim.so")))
    error, pair = POINTER(Error), [c_void_p, c_void_p]
    start = [c_size_t, *pair, error]
    signatures: dict[str, list[Any]] = {
        "version": [c_char_p],
        "model_new": [c_void_p, c_char_p, error],
        "model_from_formula": [c_void_p, c_char_p, c_char_p, c_char_p, c_char_p, error],
        "model_from_source": [c_void_p, c_char_p, error],
        "model_from_library": [c_void_p, c_char_p, error],
        "model_set": [c_int, c_void_p, c_char_p, c_void_p, c_size_t, error],
        "model_free": [None, c_void_p],
        "method_new": [c_void_p, c_char_p, error],
        "method_free": [None, c_void_p],
        "integrator_new": [c_void_p, *pair, c_double, c_double, *start],
        "integrator_new_auto": [c_void_p, *pair, c_double, c_double, c_double, *start],
        "integrator_new_scaled": [c_void_p, *pair, c_double, c_char_p, c_double, *start],
        "integrator_free": [None, c_void_p],
        "integrate": [c_int, c_void_p, c_double, error],
        "integrator_state": [None, c_void_p, *pair],
        "integrator_energy": [c_double, c_void_p],
        "integrator_energy_error": [c_double, c_void_p],
        "run": [c_int, POINTER(RunOptions), POINTER(c_void_p), error],
        "summary_json": [c_void_p, c_char_p, error],
        "method_json": [c_void_p, c_char_p, error],
        "text_free": [None, c_void_p],
    }
    for name, (result, *arguments) in signatures.items():
        function = getattr(library, f"hamsim_{name}")
        function.restype, function.argtypes = result, arguments
    return library


c = _load()


def version() -> str:
    return str(c.hamsim_version().decode())


def c_text(text: str | os.PathLike[str]) -> bytes:
    encoded = os.fsencode(text)
    if b"\0" in encoded:
        raise InputError(f"{text!r} holds a NUL character")
    return encoded


def take_text(address: int) -> bytes:
    """Copies and frees a text that the library has returned."""
    text = ctypes.string_at(address)
    c.hamsim_text_free(address)
    return text


def make(function: Any, *arguments: object) -> int:
    """Calls a function that returns a pointer, or else fills an error."""
    error = Error()
    address: int | None = function(*arguments, error)
    if not address:
        raise error.exception()
    return address
