"""The commands of the command line, as functions."""

from __future__ import annotations

import json
import numbers
import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from mecsim import _core
from mecsim._core import NativeExperiment, ScenarioError
from mecsim.answers import Answer, Plans
from mecsim.frames import Sweep, require_pandas, to_frame
from mecsim.policy import Policy
from mecsim.results import Results, bounds_frame
from mecsim.scenario import Changes, ScenarioLike
from mecsim.tables import remove_folder
from mecsim.warning import warn

if TYPE_CHECKING:
    import pandas as pd

Policies: TypeAlias = str | Policy | Iterable[str | Policy] | None
Settings: TypeAlias = Mapping[str, Any] | None
Sweeps: TypeAlias = Mapping[str, Iterable[Any]] | None

_MOST_JOBS = 1024


def run(
    scenario: ScenarioLike,
    *,
    policies: Policies = None,
    set: Settings = None,
    sweep: Sweeps = None,
    replications: int | None = None,
    seed: int | None = None,
    bound: bool = False,
    sessions: bool | str | os.PathLike[str] = False,
    trace: bool | str | os.PathLike[str] = False,
    jobs: int | None = None,
) -> Results:
    """Simulates a scenario and compares its policies, as `mecsim run` does.

    Args:
        scenario: A built-in scenario's name, the path of a YAML file, or a dict with its keys.
        policies: In place of the scenario's: names of its own or of presets, and `Policy` objects.
        set: A value for each dotted key. A DataFrame can stand for a file.
        sweep: The values of each dotted key. Every combination is run.
        replications: How often to repeat each run with new random draws.
        seed: The root of every random draw.
        bound: Whether to add the best that any policy could do.
        sessions: Under playback, whether to keep each session, or the CSV file to keep them in.
        trace: Whether to keep every event, or the file or folder to keep them in.
        jobs: How many cores built-in policies use; by default all.

    Raises:
        ScenarioError: If the scenario, a file or an argument is wrong.
    """
    names, own = _split(policies)
    changes = Changes(set, sweep, replications, seed, _presets(names, own))
    experiment = _checked(changes, scenario, own, jobs)
    if own or isinstance(scenario, Mapping):
        command = "# Made in Python by mecsim.run, from the scenario below."
        command += "".join(f"\n# The program added the policy {policy.name}." for policy in own)
    else:
        command = changes.command(scenario) + " --bound" * bool(bound) + " --out DIR"
    scratch = _Scratch()
    sessions_path = scratch.place(sessions, "sessions.csv")
    trace_path = scratch.place(trace, "traces")
    report, traces = experiment.run(names or [], bool(bound), trace_path, sessions_path, command)
    results = Results(report, traces, sessions_path, scratch)
    warn(results.warnings)
    return results


def check(
    scenario: ScenarioLike,
    *,
    policies: Policies = None,
    set: Settings = None,
    sweep: Sweeps = None,
    replications: int | None = None,
    seed: int | None = None,
) -> dict[str, Any]:
    """Validates a scenario and reads its files. The arguments are those of `run`.

    Gives what `mecsim check --format json` prints: the `scenario` with its defaults, which can be
    changed and run, its `inputs`, a `summary` and the `warnings`.
    """
    names, own = _split(policies)
    changes = Changes(set, sweep, replications, seed, _presets(names, own))
    document: dict[str, Any] = json.loads(_checked(changes, scenario, own, None).check())
    return document


def plan(
    scenario: ScenarioLike,
    *,
    policies: Policies = None,
    set: Settings = None,
    sweep: Sweeps = None,
    seed: int | None = None,
) -> Plans:
    """Computes planned placements and their expected figures. The arguments are those of `run`."""
    names, own = _split(policies)
    changes = Changes(set, sweep, None, seed, _presets(names, own))
    plans = Plans(_checked(changes, scenario, own, None).plans())
    warn(
        f"{plan['policy']} stopped at its limit; its hit ratio is proven within "
        f"{plan['hit_ratio_gap']:.2g} of the best"
        for plan in plans.to_dict()["plans"]
        if plan["hit_ratio_gap"] > 0
    )
    return plans


def bound(
    scenario: ScenarioLike,
    *,
    objective: Literal["delay", "backhaul"] = "delay",
    set: Settings = None,
    sweep: Sweeps = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
) -> pd.DataFrame:
    """Computes the best that any policy could do in the long run, with a row for each point.

    `delivery_delay_s` and `hit_ratio` are bounded either way, and with the objective "backhaul"
    `backhaul_cost` too. The other arguments are those of `run`.
    """
    _check_choice("objective", objective, "delay", "backhaul")
    require_pandas()
    experiment = _checked(Changes(set, sweep, replications, seed, None), scenario, [], jobs)
    bounds = json.loads(experiment.bounds(objective == "backhaul"))
    warn(dict.fromkeys(caveat for bound in bounds for caveat in bound["caveats"]))
    return bounds_frame(bounds, Sweep([bound["params"] for bound in bounds]))


