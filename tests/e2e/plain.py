"""A partitioned Runge-Kutta step as the textbooks write it, to compare runs with."""

import numpy as np


def halves(method):
    """A and b for q, then for p, from `hamsim method --json`."""
    return [np.array(method.get(f"{key}_{half}") or method[key]) for half in "qp" for key in "Ab"]


def step(method, derivatives, t, q, p, h):
    """The new q and p, and the change in the momentum conjugate to t.

    `derivatives` gives H_q, H_p and H_t, with a row for each stage.
    """
    A_q, b_q, A_p, b_p = halves(method)
    times = t + h * A_q.sum(axis=1, keepdims=True)
    Q, P = np.tile(q, (len(b_q), 1)), np.tile(p, (len(b_p), 1))
    for _ in range(60):
        H_q, H_p, H_t = derivatives(times, Q, P)
        before, Q, P = (Q, P), q + h * A_q @ H_p, p - h * A_p @ H_q
        if np.array_equal(before, (Q, P)):
            break
    return q + h * b_q @ H_p, p - h * b_p @ H_q, -h * b_p @ H_t
