"""What is declared about a finding code."""

from typing import NamedTuple


class Code(NamedTuple):
    severity: str
    meaning: str
    remedy: str
