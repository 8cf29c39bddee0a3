"""One trajectory, taken forward call by call."""

import math
import weakref
from collections.abc import Mapping
from time import perf_counter
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _config
from ._library import INPUT_ERROR, Error, InputError, c, c_text, make

_SECONDS_A_STRIDE = 0.02
_integrate = c.hamsim_integrate


def _text(value: Any, key: str) -> bytes:
    """A single value, or a list of names."""
    text = _config.scalar_text(value, key)
    return c_text(
        ",".join(_config.name_text(item, key) for item in value) if text is None else text
    )


def _number(value: object, key: str) -> float:
    array = _config.doubles(value, key)
    if array.ndim:
        raise InputError(f"{key} must be a single number")
    return float(array)


class _Model:
    def __init__(self, model: object) -> None:
        if not isinstance(model, Mapping):
            model = {"name" if isinstance(model, str) else "hamiltonian": model}
        keys: dict[str, Any] = {
            _config.name_text(key, "model"): value
            for key, value in model.items()
            if value is not None
        }
        kinds = [key for key in ("name", "hamiltonian", "source", "library") if key in keys]
        if len(kinds) != 1:
            raise InputError("model: give one of name, hamiltonian, source and library")
        for key in {"definitions", "sizes", "invariants", "units", "angles"} & keys.keys():
            raise InputError(f"model.{key} is for hamsim.run; an Integrator does not take it")
        given = _text(keys.pop(kinds[0]), "model")
        if kinds == ["hamiltonian"]:
            parameters = keys.pop("parameters", {})
            names = [keys.pop("coordinates", "q"), keys.pop("momenta", "p"), list(parameters)]
            self.handle = make(
                c.hamsim_model_from_formula, given, *(_text(n, "model") for n in names)
            )
            keys |= {_config.name_text(name, "model"): value for name, value in parameters.items()}
        else:
            makers = {
                "name": c.hamsim_model_new,
                "source": c.hamsim_model_from_source,
                "library": c.hamsim_model_from_library,
            }
            self.handle = make(makers[kinds[0]], given)
        weakref.finalize(self, c.hamsim_model_free, self.handle).atexit = False
        for name, value in keys.items():
            values, error = _config.doubles(value, f"model.{name}"), Error()
            if c.hamsim_model_set(
                self.handle, c_text(name), values.ctypes.data, values.size, error
            ):
                raise error.exception()


def _free(handle: int, model: _Model) -> None:
    """Holds on to the model, which must outlive the integrator."""
    c.hamsim_integrator_free(handle)


class Integrator:
    """A trajectory with the bits that `run` gives, but with no file and no warnings.

    `model` is a built-in model's name, a SymPy expression in q and p, or a dict like a config's
    section. With automatic steps, the first call of `integrate` sets the direction.
    Use it on one thread at a time.
    """

    def __init__(
        self,
        model: object,
        q: ArrayLike,
        p: ArrayLike,
        *,
        t: float = 0.0,
        method: str = "gauss(8)",
        step: float | str = "auto",
        tolerance: float | None = None,
        step_scale: object = None,
    ) -> None:
        self._model, self._method = _Model(model), c_text(method)
        self._start = tuple(array.copy() for array in _config.states(q, p, ""))
        self._t, self._stride, self._cheapest = _number(t, "t"), 0.0, math.inf
        self._error = Error()
        self._is_automatic = isinstance(step, str) and step == "auto"
        self._direction = 0.0 if self._is_automatic else math.copysign(1, _number(step, "step"))
        self._tolerance = 0.0 if tolerance is None else _number(tolerance, "tolerance")
        if (step_scale if self._is_automatic else tolerance) is not None:
            raise InputError("a tolerance goes with automatic steps, and a step_scale with a step")
        if self._is_automatic:
            self._aim_at(self._t + max(1.0, abs(self._t)))
        elif step_scale is None:
            self._begin(c.hamsim_integrator_new, _number(step, "step"), self._t)
        else:
            scale = _text(step_scale, "step_scale")
            self._begin(c.hamsim_integrator_new_scaled, _number(step, "step"), scale, self._t)

    def _begin(self, function: Any, *arguments: object) -> None:
        q, p = self._start
        method = make(c.hamsim_method_new, self._method)
        try:
            self._handle = make(
                function,
                self._model.handle,
                method,
                *arguments,
                q.size,
                q.ctypes.data,
                p.ctypes.data,
            )
        finally:
            c.hamsim_method_free(method)
        weakref.finalize(self, _free, self._handle, self._model).atexit = False

    def _aim_at(self, end: float) -> None:
        self._begin(c.hamsim_integrator_new_auto, self._tolerance, self._t, end)

    def _reach(self, t: float) -> None:
        """The time is set first, since a Ctrl-C strikes just after the call."""
        before, self._t = self._t, t
        if status := _integrate(self._handle, t, self._error):
            self._t = before if status == INPUT_ERROR else math.nan

            raise self._error.exception()

    def integrate(self, t: float) -> None:
        """Goes on to exactly `t`. Where it stops on the way does not change the trajectory."""
        t = float(t)
        if not math.isfinite(t):
            raise InputError("the time must be finite")
        if (t - self._t) * self._direction < 0:
            raise InputError(f"t = {t} lies behind {self._t}, which has been reached")
        if self._stride == 0 and t != self._t:
            if self._is_automatic and t < self._t:
                self._aim_at(t)
            self._direction = math.copysign(1, t - self._t)
            self._stride = max(abs(t - self._t) * 2**-24, math.ulp(t), math.ulp(self._t))
        # In strides, between which Python can take a Ctrl-C. Even the shortest costs a step.
        while abs(t - self._t) > self._stride:
            stop, began = self._t + math.copysign(self._stride, t - self._t), perf_counter()
            self._reach(stop)
            seconds = perf_counter() - began
            self._cheapest = min(self._cheapest, seconds)
            if seconds < max(_SECONDS_A_STRIDE, 2 * self._cheapest):
                self._stride *= 4
        self._reach(t)

    def _state(self, which: int) -> NDArray[np.float64]:
        array, addresses = np.empty(self._start[0].shape), [0, 0]
        addresses[which] = array.ctypes.data
        c.hamsim_integrator_state(self._handle, *addresses)
        array.flags.writeable = False  # writing to a copy would seem to move the trajectory
        return array

    @property
    def t(self) -> float:
        return self._t

    @property
    def q(self) -> NDArray[np.float64]:
        return self._state(0)

    @property
    def p(self) -> NDArray[np.float64]:
        return self._state(1)

    @property
    def energy(self) -> float:
        return float(c.hamsim_integrator_energy(self._handle))

    @property
    def energy_error(self) -> float:
        """H - H0, less the work done by an H that depends on t. It is not scaled."""
        return float(c.hamsim_integrator_energy_error(self._handle))

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Integrator cannot be copied or pickled; make one from its q, p and t")
