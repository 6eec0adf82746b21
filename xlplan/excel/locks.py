"""Which workbooks are being worked on, and asking that work to stop.

A lock is the operating system's, so it ends with its process and can never go stale.
"""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Iterator
from pathlib import Path

from ..books.retry import patiently

if sys.platform == "win32":
    import msvcrt
else:
    import fcntl

_KEPT_SECONDS = 7 * 24 * 3600
_TRIES, _PAUSE_SECONDS = 5, 0.02


class Lock:
    def __init__(self, folder: Path, ticket: str, kind: str) -> None:
        self._file = folder / f"{ticket}.{kind}"
        self._stop = folder / f"{ticket}.{kind}-stop"

    @contextlib.contextmanager
    def _try(self) -> Iterator[bool]:
        descriptor, taken = patiently(os.open, self._file, os.O_RDWR | os.O_CREAT, 0o600), False
        try:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
                else:
                    fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
                taken = True
            yield taken
        finally:
            if sys.platform == "win32" and taken:
                with contextlib.suppress(OSError):  # on closing alone, Windows frees it only when it finds the time
                    msvcrt.locking(descriptor, msvcrt.LK_UNLCK, 1)
            os.close(descriptor)

    @contextlib.contextmanager
    def hold(self) -> Iterator[bool]:
        """Gives False if another click has it."""
        for _ in range(_TRIES):  # `is_held` takes it too, for an instant
            with self._try() as taken:
                if taken:
                    patiently(self._stop.unlink, True)
                    patiently(os.utime, self._file)
                    yield True
                    return
            time.sleep(_PAUSE_SECONDS)
        yield False

    def is_held(self) -> bool:
        with self._try() as taken:
            return not taken

    def ask_to_stop(self) -> None:
        self._stop.touch()

    def stop_asked(self) -> bool:
        return self._stop.exists()


def solves(folder: Path) -> dict[str, Lock]:
    """Those under way, by ticket."""
    locks = {file.stem: Lock(folder, file.stem, "solve") for file in folder.glob("*.solve")}
    return {ticket: lock for ticket, lock in locks.items() if lock.is_held()}


def sweep(*folders: Path) -> None:
    """Remove what old runs left behind."""
    for file in (file for folder in folders for file in folder.iterdir()):
        with contextlib.suppress(OSError):
            if time.time() - file.stat().st_mtime > _KEPT_SECONDS:
                file.unlink()
