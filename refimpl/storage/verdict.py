"""The outcome of verifying a stored table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verify`. It is true if the table passed.

    Attributes
    ----------
    passed : bool
        Whether the table is intact and right.
    compared : int
        How many values were compared.
    reason : str
        What was checked, or what is wrong.
    """

    passed: bool
    compared: int
    reason: str

    def __bool__(self) -> bool:
        return self.passed
