"""What `check` can say of a printed value."""

from collections.abc import Iterable
from typing import NamedTuple

EXACT, ROUNDED, UNDECIDED, WRONG = STATUSES = "exact", "rounded", "undecided", "wrong"


class Verdict(NamedTuple):
    status: str
    reason: str = ""

    @property
    def severity(self) -> int:
        return STATUSES.index(self.status)


def worst(verdicts: Iterable[Verdict]) -> Verdict:
    """Of equally bad verdicts, the first that has a reason."""
    return max(verdicts, key=lambda verdict: (verdict.severity, bool(verdict.reason)), default=Verdict(EXACT))
