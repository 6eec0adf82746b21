"""The log file, which takes the details that a message in Excel leaves out."""

from __future__ import annotations

import contextlib
import datetime as dt
import sys
import traceback

from ..version import __version__
from .places import Places

_MOST_BYTES = 1_000_000


def log_failure(places: Places, doing: str, error: BaseException) -> str:
    """Returns the sentence that tells the user where to look."""
    heading = f"{dt.datetime.now():%Y-%m-%d %H:%M:%S} {doing} (xlplan {__version__}, Python {sys.version.split()[0]})"
    try:
        places.prepare()
        with contextlib.suppress(OSError):  # there is none yet, or Windows will not rename it while it is being read
            if places.log.stat().st_size > _MOST_BYTES:
                places.log.replace(places.log.with_suffix(".old.log"))
        with places.log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{heading}\n{''.join(traceback.format_exception(error))}\n")
    except OSError as problem:
        return f"The details could not be written to {places.log} ({problem.strerror})."
    return f"The details are in {places.log}"
