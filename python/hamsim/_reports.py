"""What the command prints with --json, as dicts."""

import json
from typing import Any

from ._library import c, c_text, make, take_text
from ._selection import Result, select


def summary(result: Result) -> dict[str, Any]:
    """The verdicts and warnings on a whole run, whatever part of its Dataset is given."""
    file = select(result).file
    with file.on_disk() as path:
        report: dict[str, Any] = json.loads(take_text(make(c.hamsim_summary_json, c_text(path))))
    return report | {"file": file.path}


def method(expression: str) -> dict[str, Any]:
    """The tableau, order and properties of a method such as "pair(rk5c)"."""
    report: dict[str, Any] = json.loads(take_text(make(c.hamsim_method_json, c_text(expression))))
    return report
