"""Reading a command's stored report: its JSON output, inside the common envelope."""

from __future__ import annotations

from typing import Any

from refimpl.errors import InputError
from refimpl.storage.envelope import REPORT_VERSION
from refimpl.storage.verdict import Verdict

VERSION = REPORT_VERSION


def decode(document: dict[str, Any]) -> dict[str, Any]:
    """Return the report as it was written."""
    return document


def verify(report: dict[str, Any], progress: bool) -> Verdict:
    """Refuse: only the checksum of a report can be checked, and that is no verification."""
    raise InputError(
        f"this file is a report of `bogomolny {report.get('command')}` and its checksum is right, "
        "but a report cannot be recomputed, as a stored result such as a series or a solution can: "
        "run that command again"
    )
