"""Python values as the text of a config. Each stays a value, and never becomes syntax."""

import decimal
import fractions
import math
import numbers
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._library import InputError, c_text

# A lone group stands for the whole list, and is not laid over the item that was there.
_LISTS_OF_GROUPS = ("method", "methods", "events", "ensemble.sweep", "initial.bodies")


def _is_sympy(value: object) -> bool:
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def _refuse_units(value: object, key: str) -> None:
    """NumPy would drop those of astropy, unyt and Pint without a word."""
    if any(hasattr(type(value), name) for name in ("unit", "to_value", "magnitude")):
        raise InputError(f"{key}: give plain numbers in the model's units, not a quantity")


def _low_part(number: Any) -> float:
    lead = float(number)
    if _is_sympy(number):
        number = str(number.evalf(40))
    if isinstance(number, numbers.Rational | decimal.Decimal | str):
        return float(fractions.Fraction(number) - fractions.Fraction(lead))
    return float(number - lead)


def _real_text(number: Any) -> str:
    """One that is wider than a double, such as mpmath's, keeps the digits of double-double."""
    lead = float(number)
    if isinstance(number, float) or not math.isfinite(lead) or not (low := _low_part(number)):
        return repr(lead)
    return str(decimal.Context(prec=36).add(decimal.Decimal(lead), decimal.Decimal(low)))


def scalar_text(value: object, key: str) -> str | None:
    """None if the value is not a single one. A float reads back as itself."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if _is_sympy(value) and not hasattr(value, "tolist"):
        from ._formula import formula_text

        return formula_text(value)
    if isinstance(value, np.timedelta64):
        return None
    if isinstance(value, numbers.Rational | decimal.Decimal | np.longdouble):
        return str(value)
    return _real_text(value) if isinstance(value, numbers.Real) else None


def name_text(name: object, within: str) -> str:
    text = scalar_text(name, within)
    if text is None or not re.fullmatch(r"[\w-]+", text):
        raise InputError(f"{within or 'the config'}: {name!r} is not the name of a key")
    return text


def _quoted(text: str) -> str:
    def escape(match: re.Match[bytes]) -> bytes:
        return b"\\x%02x" % match[0][0]

    return '"' + re.sub(rb'[^ -~]|["\\]', escape, c_text(text)).decode() + '"'


def _entries(group: Mapping[Any, object], key: str) -> Iterator[tuple[str, str, object]]:
    """The name, whole key and value of each entry that is not None."""
    for name, value in group.items():
        if value is not None:
            text = name_text(name, key)
            yield text, f"{key}.{text}" if key else text, value


def group_text(group: Mapping[Any, object], key: str = "") -> str:
    return " ".join(
        f"{name} = {value_text(value, inner)};" for name, inner, value in _entries(group, key)
    )


def value_text(value: object, key: str) -> str:
    _refuse_units(value, key)
    if (text := scalar_text(value, key)) is not None:
        return _quoted(text)
    if isinstance(value, Mapping):
        return f"{{ {group_text(value, key)} }}"
    if isinstance(value, Sequence) and not isinstance(value, bytes | bytearray):
        return f"[{', '.join(value_text(item, key) for item in value)}]"
    if hasattr(value, "__array__") and not np.ma.is_masked(value):
        array = np.asarray(value)
        if array.dtype.kind in "biufUO":
            return value_text(array.tolist(), key)
    raise InputError(f"{key}: {value!r:.80} is not a real number, a text, a list or a dict")


def setting_text(key: str, value: object) -> str:
    """As `--set` takes it."""
    if not isinstance(key, str) or "=" in key:
        raise InputError(f"{key!r} is not a key, such as 'time.step'")
    return f"{key}={value_text(value, key)}"


def settings_of(group: Mapping[Any, object], key: str = "") -> Iterator[str]:
    """Those that lay the group over a config, and keep the keys that it does not name."""
    for _, inner, value in _entries(group, key):
        if inner == "model" and isinstance(value, str):
            yield setting_text("model.name", value)
        elif isinstance(value, Mapping) and inner not in _LISTS_OF_GROUPS:
            yield from settings_of(value, inner)
        else:
            yield setting_text(inner, value)


def doubles(value: object, key: str) -> NDArray[np.float64]:
    _refuse_units(value, key)
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or np.ma.is_masked(value):
            raise TypeError
        return np.asarray(array, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{key} must be real numbers, in rows of one length") from None


def low_parts(value: object, leads: NDArray[np.float64]) -> NDArray[np.float64]:
    """What rounding to those doubles took from wider numbers."""
    given = np.broadcast_to(np.asarray(value), leads.shape)
    lows = np.zeros(leads.shape)
    if given.dtype == object:
        for at in zip(*np.nonzero(np.isfinite(leads)), strict=True):
            lows[at] = _low_part(given[at])
    elif given.dtype != np.float64:
        np.subtract(given.astype(np.longdouble), leads, out=lows, where=np.isfinite(leads))
    return lows


def states(q: object, p: object, prefix: str) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Two arrays of one shape. A single number stands for all."""
    both = doubles(q, prefix + "q"), doubles(p, prefix + "p")
    if both[0].ndim and both[1].ndim and both[0].shape != both[1].shape:
        raise InputError(
            f"{prefix}q has the shape {both[0].shape}, but {prefix}p has {both[1].shape}"
        )
    first, second = (np.ascontiguousarray(array) for array in np.broadcast_arrays(*both))
    return first, second