def curve(
    scenario: ScenarioLike,
    *,
    set: Settings = None,
    sweep: Sweeps = None,
    replications: int | None = None,
    seed: int | None = None,
) -> pd.DataFrame:
    """Computes the hit ratio of one `lru` cache in one pass, with a row for each `storage_bytes`.

    The columns are those of `mecsim curve --format csv`, and the arguments those of `run`.
    """
    require_pandas()
    experiment = _checked(Changes(set, sweep, replications, seed, None), scenario, [], None)
    curves = json.loads(experiment.curves())["curves"]
    warn(dict.fromkeys(caveat for found in curves for caveat in found["caveats"]))
    swept = Sweep([found["params"] for found in curves])
    rows = (
        swept.columns(found["params"])
        | point
        | {"knee": point["storage_bytes"] == found["knee_bytes"]}
        for found in curves
        for point in found["points"]
    )
    return to_frame(rows, swept.units)


def size(
    scenario: ScenarioLike,
    *,
    require: str | Iterable[str],
    survive: str | Iterable[str] = (),
    search: Literal["exhaustive", "local"] = "exhaustive",
    policies: str | Iterable[str] | None = None,
    set: Settings = None,
    sweep: Sweeps = None,
    replications: int | None = None,
    seed: int | None = None,
    jobs: int | None = None,
) -> Answer:
    """Finds the cheapest policy and point of the sweep that meet some requirements.

    The scenario needs `prices`. The other arguments are those of `run`.

    Args:
        require: Such as "hit_ratio>=80%" or "rejected<=0.5% per 1 h".
        survive: "server", "link" or both, to meet them also with any one of those down.
        search: "local" improves one key at a time, for grids too large to run.
    """
    _check_choice("search", search, "exhaustive", "local")
    names, own = _split(policies)
    if own:
        raise ScenarioError(
            f"policies: `size` takes only names, and `{own[0].name}` is a Policy\n"
            "  help: list it under the scenario's `policies`, or sweep with `mecsim.run`, whose "
            "results have `cost_per_month`"
        )
    requirements = _listed(require)
    if not requirements:
        raise ScenarioError('require: there is no requirement\n  help: give one: "hit_ratio>=80%"')
    native = Changes(set, sweep, replications, seed, names).apply(scenario)
    table, document, tried, doubts = _core.size(
        native, requirements, _listed(survive), search == "local", _cores(jobs)
    )
    warn(doubts)
    return Answer(table, document, tried)


class _Scratch:
    """A temporary folder that is made when it is needed, and removed with this object."""

    def __init__(self) -> None:
        self._folder: str | None = None

    def place(self, wish: bool | str | os.PathLike[str] | None, name: str) -> Path | None:
        if isinstance(wish, str | os.PathLike):
            return Path(wish).absolute()
        if not wish:
            return None
        if self._folder is None:
            self._folder = tempfile.mkdtemp(prefix="mecsim-")
            weakref.finalize(self, remove_folder, self._folder, os.getpid())
        return Path(self._folder, name)


def _split(policies: Policies) -> tuple[list[str] | None, list[Policy]]:
    """The name of every policy, and those that are objects."""
    if policies is None:
        return None, []
    is_list = isinstance(policies, Iterable) and not isinstance(policies, str)
    listed: list[Any] = list(policies) if is_list else [policies]  # type: ignore[arg-type]
    names = []
    for policy in listed:
        if not isinstance(policy, str | Policy):
            raise ScenarioError(
                f"policies: {policy!r} is neither a name nor a Policy\n"
                '  help: make one of your parts, like `mecsim.Policy("mine", eviction=Mine)`'
            )
        name = policy.strip() if isinstance(policy, str) else policy.name
        if name in names:
            raise ScenarioError(f"policies: `{name}` is listed twice\n  help: rename or drop one")
        names.append(name)
    return names, [policy for policy in listed if isinstance(policy, Policy)]


def _presets(names: list[str] | None, own: list[Policy]) -> list[str] | None:
    """Those of `names` that the scenario must provide."""
    if names is None:
        return None
    return [name for name in names if all(name != policy.name for policy in own)]


def _checked(
    changes: Changes, scenario: ScenarioLike, own: list[Policy], jobs: int | None
) -> NativeExperiment:
    added = [(policy._native(), policy.is_python) for policy in own]
    experiment = NativeExperiment(changes.apply(scenario), added, _cores(jobs))
    warn(experiment.warnings(), stacklevel=4)
    return experiment


def _cores(jobs: int | None) -> int | None:
    if jobs is not None and not (isinstance(jobs, numbers.Integral) and 1 <= jobs <= _MOST_JOBS):
        raise ScenarioError(f"jobs: {jobs!r} is not a whole number from 1 to {_MOST_JOBS}")
    return jobs


def _check_choice(name: str, value: str, first: str, second: str) -> None:
    if value not in (first, second):
        raise ScenarioError(f"{name}: {value!r} is neither {first!r} nor {second!r}")


def _listed(texts: str | Iterable[str]) -> list[str]:
    return [texts] if isinstance(texts, str) else list(texts)
