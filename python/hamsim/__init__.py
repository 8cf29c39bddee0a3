"""Long-time integration of Hamiltonian systems, with results as xarray Datasets."""

from ._dataset import open
from ._integrator import Integrator
from ._library import InputError, RunWarning, TrajectoryError, version
from ._plot import plot
from ._reports import method, summary
from ._run import run
from ._selection import elements, events

__all__ = [
    "InputError",
    "Integrator",
    "RunWarning",
    "TrajectoryError",
    "elements",
    "events",
    "method",
    "open",
    "plot",
    "run",
    "summary",
]
__version__ = version()
del version
