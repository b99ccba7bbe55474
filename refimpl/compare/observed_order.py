"""The observed order of convergence, from checks at several resolutions."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import fields
from fractions import Fraction
from itertools import pairwise

from refimpl.compare.reports import FieldCheck, ResolutionStudy
from refimpl.compare.shown_digits import log10
from refimpl.errors import InputError

#: An expected order is met if the observed one is at most this much lower.
ORDER_MARGIN = 0.25


def study(checks: Sequence[FieldCheck], noise: Fraction, expected: float | None) -> ResolutionStudy:
    """Gather checks, coarsest first. The tolerance is asked of the finest alone.

    Errors near the `noise` show no order.
    """
    orders, rms_orders = (
        tuple(_order(coarse, fine, error, noise) for coarse, fine in pairwise(checks))
        for error in ("max_error", "rms_error")
    )
    observed = next((order for order in reversed(orders) if order is not None), None)
    is_met = expected is None or (observed is not None and observed >= expected - ORDER_MARGIN)
    finest = {field.name: getattr(checks[-1], field.name) for field in fields(FieldCheck)}
    finest["passed"] &= is_met
    if observed is None:
        finest["notes"] += ("The errors are too near rounding to show an order.",)
    elif not is_met:
        finest["notes"] += ("The error falls more slowly than expected.",)
    return ResolutionStudy(
        **finest,
        checks=tuple(checks),
        orders=orders,
        rms_orders=rms_orders,
        observed_order=observed,
        expected_order=expected,
    )


def _order(coarse: FieldCheck, fine: FieldCheck, error: str, noise: Fraction) -> float | None:
    pairs = zip(coarse.density, fine.density, strict=True)
    # A period that was not refined has no part in the change of the error.
    ratios = [b / a for a, b in pairs if not math.isclose(a, b, rel_tol=1e-6)]
    if math.isclose(math.prod(ratios), 1, rel_tol=1e-6):
        raise InputError(
            f"{coarse.source} and {fine.source} have the same resolution, so they show no order "
            "of convergence: check them one at a time"
        )
    errors = [Fraction(getattr(check, error)) for check in (coarse, fine)]
    if min(errors) <= 10 * noise:
        return None
    return round(log10(errors[0] / errors[1]) * len(ratios) / math.log10(math.prod(ratios)), 3)
