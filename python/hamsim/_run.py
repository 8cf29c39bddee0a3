"""Runs a config, from a file or from keywords."""

import ctypes
import os
import re
import sys
import tempfile
import threading
import warnings
from collections.abc import Mapping
from typing import Any

import xarray as xr
from tqdm import tqdm

from . import _config, _library
from ._dataset import dataset_of
from ._file import ResultFile
from ._library import InputError, RunWarning, c_text

_NAME_OF_KEYWORDS = "keywords"
_SECONDS_BEFORE_A_BAR = 1.0


class _Call:
    """hamsim_run on another thread, since Python would lose a Ctrl-C raised within a callback."""

    def __init__(self, options: _library.RunOptions) -> None:
        self.options, self.error, self.file = options, _library.Error(), ctypes.c_void_p()
        self.status, self.fraction, self.is_cancelled = _library.SYSTEM_ERROR, 0.0, False
        self.warnings: list[str] = []
        self.done = threading.Event()

    def _work(self) -> None:
        try:
            self.options.progress = _library.ProgressCallback(self._keep_fraction)
            self.options.warning = _library.WarningCallback(self._keep_warning)
            self.status = _library.c.hamsim_run(self.options, self.file, self.error)
        finally:
            self.done.set()

    def _keep_fraction(self, _: object, fraction: float) -> bool:
        self.fraction = fraction
        return self.is_cancelled

    def _keep_warning(self, _: object, message: bytes) -> None:
        self.warnings.append(_without_line(message.decode(errors="replace")))

    def _warn(self, stacklevel: int) -> None:
        while self.warnings:
            warnings.warn(self.warnings.pop(0), RunWarning, stacklevel=stacklevel)

    def _watch(self, shows_progress: bool) -> None:
        if self.done.wait(_SECONDS_BEFORE_A_BAR):
            return
        layout = "hamsim {percentage:3.0f}% |{bar}| {elapsed}, {remaining} to go"
        with tqdm(
            total=1, initial=self.fraction, bar_format=layout, disable=not shows_progress
        ) as bar:
            while not self.done.wait(0.1):
                bar.update(min(self.fraction, 1) - bar.n)
                self._warn(stacklevel=5)
            if self.status in (_library.OK, _library.TRAJECTORY_ERROR):
                bar.update(1 - bar.n)

    def result(self, shows_progress: bool) -> str:
        """The path of the finished file."""
        thread = threading.Thread(target=self._work, name="hamsim")
        try:
            thread.start()
            self._watch(shows_progress)
        finally:
            self.is_cancelled = True
            if thread.ident is not None:
                self.done.wait()
        path = os.fsdecode(_library.take_text(self.file.value)) if self.file.value else ""
        self._warn(stacklevel=4)
        if self.status not in (_library.OK, _library.TRAJECTORY_ERROR):
            raise self.error.exception(_without_line)
        return path


def _without_line(message: str) -> str:
    return re.sub(rf"\b{_NAME_OF_KEYWORDS}(:\d+)?: ", "", message)


def _has_a_viewer() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _names_a_file(sections: Mapping[str, Any], settings: Mapping[str, Any]) -> bool:
    groups = (sections.get("output"), settings.get("output"))
    return "output.file" in settings or any(
        isinstance(group, Mapping) and group.get("file") is not None for group in groups
    )


def _take_arrays(sections: dict[str, Any], options: _library.RunOptions) -> None:
    """Moves the ensemble's q and p from the sections to the options."""
    ensemble = sections.get("ensemble")
    if not isinstance(ensemble, Mapping) or not {"q", "p"} & ensemble.keys():
        return
    if not {"q", "p"} <= ensemble.keys():
        raise InputError("ensemble: give both q and p")
    rest = dict(ensemble)
    given = {name: rest.pop(name) for name in "qp"}
    q, p = _config.states(given["q"], given["p"], "ensemble.")
    if q.ndim > 2:
        raise InputError(f"ensemble.q must have the axes (member, dof), but has {q.ndim}")
    lows = []
    for name, leads in ("q", q), ("p", p):
        more = _config.doubles(rest.pop(f"{name}_low", 0), f"ensemble.{name}_low")
        if more.ndim and more.shape != leads.shape:
            raise InputError(f"ensemble.{name}_low must have the shape of {name}, {leads.shape}")
        lows.append(_config.low_parts(given[name], leads) + more)
    sections["ensemble"] = rest or None
    options.members, options.dof = len(q), q.shape[1] if q.ndim == 2 else 1
    options.q, options.p = q.ctypes.data, p.ctypes.data
    options.q_low, options.p_low = (low.ctypes.data for low in lows)
    options.arrays = (q, p, *lows)  # keeps them alive


def run(
    config: str | os.PathLike[str] | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    resume: bool = False,
    force: bool = False,
    threads: int | None = None,
    progress: bool | None = None,
    **sections: Any,
) -> xr.Dataset:
    """Does what `hamsim run` does, and returns the result.

    `sections` are those of a config: model, initial, methods, time, output, ensemble and so on.
    Beside a config file they are laid over it, and `set` comes last: {"time.end": 100}.
    Without a config file or output={"file": ...}, no file is left.

    `progress` shows or hides the bar; by default it appears in a terminal or a notebook.
    A member that fails gives a RunWarning, and has its `status` set.
    """
    options = _library.RunOptions(size=ctypes.sizeof(_library.RunOptions), threads=threads or 0)
    _take_arrays(sections, options)
    settings = [_config.setting_text(key, value) for key, value in (set or {}).items()]
    if config is None:
        options.path = c_text(_NAME_OF_KEYWORDS)
        options.text = c_text(_config.group_text(sections))
    else:
        options.path = c_text(config)
        settings = [*_config.settings_of(sections), *settings]
    options.settings = (ctypes.c_char_p * (len(settings) + 1))(*map(c_text, settings))
    options.flags = _library.FORCE * bool(force) | _library.RESUME * bool(resume)
    shows_progress = _has_a_viewer() if progress is None else progress

    if config is not None or _names_a_file(sections, set or {}):
        return dataset_of(ResultFile(_Call(options).result(shows_progress)))
    if resume:
        raise InputError("only a run with a file can be resumed; give output={'file': ...}")
    with tempfile.TemporaryDirectory(prefix="hamsim-") as folder:
        options.output = c_text(os.path.join(folder, "result.h5"))
        options.flags |= _library.TEMPORARY
        return dataset_of(ResultFile(_Call(options).result(shows_progress), is_temporary=True))
