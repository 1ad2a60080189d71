"""Event traces as DataFrames."""

from __future__ import annotations

import io
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from mecsim._core import ScenarioError, decompress
from mecsim.frames import Row, to_frame
from mecsim.warning import warn

if TYPE_CHECKING:
    import pandas as pd

_ZSTD = b"\x28\xb5\x2f\xfd"
_NEWEST_SCHEMA = 1


def read_events(path: str | os.PathLike[str], kind: str | None = None) -> pd.DataFrame:
    """A row for each event in a file that `--trace` or `run(trace=...)` wrote.

    `kind` keeps only the events of that name, such as "request" or "evict".
    """
    _, events = open_trace(Path(path))
    return to_frame(of_kind(events, kind), {})


def of_kind(events: Iterable[Row], kind: str | None) -> list[Row]:
    """Warns if there is none, since a misspelt kind looks like one that never happened."""
    kinds = set()
    kept = []
    for event in events:
        kinds.add(event["event"])
        if kind in (None, event["event"]):
            kept.append(event)
    if kinds and not kept:
        warn([f"no event is a `{kind}`; there are " + ", ".join(sorted(kinds))], stacklevel=4)
    return kept


def open_trace(path: Path) -> tuple[Row, Iterator[Row]]:
    """The `run` line, and the events after it, which are read when they are asked for."""
    lines = _lines(path)
    header = next(lines, {})
    if header.get("event") != "run":
        raise ScenarioError(
            f"{path}: this is not an event trace\n  help: name a file that `trace=` wrote"
        )
    if header["schema"] > _NEWEST_SCHEMA:
        raise ScenarioError(
            f"{path}: this trace is in format {header['schema']}, and this mecsim reads up to "
            f"{_NEWEST_SCHEMA}\n  help: install a newer mecsim"
        )
    return header, lines


def _lines(path: Path) -> Iterator[Row]:
    try:
        with path.open("rb") as file:
            is_packed = file.peek().startswith(_ZSTD)
            lines = io.BytesIO(decompress(file.read())) if is_packed else file
            for number, line in enumerate(lines, start=1):
                if line.strip():
                    yield _event(line, f"{path}:{number}")
    except OSError as cause:
        raise ScenarioError(f"{path}: cannot read the file: {cause.strerror or cause}") from None


def _event(line: bytes, place: str) -> Row:
    try:
        event = json.loads(line)
    except ValueError:
        event = None
    if not isinstance(event, dict) or "event" not in event:
        raise ScenarioError(f"{place}: this line is not an event of mecsim's")
    return event
