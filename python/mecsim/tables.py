"""Hands DataFrames to the engine as files, so that they are read and checked as files are."""

import atexit
import csv
import functools
import hashlib
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import IO, Any


def is_frame(value: object) -> bool:
    """Whether `value` is a DataFrame of pandas or polars. It imports neither."""
    kinds = [("pandas", "DataFrame"), ("polars", "DataFrame"), ("polars", "LazyFrame")]
    return any(
        library in sys.modules and isinstance(value, getattr(sys.modules[library], kind))
        for library, kind in kinds
    )


def write(frame: Any) -> Path:
    """A CSV file of `frame` that lasts as long as the process. Equal tables share one."""
    is_pandas = "pandas" in sys.modules and isinstance(frame, sys.modules["pandas"].DataFrame)
    with tempfile.NamedTemporaryFile(dir=_folder(os.getpid()), delete=False) as file:
        (_write_pandas if is_pandas else _write_polars)(frame, file.file)
    written = Path(file.name)
    with written.open("rb") as content:
        digest = hashlib.file_digest(content, "sha256").hexdigest()[:16]
    path = written.with_name(f"DataFrame-{digest}.csv")
    # Earlier results check their file's time, so one that is there must stay as it is.
    if path.exists():
        written.unlink()
        return path
    return written.replace(path)


def _write_pandas(frame: Any, file: IO[bytes]) -> None:
    import pandas as pd

    if any(name is not None and name not in frame for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif isinstance(frame.index, pd.DatetimeIndex | pd.TimedeltaIndex) and "time" not in frame:
        frame = frame.reset_index(names="time")
    frame = frame.copy(deep=False)
    for position, (_, column) in enumerate(frame.items()):
        if column.dtype.kind == "m":
            frame.isetitem(position, column.dt.total_seconds())
        elif column.dtype == object and any(map(pd.api.types.is_list_like, column.dropna()[:1])):
            lists = column.map(lambda items: "|".join(map(str, items)), na_action="ignore")
            frame.isetitem(position, lists)
    # Without quotes, a row that starts with `#` would be a comment.
    has_header = not pd.api.types.is_integer_dtype(frame.columns)
    frame.to_csv(file, index=False, header=has_header, quoting=csv.QUOTE_NONNUMERIC)


def _write_polars(frame: Any, file: IO[bytes]) -> None:
    import polars as pl

    plain: list[pl.Expr] = []
    for name, kind in frame.collect_schema().items():
        if kind == pl.Duration:
            plain.append(pl.nth(len(plain)).dt.total_nanoseconds().truediv(1e9).alias(name))
        elif kind in (pl.List, pl.Array):
            plain.append(pl.nth(len(plain)).cast(pl.List(pl.String)).list.join("|"))
        else:
            plain.append(pl.nth(len(plain)))
    frame.lazy().select(plain).collect().write_csv(file, quote_style="non_numeric")


@functools.cache
def _folder(process: int) -> str:
    folder = tempfile.mkdtemp(prefix="mecsim-")
    atexit.register(remove_folder, folder, process)
    return folder


def remove_folder(folder: str, owner: int) -> None:
    """Removes a temporary folder, but not in a forked child of the process that owns it."""
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)
