"""Naming files to solvers, which cannot take every path.

PuLP splits some solvers' commands at spaces and hands others to a shell, and on Windows solvers read a path in the
local code page. A plain name in the working folder suits them all.
"""

from __future__ import annotations

import contextlib
import os
import sys
import threading
from collections.abc import Iterator
from pathlib import Path

_one_at_a_time = threading.RLock()


@contextlib.contextmanager
def working_in(folder: Path) -> Iterator[None]:
    """The whole process moves, so this is for the solver's own process wherever there is a choice."""
    with _one_at_a_time:
        try:
            before = Path.cwd()
        except OSError:  # it has been deleted
            before = Path(folder.anchor)
        os.chdir(folder)
        try:
            yield
        finally:
            os.chdir(before if before.is_dir() else before.anchor)


@contextlib.contextmanager
def native_name(path: Path) -> Iterator[bytes]:
    """What a C library must be given to open this file. Only its folder may lie outside the code page."""
    try:
        name = str(path).encode("mbcs") if sys.platform == "win32" else os.fsencode(path)
    except UnicodeEncodeError:
        name = None
    with contextlib.nullcontext() if name else working_in(path.parent):
        yield name or path.name.encode("mbcs")
