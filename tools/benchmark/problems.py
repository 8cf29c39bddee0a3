"""The problems, as hamsim configs and as numbers for the peers."""

import math
import re
from dataclasses import dataclass

import h5py
import numpy as np
from numpy.typing import NDArray
from programs import OUTPUT, ROOT, hamsim

TAU = 2 * math.pi
SAMPLES = 997  # a prime, so that samples fall on all phases of an orbit

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Problem:
    name: str
    system: str  # the config's model, initial and ensemble
    end: float
    samples: int = SAMPLES
    masses: tuple[float, ...] = ()  # these two are for nbody
    G: float = 1

    def config(self, method: str, step: float | str) -> str:
        """The energy is checked at the samples and the steps not at all, as with the peers."""
        return f"""{self.system} method = "{method}";
                   time = {{ step = {step!r}; end = {self.end!r}; }};
                   output = {{ samples = {self.samples}; energy_every = 0;
                               check_steps = false; }};"""

    def times(self) -> Array:
        return np.linspace(0, self.end, self.samples + 1)

    def starts(self) -> Array:
        """Each member's (q, p), as hamsim reads them from the config."""
        hamsim(self.config("rk4", 1e-3), "time.steps=1", "output.samples=1", tailored=False)()
        with h5py.File(OUTPUT) as file:
            return np.concatenate([file["q"][0, 0], file["p"][0, 0]], axis=1)


def swept(key: str, members: int) -> str:
    """From 0.1 to 0.6, as in problem.h."""
    one = f'{{ key = "{key}"; from = 0.1; to = 0.6; count = {members}; }}'
    return f"ensemble = {{ sweep = ({one}); }};" if members > 1 else ""


def kepler(members: int, orbits: float, samples: int = SAMPLES) -> Problem:
    system = 'model = { name = "kepler"; }; initial = { eccentricity = 0.6; };'
    return Problem("kepler", system + swept("initial.eccentricity", members), orbits * TAU, samples)


def kepler_copies(scale: float) -> Problem:
    """1024 perturbed orbits with e = 0.6, for 300 periods."""
    ensemble = f"ensemble = {{ perturb = {{ count = 1024; scale = {scale}; }}; }};"
    return Problem("kepler", kepler(1, 1).system + ensemble, 300 * TAU, samples=97)


def pendulum(members: int, periods: float, samples: int) -> Problem:
    system = 'model = { name = "pendulum"; }; initial = { q = 0.6; p = 0; };'
    return Problem("pendulum", system + swept("initial.q[0]", members), periods * TAU, samples)


PLANE = 'coordinates = ["x", "y"]; momenta = ["u", "v"];'
KEPLER_FORMULA = f'model={{ hamiltonian = "(u^2 + v^2)/2 - 1/sqrt(x^2 + y^2)"; {PLANE} }}'
HENON_HEILES_FORMULA = (
    f'model={{ hamiltonian = "(u^2 + v^2 + x^2 + y^2)/2 + x^2*y - y^3/3"; {PLANE} }}'
)

HENON_HEILES = Problem(
    "henon_heiles",
    """model = { name = "henon_heiles"; };
       initial = { q = [0, 0.3]; p = ["sqrt(1/6 - 0.2^2 - 0.3^2 + 2*0.3^3/3)", 0.2]; };""",
    TAU * 1e5,
)

DOUBLE_PENDULUM = Problem(
    "double_pendulum",
    f"""model = {{ {PLANE}
            hamiltonian = "(2*v^2 + (u - v)^2 - 2*(u - v)*v*cos(y))/(2 + 2*sin(y)^2)"
                          " - 9.8*(2*cos(x) + cos(x + y))"; }};
        initial = {{ q = [1.1, -1.1]; p = [2.7746, 2.7746]; }};""",
    32768,
)

SOLAR_SYSTEM = Problem(
    "nbody",
    re.split(r"^methods", (ROOT / "configs/outer_solar_system.cfg").read_text(), flags=re.M)[0],
    1e5 * 365.25,
    masses=(
        1.00000597682,
        0.000954786104043,
        0.000285583733151,
        0.0000437273164546,
        0.0000517759138449,
        1 / 1.3e8,
    ),
    G=2.95912208286e-4,
)

PYTHAGOREAN = Problem(
    "nbody",
    """model = { name = "nbody"; masses = [3, 4, 5]; };
       initial = { q = [1, 3, 0, -2, -1, 0, 1, -1, 0]; p = [0, 0, 0, 0, 0, 0, 0, 0, 0]; };""",
    70,
    samples=7,
    masses=(3, 4, 5),
)

LIGHT_PLANET = Problem(
    "nbody",
    """model = { name = "nbody"; masses = [1, 1e-15, 1]; };
       initial = { q = ([0, 0, 0], [1, 0, 0], [0, 0.5, 12]);
                   p = ([-0.204, 0, 0], [-0.204e-15, 1e-15, 0], [0.204, 0, 0]); };""",
    30000,
    masses=(1, 1e-15, 1),
)


def comet(eccentricity: float, orbits: float) -> Problem:
    system = f'model = "kepler"; initial = {{ eccentricity = {eccentricity}; }};'
    return Problem("kepler", system, orbits * TAU)


def comets(members: int, orbits: float) -> Problem:
    sweep = f'{{ key = "initial.eccentricity"; from = 0; to = 0.99; count = {members}; }}'
    return Problem(
        "kepler", f'model = "kepler"; ensemble = {{ sweep = ({sweep}); }};', orbits * TAU, 97
    )


def energy(problem: Problem, y: Array) -> Array:
    """H of states whose last axis is (q, p); the same arithmetic for every peer."""
    q, p = np.split(np.moveaxis(y, -1, 0), 2)
    name, masses = problem.name, problem.masses
    H: Array
    if name == "kepler":
        H = (p**2).sum(0) / 2 - 1 / np.hypot(q[0], q[1])
    elif name == "henon_heiles":
        H = (p**2 + q**2).sum(0) / 2 + q[0] ** 2 * q[1] - q[1] ** 3 / 3
    elif name == "double_pendulum":
        d = p[0] - p[1]
        H = (2 * p[1] ** 2 + d**2 - 2 * d * p[1] * np.cos(q[1])) / (2 + 2 * np.sin(q[1]) ** 2)
        H -= 9.8 * (2 * np.cos(q[0]) + np.cos(q[0] + q[1]))
    else:
        q, p = q.reshape(-1, 3, *q.shape[1:]), p.reshape(-1, 3, *p.shape[1:])
        H = np.zeros(q.shape[2:])
        for i in reversed(range(len(masses))):
            H += (p[i] ** 2).sum(0) / (2 * masses[i])
            for j in range(i + 1, len(masses)):
                H -= problem.G * masses[i] * masses[j] / np.sqrt(((q[i] - q[j]) ** 2).sum(0))
    return H


def energy_error(problem: Problem, y: Array) -> float:
    """The first axis is time."""
    H = energy(problem, y)
    return float(np.abs(H / H[0] - 1).max())
