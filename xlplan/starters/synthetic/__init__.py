"""Seeded synthetic cases of any size, for benchmarks and tests. See `python -m xlplan.synthetic --help`."""

from __future__ import annotations

import csv
from pathlib import Path

from ...data.schema import SCHEMA
from .company import Company, Recipe
from .sheets import Rows, sheets

__all__ = ["Company", "Recipe", "sheets", "write_folder"]


def write_folder(folder: Path, tables: dict[str, Rows]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in tables.items():
        with (folder / SCHEMA[name].file_name).open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
    return folder
