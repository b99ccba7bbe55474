"""The documented import path of `refimpl.singularities`."""

from refimpl.singularities import Convergence, Resummation, convergence, estimate_radius, resum

__all__ = ["Convergence", "Resummation", "convergence", "estimate_radius", "resum"]
