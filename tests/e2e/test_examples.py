"""The shipped formulas, against closed forms and published figures."""

import numpy as np
import pytest
from harness import CONFIGS, assert_close
from scipy.special import ellipj


def test_the_toda_soliton_keeps_its_shape_and_speed(hamsim):
    data = hamsim.run(CONFIGS / "toda.cfg", "--set", "time.end=100", "--set", "method=blanes_moan4")
    behind = np.arange(48) - 24 - np.sinh(1) * data["time"][:, None]
    s = (behind + 24) % 48 - 24
    assert_close(data["p"][:, 0, 0], np.sinh(1) * (np.tanh(s) - np.tanh(s - 1)), atol=1e-6)
    assert_close(data["momentum"], 2 * np.sinh(1), rtol=1e-14)


def test_the_cluster_rests_at_the_published_minimum(hamsim):
    settings = ("--set", "model.twist=0", "--set", "time.end=5", "--set", "method=verlet")
    data = hamsim.run(CONFIGS / "lennard_jones.cfg", *settings)
    assert_close(data["energy"], -44.326801, atol=5e-7)
    assert_close(data["q"], data["q"][0], atol=1e-6)


def test_the_proton_bounces_between_its_mirror_points(hamsim):
    """Guiding-centre theory, whose error is of the order of (gyroradius/L)^2 = 1e-4."""
    settings = ("--set", "time.end=1e-5", "--set", "method=gauss(4)")
    data = hamsim.run(CONFIGS / "magnetic_mirror.cfg", *settings)
    pitch = np.pi / 3
    expected = np.sin(1e6 * np.sin(pitch) * data["time"]) / np.tan(pitch)
    assert_close(data["q"][:, 0, 0, 2], expected, atol=3e-4)


def test_arenstorfs_orbit_closes(hamsim):
    """The orbit magnifies the rounding of its start about a million times."""
    data = hamsim.run(CONFIGS / "restricted_three_body.cfg")
    assert_close(data["q"][-1], data["q"][0], atol=1e-11)
    assert_close(data["p"][-1], data["p"][0], atol=1e-9)
    assert data["q"][:, 0, 0, 0].min() < -1.2


def test_the_geodesic_follows_darwins_solution(hamsim):
    """With r = l/(1 + e cos x), dphi/dx is sqrt(l/(l - 6 - 2 e cos x))."""
    data = hamsim.run(CONFIGS / "schwarzschild.cfg")
    _, r, phi = data["q"][:, 0, 0].T
    latus, e = 10, 0.5
    width = latus - 6 + 2 * e
    _, cn, dn, _ = ellipj(phi / 2 * np.sqrt(width / latus), 4 * e / width)
    assert_close(latus / r, 1 - e + 2 * e * (cn / dn) ** 2, atol=1e-11)
    assert_close(data["energy"], -0.5, atol=1e-14)
    assert phi[-1] > 50


@pytest.mark.parametrize("example", ["section", "chaos_map"])
def test_the_pictures_of_henon_heiles_are_at_an_eighth(hamsim, example):
    data = hamsim.run(CONFIGS / f"{example}.cfg", "--set", "time.end=30")
    allowed = data["status"][0] == 0
    assert allowed.mean() > 0.6
    assert_close(data["energy"][:, 0, allowed], 0.125, rtol=1e-5)
