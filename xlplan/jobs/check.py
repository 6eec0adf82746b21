"""Checking a workbook."""

from __future__ import annotations

import time

from ..data.findings import has_errors
from ..data.parse import parse
from ..data.source import Source
from ..result import Result
from . import Outcome, Request
from .shared.marks import marked
from .shared.validation import check_case


def check(source: Source, request: Request) -> Outcome:
    case = parse(source)
    findings, _ = check_case(case, case.job)
    result = Result("invalid" if has_errors(findings) else "ok", findings=findings)
    result.seconds = round(time.time() - request.started, 2)
    return Outcome(result, marked(source, findings) if request.mark else None, case)
