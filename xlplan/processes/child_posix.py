"""A child and all that it starts, on Linux and macOS: a process group."""

from __future__ import annotations

import contextlib
import fcntl
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from typing import Any

assert sys.platform != "win32"


class Family:
    def __init__(self, arguments: Sequence[str], pipes: Sequence[int], **streams: Any) -> None:
        """Starts Python with `arguments`, and after them a number for each pipe, which `inherited` takes."""
        # Where a standard stream is closed, a pipe may have taken its number.
        numbers = [fcntl.fcntl(pipe, fcntl.F_DUPFD_CLOEXEC, 3) for pipe in pipes]
        try:
            command = [sys.executable, *arguments, *map(str, numbers)]
            self.process = subprocess.Popen(command, pass_fds=numbers, start_new_session=True, **streams)
        finally:
            for number in numbers:
                os.close(number)

    def end(self) -> None:
        with contextlib.suppress(OSError):
            os.killpg(self.process.pid, signal.SIGKILL)


def inherited(number: int) -> int:
    os.set_inheritable(number, False)
    return number


def head_family() -> None:
    """It has led its group from the start."""


def interrupt_own_family() -> None:
    os.killpg(os.getpgrp(), signal.SIGINT)


def end_own_family() -> None:
    os.killpg(os.getpgrp(), signal.SIGKILL)
