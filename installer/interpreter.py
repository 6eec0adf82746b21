"""Getting Windows' embeddable Python, and proving that it is the one we mean."""

from __future__ import annotations

import hashlib
import io
import re
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen
from zipfile import BadZipFile, ZipFile

from . import BuildError

# The last 3.12 that python.org built for Windows.
URL = "https://www.python.org/ftp/python/3.12.10/python-3.12.10-embed-amd64.zip"
SHA256 = "4acbed6dd1c744b0376e3b1cf57ce906f9dc9e95e68824584c8099a63025a3c3"


def fetch(source: Path | str, sha256: str) -> bytes:
    """From a file or an address."""
    try:
        if isinstance(source, Path):
            data = source.read_bytes()
        else:
            with urlopen(source, timeout=60) as answer:
                data = answer.read()
    except (OSError, HTTPException) as error:
        raise BuildError(f"{source} could not be read ({error}). Give a copy of Python's zip with --python.") from None
    if (found := hashlib.sha256(data).hexdigest()) != sha256.lower():
        raise BuildError(
            f"{source} has the SHA-256 {found}, not {sha256}. Get it again from python.org. "
            "If you mean to ship another version, give its published checksum with --sha256."
        )
    return data


def unpack(data: bytes, folder: Path) -> str:
    """Returns its version, such as 3.12."""
    try:
        with ZipFile(io.BytesIO(data)) as archive:
            for name in archive.namelist():
                if found := re.fullmatch(r"python3(\d+)\._pth", name):
                    archive.extractall(folder)
                    return f"3.{found[1]}"
    except BadZipFile:
        pass
    raise BuildError("That is not python.org's embeddable package, whose name ends in -embed-amd64.zip.")
