"""A child and all that it starts, on Windows: a job object, with a hidden console of its own."""

from __future__ import annotations

import contextlib
import ctypes
import msvcrt
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from ctypes import wintypes
from pathlib import Path
from typing import Any

assert sys.platform == "win32"

_EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE = 9, 0x2000
_SET_QUOTA_AND_TERMINATE = 0x0101
_kernel = ctypes.WinDLL("kernel32")
_kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = wintypes.HANDLE


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("classes", wintypes.DWORD * 2),
    )


class _Limits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION"""

    _fields_ = (("basic", _BasicLimits), ("io", ctypes.c_uint64 * 6), ("memory", ctypes.c_size_t * 4))


def _job_for(pid: int) -> wintypes.HANDLE:
    """Windows ends that process and its descendants when the handle is closed, as it is when this process dies.

    If a job is refused, the child still ends when its pipe does.
    """
    job, limits = wintypes.HANDLE(_kernel.CreateJobObjectW(None, None)), _Limits(_BasicLimits(flags=_KILL_ON_JOB_CLOSE))
    _kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), ctypes.sizeof(limits))
    process = wintypes.HANDLE(_kernel.OpenProcess(_SET_QUOTA_AND_TERMINATE, False, pid))
    _kernel.AssignProcessToJobObject(job, process)
    _kernel.CloseHandle(process)
    return job


def _console_python() -> Path:
    """Under pythonw.exe there is no console, so a solver would open a window and could not be interrupted."""
    python = Path(sys.executable)
    other = python.with_name("python.exe")
    return other if python.name.lower() == "pythonw.exe" and other.exists() else python


class Family:
    def __init__(self, arguments: Sequence[str], pipes: Sequence[int], **streams: Any) -> None:
        """Starts Python with `arguments`, and after them a number for each pipe, which `inherited` takes."""
        handles = [msvcrt.get_osfhandle(pipe) for pipe in pipes]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        self.process = subprocess.Popen(
            [_console_python(), *arguments, *map(str, handles)],
            startupinfo=subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles}),
            creationflags=subprocess.CREATE_NO_WINDOW,
            **streams,
        )
        self._job = _job_for(self.process.pid)

    def end(self) -> None:
        with contextlib.suppress(OSError):
            self.process.kill()
        _kernel.CloseHandle(self._job)
        self._job = wintypes.HANDLE()


def inherited(number: int) -> int:
    os.set_handle_inheritable(number, False)
    return msvcrt.open_osfhandle(number, os.O_NOINHERIT)


def head_family() -> None:
    # In a virtual environment, the parent's job holds only a launcher for certain, which may already have started this.
    _job_for(os.getpid())
    _kernel.SetConsoleCtrlHandler(None, False)  # deafness to Ctrl-C is inherited, and would pass on to a solver


def interrupt_own_family() -> None:
    _kernel.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)


def end_own_family() -> None:
    # Unlike an exit, this does not wait for any DLL to unload.
    os.kill(os.getpid(), signal.SIGTERM)
