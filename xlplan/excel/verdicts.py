"""The lines of `xlplan addin status`."""

from __future__ import annotations

from typing import NamedTuple


class Verdict(NamedTuple):
    fine: bool
    text: str

    def __str__(self) -> str:
        return f"{'ok' if self.fine else 'PROBLEM':8} {self.text}"


class _Note(Verdict):
    def __str__(self) -> str:
        return f"{'note':8} {self.text}"


def note(text: str) -> Verdict:
    """Worth knowing, but no proof of a fault, so it leaves the exit code alone."""
    return _Note(True, text)
