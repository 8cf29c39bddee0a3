"""ensemble.perturb.relative"""

import numpy as np
from harness import EPS, assert_close, assert_same_bits

RUN = 'method = "verlet"; time = { step = 1e-3; steps = 1; };'
BODIES = """model = { name = "nbody"; masses = [1e-27, 1e-27]; };
    initial = { q = [4e5, -2e5, 0, 0, 0, 0]; p = [0, 0, 0, 0, 1e-27, -3e-27]; };"""


def perturb(size):
    return f"ensemble = {{ perturb = {{ count = 4000; {size}; }}; }};"


def test_each_component_moves_by_its_own_size_or_that_of_its_body(hamsim):
    data = hamsim.run(BODIES + RUN + perturb("relative = 1e-6"))
    start = np.concatenate([data["q"][0, 0], data["p"][0, 0]], axis=1)
    given = np.array([4e5, -2e5, 0, 0, 0, 0, 0, 0, 0, 0, 1e-27, -3e-27])
    size = 1e-6 * np.array([4e5, 2e5, 4e5, 0, 0, 0, 0, 0, 0, 3e-27, 1e-27, 3e-27])
    assert not start[:, size == 0].any()
    draws = (start - given)[:, size > 0] / size[size > 0]
    assert np.abs(draws).max() <= 1 + 1e6 * EPS
    # Five standard errors of 4000 independent numbers, uniform on (-1, 1).
    assert_close(draws.mean(axis=0), 0, atol=5 / np.sqrt(3 * 4000))
    assert_close(np.cov(draws.T), np.eye(6) / 3, atol=5 / (3 * np.sqrt(4000)))


def test_relative_and_scale_are_alternatives(hamsim):
    for one, other in [("scale", "relative"), ("relative", "scale")]:
        expected = hamsim.run(BODIES + RUN + perturb(f"{one} = 1e-9"))
        setting = f"ensemble.perturb.{one}=1e-9"
        assert_same_bits(
            hamsim.run(BODIES + RUN + perturb(f"{other} = 1"), "--set", setting), expected
        )
    for size, words in [
        ("scale = 1; relative = 1", "not both"),
        ("relative = -1", "must not be negative"),
        ("seed = 1", "relative or scale is missing"),
    ]:
        hamsim.write("a.cfg", BODIES + RUN + perturb(size))
        assert words in hamsim("run", "a.cfg", status=2).stderr


def test_a_state_of_zeros_gets_a_warning(hamsim):
    system = 'model = "oscillator"; initial = { q = 0; p = 0; };'
    hamsim.write("a.cfg", system + RUN + perturb("relative = 1e-6"))
    assert "has no effect" in hamsim("run", "a.cfg").stderr
