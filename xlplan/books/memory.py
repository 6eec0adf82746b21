"""Reading a case that a Python caller holds in memory: an openpyxl Workbook, or DataFrames by sheet name."""

from __future__ import annotations

import datetime as dt
import io
from collections.abc import Mapping
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from ..data.cells import Broken, Grid, Value
from ..data.source import Source
from ..errors import XlplanError


def workbook_file(workbook: Any) -> tuple[str, bytes]:
    """The name and bytes of the file that it would save, so that it is read exactly as a file is."""
    if workbook.read_only or workbook.write_only:
        raise XlplanError("A read-only or write-only Workbook cannot be read. Pass the path of its file instead.")
    try:
        workbook.save(stream := io.BytesIO())
    except (TypeError, ValueError, IndexError) as error:
        raise XlplanError(f"openpyxl cannot save this Workbook, so it cannot be read: {error}") from error
    return "Workbook.xlsm" if workbook.vba_archive else "Workbook.xlsx", stream.getvalue()


def read_frames(frames: Mapping[str, Any]) -> Source:
    """Each table starts at A1, with its header in row 1 and any named index in the first columns."""
    return Source("DataFrames", [_grid(name, frame) for name, frame in frames.items()], list(frames))


def _grid(name: object, frame: object) -> Grid:
    if not isinstance(name, str) or not isinstance(frame, pd.DataFrame):
        raise XlplanError(f"{name!r} holds a {type(frame).__name__}. Give a pandas DataFrame under each sheet's name.")
    if frame.columns.nlevels > 1:
        raise XlplanError(f"The DataFrame {name} has several rows of column names. Give each column one name.")
    named = [(at, title) for at, title in enumerate(frame.index.names) if title is not None and title not in frame]
    columns = [[title, *frame.index.get_level_values(at).array] for at, title in named]
    columns += [[title, *column.array] for title, column in frame.items()]
    return Grid(name, [list(map(_cell, row)) for row in zip(*columns, strict=True)])


def _cell(value: Any) -> Value:
    if isinstance(value, str):
        return str(value)
    if not pd.api.types.is_scalar(value):
        return Broken("#VALUE!")
    if pd.isna(value):
        return None
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, dt.datetime | np.datetime64):
        moment = pd.Timestamp(value).to_pydatetime(warn=False).replace(tzinfo=None)
        return moment.date() if moment.time() == dt.time() else moment
    if isinstance(value, dt.timedelta | np.timedelta64):
        return pd.Timedelta(value).to_pytimedelta()
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real | Decimal):
        number = float(str(value) if isinstance(value, np.floating) else value)  # 0.1 in single precision stays 0.1
        return Broken("#NUM!") if np.isinf(number) else number
    return value if isinstance(value, dt.date | dt.time) else str(value)
