"""Reading a result in double-double, and comparing it in 50 digits."""

import mpmath
import numpy as np
from harness import assert_close

mp = mpmath.mp.clone()
mp.dps = 50

WIDE = 'precision = "double-double";'


def joined(data, name):
    return np.frompyfunc(lambda lead, low: mp.mpf(lead) + low, 2, 1)(
        data[name], data[f"{name}_low"]
    )


def assert_digits(actual, expected, *, atol, what=""):
    __tracebackhide__ = True
    difference = np.asarray(actual, dtype=object) - np.asarray(expected, dtype=object)
    assert_close(np.asarray(difference, dtype=float), 0, atol=atol, what=what)
