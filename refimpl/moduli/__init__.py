"""How vortices move: the metric of the moduli space, its geodesics, and scattering in the plane.

docs/motion.md is the manual, and docs/proofs/metric.md proves the metric's digits. To read the
proved part, start at `form`. Geodesics and scattering run in doubles, on `linearised`.
"""

from refimpl.moduli.hermitian import Hermitian
from refimpl.moduli.leading import leading_metric
from refimpl.moduli.measurement import metric
from refimpl.moduli.motion import geodesic
from refimpl.moduli.path import Geodesic
from refimpl.moduli.results import Metric, MetricSeries
from refimpl.moduli.scattering import Deflection, Scattering, scatter
from refimpl.moduli.tangents import Coordinate

__all__ = [
    "Coordinate",
    "Deflection",
    "Geodesic",
    "Hermitian",
    "Metric",
    "MetricSeries",
    "Scattering",
    "geodesic",
    "leading_metric",
    "metric",
    "scatter",
]
