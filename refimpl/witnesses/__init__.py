"""Holding independent routes against each other: to the coefficients, and to the metric."""

from refimpl.witnesses.comparison import crosscheck
from refimpl.witnesses.metric_comparison import MetricAgreement, MetricCrossCheck, crosscheck_metric
from refimpl.witnesses.report import Agreement, CrossCheck

__all__ = [
    "Agreement",
    "CrossCheck",
    "MetricAgreement",
    "MetricCrossCheck",
    "crosscheck",
    "crosscheck_metric",
]
