"""Hands DataFrames to the engine as files, so that they are read and checked as files are."""

import atexit
import functools
import hashlib
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any


def is_frame(value: object) -> bool:
    """Whether `value` is a DataFrame of pandas or polars. It imports neither."""
    libraries = (sys.modules.get(name) for name in ("pandas", "polars"))
    return any(library and isinstance(value, library.DataFrame) for library in libraries)


def write(frame: Any, key: str) -> Path:
    """A CSV file of `frame` that lasts as long as the process. Equal tables share one."""
    with tempfile.NamedTemporaryFile(dir=_folder(os.getpid()), delete=False) as file:
        if hasattr(frame, "write_csv"):
            frame.write_csv(file.file)
        else:
            frame.to_csv(file, index=any(frame.index.names))
        file.seek(0)
        digest = hashlib.file_digest(file, "sha256").hexdigest()[:12]
    return Path(file.name).replace(Path(file.name).with_name(f"DataFrame-{digest}.csv"))


@functools.cache
def _folder(process: int) -> str:
    folder = tempfile.mkdtemp(prefix="mecsim-")
    # A forked child inherits this handler, and must leave its parent's files alone.
    atexit.register(lambda: os.getpid() == process and shutil.rmtree(folder, ignore_errors=True))
    return folder
