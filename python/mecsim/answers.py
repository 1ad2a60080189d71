"""What `plan` and `size` find."""

from __future__ import annotations

import io
import json
import re
from typing import TYPE_CHECKING, Any

from mecsim.frames import Row, Sweep, as_text, require_pandas, to_frame

if TYPE_CHECKING:
    import pandas as pd


class Plans:
    """The planned placement of each policy at each point, from `mecsim.plan`."""

    def __init__(self, document: str) -> None:
        self._plans: list[Row] = json.loads(document)["plans"]
        self._sweep = Sweep([plan["params"] for plan in self._plans])

    def to_dict(self) -> dict[str, Any]:
        """What `mecsim plan --format json` prints."""
        return {"schema": 1, "plans": self._plans}

    def to_pandas(self) -> pd.DataFrame:
        """A row for each plan, with what it gives on average with unlimited transcoders."""
        rows = []
        for plan in self._plans:
            expected = dict(plan["expected"])
            shares = expected.pop("delay_saved_by")
            rows.append(
                self._labels(plan)
                | expected
                | {f"delay_saved_{way}_s": seconds for way, seconds in shares.items()}
                | {"copies": len(plan["placement"])}
                | {key: plan[key] for key in ("stored_bytes", "hit_ratio_gap")}
            )
        return to_frame(rows, self._sweep.units)

    def copies(self) -> pd.DataFrame:
        """A row for each copy in each plan: its `server`, `video` and `version`."""
        rows = (self._labels(plan) | copy for plan in self._plans for copy in plan["placement"])
        return to_frame(rows, self._sweep.units)

    def __repr__(self) -> str:
        lines = []
        for plan in self._plans:
            params = [f"{key}={as_text(value)}" for key, value in plan["params"].items()]
            lines.append(
                f"{', '.join([plan['policy'], *params])}: {len(plan['placement']):,} copies, "
                f"expected hit ratio {plan['expected']['hit_ratio']:.1%}"
            )
        return "\n".join(lines)

    def _labels(self, plan: Row) -> Row:
        return {"policy": plan["policy"]} | self._sweep.columns(plan["params"])


class Answer:
    """The cheapest policy and point that meet the requirements, from `mecsim.size`."""

    policy: str | None
    """`None` if no point meets them. The other two are then empty."""
    params: dict[str, Any]
    """Each swept key with its value as written, for `mecsim.run(set=...)`."""
    metrics: dict[str, float | None]
    """The mean of each metric there, such as `cost_per_month`."""

    def __init__(self, table: str, document: bytes, tried: bytes) -> None:
        self._table = table
        self._document = document
        self._tried = tried
        best = self.to_dict()["best"] or {}
        self.policy = best.get("policy")
        self.params = best.get("params", {})
        self.metrics = best.get("metrics", {})

    def to_dict(self) -> dict[str, Any]:
        """What `mecsim size --format json` prints, such as the nearest miss."""
        document: dict[str, Any] = json.loads(self._document)
        return document

    def to_pandas(self) -> pd.DataFrame:
        """A row for each point that was tried, with the swept keys as numbers."""
        require_pandas()
        import pandas as pd

        document = self.to_dict()
        keys = list((document["best"] or document["nearest_miss"])["params"])
        frame = pd.read_csv(
            io.BytesIO(self._tried),
            converters=dict.fromkeys(["policy", *keys], str),
        )
        sweep = Sweep([{key: row[key] for key in keys} for _, row in frame[keys].iterrows()])
        for key, values in sweep.values.items():
            frame[key] = frame[key].map(values)
        frame.attrs["units"] = sweep.units
        return frame

    def __repr__(self) -> str:
        # The table ends in a command line that knows nothing of the call's other arguments.
        document = self.to_dict()
        point = document["best"] or document["nearest_miss"]
        call = f"mecsim.run(..., policies={point['policy']!r}, set=... | {point['params']!r})"
        return re.sub(r"(?m)^  mecsim run .*", lambda _: f"  {call}", self._table)
