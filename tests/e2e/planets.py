"""Bodies for configs, and celestial mechanics that owes nothing to hamsim."""

import numpy as np

ELEMENTS = ["a", "e", "inclination", "node", "periapsis", "mean_anomaly"]


def value(x):
    if isinstance(x, str):
        return f'"{x}"'
    return f"[{', '.join(map(value, x))}]" if np.ndim(x) else repr(float(x))


def system(*bodies, model="", initial=""):
    groups = [
        value(it)
        if isinstance(it, str)
        else "{" + " ".join(f"{k} = {value(v)};" for k, v in it.items()) + "}"
        for it in bodies
    ]
    listed = ",\n".join(groups)
    return (
        f'model = {{ name = "nbody"; {model} }};\ninitial = {{ {initial} bodies = ({listed}); }};\n'
    )


def turn(axis, angle):
    c, s = np.cos(angle), np.sin(angle)
    return np.array(
        [[1, 0, 0], [0, c, -s], [0, s, c]] if axis == "x" else [[c, -s, 0], [s, c, 0], [0, 0, 1]]
    )


def state(mu, a, e=0.0, inclination=0.0, node=0.0, periapsis=0.0, mean_anomaly=0.0):
    """Position and velocity, by bisection for the eccentric anomaly, in extended precision."""
    a, e, mean = np.longdouble([a, e, mean_anomaly])
    cos, sin = (np.cos, np.sin) if e < 1 else (np.cosh, np.sinh)
    low, high = (mean - 1, mean + 1) if e < 1 else np.longdouble([-50, 50])
    for _ in range(120):
        E = (low + high) / 2
        low, high = (E, high) if np.sign(a) * (E - e * sin(E)) < mean else (low, E)
    b, rate = abs(a) * np.sqrt(abs(1 - e * e)), np.sqrt(mu / abs(a) ** 3) / abs(1 - e * cos(E))
    plane = [[a * (cos(E) - e), b * sin(E), 0], [-abs(a) * sin(E) * rate, b * cos(E) * rate, 0]]
    rotation = turn("z", node) @ turn("x", inclination) @ turn("z", periapsis)
    return np.array([rotation @ np.array(it) for it in plane], dtype=float)


def bodies_of(data, name):
    """[time, method, member, body, axis]"""
    return data[name].reshape(*data[name].shape[:3], -1, 3)


def relative(data, body, primary=0):
    """[time, method, member, q or v, axis]"""
    both = np.stack([bodies_of(data, "q"), bodies_of(data, "v")], axis=-2)
    return both[:, :, :, body] - both[:, :, :, primary]


def random_planets(seed, count, mass=1e-4):
    random = np.random.default_rng(seed)
    low, high = [0.95, 0, 0, 0, 0, 0], [1.05, 0.15, 0.3, 6, 6, 6]
    rows = random.uniform(low, high, (count, 6)) * [[1.8**i, 1, 1, 1, 1, 1] for i in range(count)]
    return [
        {"mass": mass * random.uniform(0.2, 1), **dict(zip(ELEMENTS, row, strict=True))}
        for row in rows
    ]


SUN = {"name": "Sun", "mass": 1}
JUPITER = {"name": "Jupiter", "mass": 1e-3, "a": 2.0, "e": 0.05, "inclination": 0.02}
