"""The report: plain text, with nothing from the user's workbooks, and ~ for the home folder."""

from __future__ import annotations

import datetime as dt
import platform
import re
import sys
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import metadata

from ...version import __version__
from ..places import Places
from .checks import Step

_LIBRARIES = "xlwings pywin32 appscript pyOpenVBA highspy PuLP numpy scipy pandas XlsxWriter python-calamine"
_LOG_LINES = 80
_ENTRY = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d) [\w. -]+ \(xlplan \S+, Python \S+\)")
_FRAME = re.compile(r'  File ".*\.py", line \d+, in [\w<>]+|Traceback \(most recent call last\):')
_ERROR = re.compile(r"(?:\w+\.)*\w*(?:Error|error|Exception|Failure|OutOfReach)(?=:|$)")


@dataclass
class Report:
    places: Places
    steps: list[Step] = field(default_factory=list)
    started: dt.datetime = field(default_factory=dt.datetime.now)
    excel: str = "not reached"
    status: list[str] = field(default_factory=list)
    only_own_clicks: bool = False  # so that what the log gained meanwhile is about the examples

    def text(self, verdict: str) -> str:
        parts = {
            f"xlplan selftest, {self.started:%Y-%m-%d %H:%M}": [verdict],
            "Versions": self._versions(),
            "xlplan addin status": self.status,
            "Steps": (line for step in self.steps for line in _told(step)),
            "The end of the log (messages that may quote your workbooks are left out)": self._log(),
        }
        text = "\n\n".join("\n".join([title, "-" * len(title), *lines]) for title, lines in parts.items())
        home = re.split(r"[\\/]", str(self.places.user))  # a quoted message doubles its backslashes
        return re.sub(r"[\\/]+".join(map(re.escape, home)) + r"(?!\w)", "~", text, flags=re.I) + "\n"

    def _versions(self) -> Iterator[str]:
        yield from (f"xlplan {__version__}", f"Excel {self.excel}", f"Python {sys.version}")
        yield f"{platform.platform()}, {platform.machine()}"
        for name in _LIBRARIES.split():
            yield from (f"{name} {found.version}" for found in metadata.distributions(name=name))

    def _log(self) -> list[str]:
        try:
            lines = self.places.log.read_text("utf-8", "replace").splitlines()
        except FileNotFoundError:
            return ["There is no log."]
        except OSError as error:
            return [f"It cannot be read ({error.strerror})."]
        kept, whole = [], False
        for line in lines:
            if entry := _ENTRY.fullmatch(line):
                whole = self.only_own_clicks and entry[1] > f"{self.started:%Y-%m-%d %H:%M:%S}"
            if whole or entry or _FRAME.fullmatch(line):
                kept.append(line)
            elif error_name := _ERROR.match(line):
                kept.append(error_name[0])
        return kept[-_LOG_LINES:]


def headline(step: Step) -> str:
    return f"{step.state:11}{step.name:11}{step.title}" + f" ({step.seconds:.0f} s)" * (step.seconds >= 1)


def details(step: Step, all_of_them: bool) -> Iterator[str]:
    for fine, expected, seen in step.observations:
        if all_of_them or not fine:
            yield f"    {'ok' if fine else 'WRONG':6} expected {expected}"
            yield f"{'':11}seen     {textwrap.indent(seen, ' ' * 20).strip()}"


def _told(step: Step) -> Iterator[str]:
    yield headline(step)
    yield from [f"{'':11}{step.note}"] * bool(step.note)
    yield from details(step, all_of_them=True)
