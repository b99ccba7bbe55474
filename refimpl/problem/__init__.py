"""The torus, the zeros and the result types: exact, frozen, and validated once."""

from refimpl.problem.coordinates import Pair, as_complex, as_pair
from refimpl.problem.definition import Problem, require_problem
from refimpl.problem.real import Real, RealLike
from refimpl.problem.series import Mode, Series, Term
from refimpl.problem.value import Bound, Value

__all__ = [
    "Bound",
    "Mode",
    "Pair",
    "Problem",
    "Real",
    "RealLike",
    "Series",
    "Term",
    "Value",
    "as_complex",
    "as_pair",
    "require_problem",
]
