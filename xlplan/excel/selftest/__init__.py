"""`xlplan selftest`: the checklist for real Excel, run by itself, and a report to attach to a bug."""

from .command import run

__all__ = ["run"]
