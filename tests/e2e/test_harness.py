"""The comparison that the other tests rely on is able to fail."""

import numpy as np
import pytest
from harness import assert_close


def test_a_tolerance_must_be_given():
    with pytest.raises(TypeError):
        assert_close(1, 1)


@pytest.mark.parametrize(
    ("actual", "expected", "tolerance"),
    [
        (1 + 1e-10, 1, {"atol": 1e-12}),
        (1e-300, 0, {"rtol": 1}),
        ([1, 1 + 1e-10j], 1, {"atol": 1e-12}),
        (np.nan, np.nan, {"atol": 1}),
        ([1, np.nan], 1, {"atol": 1}),
        (1, np.inf, {"rtol": 1}),
        (1, 1, {"atol": np.nan}),
        (None, 0, {"atol": 1}),
        ([], 0, {"atol": 1}),
    ],
)
def test_what_is_not_close(actual, expected, tolerance):
    with pytest.raises(AssertionError):
        assert_close(actual, expected, **tolerance)


def test_one_value_does_not_stand_for_many():
    with pytest.raises(ValueError):
        assert_close([1], [1, 1], atol=1)


def test_the_tolerances_add_up():
    assert_close([[4.75, 3.25]], 4, atol=0.25, rtol=0.125)
