"""Makes the DataFrames of results. pandas is imported only when one is asked for."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

from mecsim._core import in_one_unit

if TYPE_CHECKING:
    import pandas as pd

Row: TypeAlias = dict[str, Any]


def require_pandas() -> None:
    """Fails with advice unless pandas is installed."""
    try:
        import pandas  # noqa: F401
    except ModuleNotFoundError as cause:
        raise ModuleNotFoundError(
            "a DataFrame needs pandas: install it, or mecsim with the extra `pandas`", name="pandas"
        ) from cause


def to_frame(rows: Iterable[Row], units: Mapping[str, str]) -> pd.DataFrame:
    """`units` are those of the swept keys."""
    require_pandas()
    import pandas as pd

    frame = pd.DataFrame(list(rows))
    # A metric that has no value in any run is still a column of numbers.
    frame = frame.astype({name: float for name in frame if frame[name].isna().all()})
    frame.attrs["units"] = dict(units)
    return frame


def as_text(value: Any) -> str:
    """A swept value as CSV has it."""
    if isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


class Sweep:
    """The values of each swept key: as numbers in one unit where they can be, or else as text."""

    def __init__(self, points: Sequence[Mapping[str, Any]]) -> None:
        self.units: dict[str, str] = {}
        self.values: dict[str, dict[str, Any]] = {}
        for key in points[0] if points else ():
            written = {as_text(point[key]): point[key] for point in points}
            texts = list(written)
            if all(isinstance(value, int | float) for value in written.values()):
                self.values[key] = written
            # Two spellings of one number, such as `1 TB` and `1000 GB`, stay two points.
            elif (quantities := in_one_unit(texts)) and len(set(quantities[1])) == len(texts):
                self.units[key], numbers = quantities
                self.values[key] = dict(zip(texts, numbers, strict=True))
            else:
                self.values[key] = {text: text for text in texts}

    def columns(self, params: Mapping[str, Any]) -> Row:
        """The cells of one point."""
        return {key: self.values[key][as_text(value)] for key, value in params.items()}
