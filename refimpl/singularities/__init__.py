"""Where the series in ε stops converging, and how to sum it beyond there. All is estimated."""

from refimpl.singularities.estimate import convergence, estimate_radius
from refimpl.singularities.result import Convergence
from refimpl.singularities.resummation import Resummation, resum

__all__ = ["Convergence", "Resummation", "convergence", "estimate_radius", "resum"]
