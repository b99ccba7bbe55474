"""The outcome of verifying a stored table."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Verdict:
    """Whether a table `passed`, how many values were `compared`, and the `reason` in words."""

    passed: bool
    compared: int
    reason: str

    def __bool__(self) -> bool:
        return self.passed
