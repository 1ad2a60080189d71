"""What an experiment's runs measured."""

from __future__ import annotations

import difflib
import functools
import itertools
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from mecsim._core import NativeReport, ScenarioError, estimate
from mecsim.events import of_kind, open_trace
from mecsim.figures import Figure, figures_among, notebook_html
from mecsim.frames import Row, Sweep, require_pandas, to_frame

if TYPE_CHECKING:
    import pandas as pd


class Results:
    """The runs of an experiment, from `mecsim.run` or `mecsim.load`.

    Printed, they are the command line's table. A notebook adds the report's figures.
    In every DataFrame a swept key is a column, of numbers in `units` where its values allow.
    """

    def __init__(
        self,
        report: NativeReport,
        traces: Sequence[Path] = (),
        sessions: Path | None = None,
        scratch: object = None,
    ) -> None:
        # The temporary folder of the traces and sessions lasts as long as it is held.
        self._scratch = scratch
        self._report = report
        self._traces = traces
        self._sessions = sessions

    def to_dict(self) -> dict[str, Any]:
        """All that `mecsim run --format json` prints."""
        document: dict[str, Any] = json.loads(self._report.json())
        return document

    def rows(self) -> list[Row]:
        """The rows of `to_pandas` as dicts, which need no pandas: `polars.DataFrame` takes them."""
        return [self._labels(run) | run["metrics"] for run in self._runs]

    def to_pandas(self) -> pd.DataFrame:
        """A row for each run: `policy`, `replication`, the swept keys and every metric."""
        return to_frame(self.rows(), self.units)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each swept key that has one, such as `{"workload.rate": "/min"}`."""
        return dict(self._sweep.units)

    @property
    def warnings(self) -> list[str]:
        """Why these results may mislead."""
        return self._report.warnings()

    def means(self, *metrics: str) -> pd.DataFrame:
        """A row for each point and policy, with the mean of each of `metrics`, by default all.

        Beside each is `<metric>_margin`, half the width of its 95% confidence interval.
        """
        keys = self._metric_keys(metrics)
        rows = (
            self._summary(runs, {key: [run["metrics"].get(key) for run in runs] for key in keys})
            for point in self._points()
            for runs in point.values()
        )
        return to_frame(rows, self.units)

    def differences(self, *metrics: str, baseline: str | None = None) -> pd.DataFrame:
        """As `means`, of each policy less `baseline`, which is by default the first policy.

        Runs are paired by replication. They meet the same requests, so margins are narrow.
        """
        keys = self._metric_keys(metrics)
        policies = list(dict.fromkeys(run["policy"] for run in self._runs))
        baseline = policies[0] if baseline is None else _known("policy", baseline, policies)
        rows = []
        for point in self._points():
            partners = {run["replication"]: run["metrics"] for run in point.pop(baseline, [])}
            for runs in point.values() if partners else ():
                pairs = [(run["metrics"], partners.get(run["replication"], {})) for run in runs]
                samples = {key: [_less(a.get(key), b.get(key)) for a, b in pairs] for key in keys}
                rows.append(self._summary(runs, samples))
        return to_frame(rows, self.units)

    def bounds(self) -> pd.DataFrame:
        """A row for each point, with the best `delivery_delay_s` and `hit_ratio` of any policy."""
        if "bounds" not in self._document:
            raise _not_recorded("bound", "`bound=True`")
        return bounds_frame(self._document["bounds"], self._sweep)

    def breakdown(self, by: Literal["servers", "versions", "genres", "links"]) -> pd.DataFrame:
        """A row for each server, version, genre or link in each run."""
        _known("breakdown", by, ["servers", "versions", "genres", "links"])
        rows = (self._labels(run) | part for run in self._runs for part in run.get(by, []))
        return to_frame(rows, self.units)

    def intervals(self) -> pd.DataFrame:
        """A row for each interval of time in each run, if the scenario has an `interval`."""
        if all(run.get("intervals") is None for run in self._runs):
            raise _not_recorded("intervals", '`set={"interval": "1 h"}`')
        rows = (
            self._labels(run)
            | {key: interval[key] for key in ("start_s", "length_s", "counted_s")}
            | interval["metrics"]
            for run in self._runs
            for interval in run.get("intervals") or []
        )
        return to_frame(rows, self.units)

    def sessions(self) -> pd.DataFrame:
        """A row for each counted session of each run, if they were run with `sessions`."""
        if self._sessions is None:
            raise _not_recorded("sessions", "`sessions=True`")
        require_pandas()
        import pandas as pd

        names = ["policy", "station", "video", *self._sweep.values]
        frame = pd.read_csv(
            self._sessions,
            converters=dict.fromkeys(names, _unguarded),
            dtype={"abandoned": bool},
        )
        for key, values in self._sweep.values.items():
            frame[key] = frame[key].map(values)
        frame.attrs["units"] = self.units
        return frame

    def events(
        self, kind: str | None = None, *, policy: str | None = None, replication: int | None = None
    ) -> pd.DataFrame:
        """A row for each event of each run, if they were run with `trace`.

        `kind` keeps only the events of that name, such as "request" or "evict".
        """
        if not self._traces:
            raise _not_recorded("events", "`trace=True`")
        if policy is not None:
            _known("policy", policy, [run["policy"] for run in self._runs])

        def rows(path: Path) -> Iterator[Row]:
            run, events = open_trace(path)
            if policy in (None, run["policy"]) and replication in (None, run["replication"]):
                labels = self._labels(run)
                yield from (labels | event for event in events)

        events = itertools.chain.from_iterable(map(rows, self._traces))
        return to_frame(of_kind(events, kind), self.units)

    @functools.cached_property
    def figures(self) -> dict[str, Figure]:
        """The report's figures, by name."""
        return figures_among(dict(self._report.draw()))

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Writes the results, the report and its figures, as `mecsim run --out` does.

        The folder must be new or empty, or hold the same experiment.
        """
        self._report.save(folder)

    def __repr__(self) -> str:
        return self._report.table()

    def _repr_html_(self) -> str:
        return notebook_html(self._report.table(), self.figures)

    @functools.cached_property
    def _document(self) -> dict[str, Any]:
        return self.to_dict()

    @property
    def _runs(self) -> list[Row]:
        runs: list[Row] = self._document["runs"]
        return runs

    @functools.cached_property
    def _sweep(self) -> Sweep:
        return Sweep([run["params"] for run in self._runs])

    def _labels(self, run: Row) -> Row:
        labels = {"policy": run["policy"], "replication": run["replication"]}
        return labels | self._sweep.columns(run["params"])

    def _points(self) -> Iterator[dict[str, list[Row]]]:
        """At each point, the runs of each policy."""
        for _, point in itertools.groupby(self._runs, lambda run: run["params"]):
            groups = itertools.groupby(point, lambda run: run["policy"])
            yield {policy: list(runs) for policy, runs in groups}

    def _metric_keys(self, wanted: Sequence[str]) -> list[str]:
        keys = list(dict.fromkeys(key for run in self._runs for key in run["metrics"]))
        return [_known("metric", key, keys) for key in wanted] or keys

    def _summary(self, runs: list[Row], samples: dict[str, list[float | None]]) -> Row:
        row = {"policy": runs[0]["policy"]} | self._sweep.columns(runs[0]["params"])
        return row | _estimates(samples)


def load(folder: str | os.PathLike[str]) -> Results:
    """Opens a folder that `Results.save`, `mecsim run --out` or `mecsim merge` wrote."""
    return Results(NativeReport.load(folder))


def bounds_frame(bounds: Iterable[Row], sweep: Sweep) -> pd.DataFrame:
    """The mean of each bound over its replications, with its margin."""
    rows = []
    for bound in bounds:
        replications = bound["replications"]
        samples = {key: [best[key] for best in replications] for key in replications[0]}
        rows.append(sweep.columns(bound["params"]) | _estimates(samples))
    return to_frame(rows, sweep.units)


def _estimates(samples: dict[str, list[float | None]]) -> Row:
    row: Row = {}
    for key, values in samples.items():
        found = estimate([value for value in values if value is not None])
        row[key], row[f"{key}_margin"] = found or (None, None)
    return row


def _less(value: float | None, other: float | None) -> float | None:
    return None if value is None or other is None else value - other


def _unguarded(cell: str) -> str:
    """Our CSV puts an apostrophe before what a spreadsheet would take for a formula."""
    return cell[1:] if cell[:1] == "'" and cell.lstrip("'")[:1] in tuple("=+-@\t\r") else cell


def _known(what: str, name: str, names: Iterable[str]) -> str:
    names = list(dict.fromkeys(names))
    if name in names:
        return name
    near = difflib.get_close_matches(str(name), names, n=1)
    advice = f"did you mean `{near[0]}`?" if near else "use one of " + ", ".join(names)
    raise ScenarioError(f"unknown {what} `{name}`\n  help: {advice}")


def _not_recorded(what: str, argument: str) -> ScenarioError:
    return ScenarioError(f"these results have no {what}\n  help: give `mecsim.run` {argument}")
