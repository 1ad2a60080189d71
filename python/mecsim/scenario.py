"""Turns a scenario and the changes to it from Python's values into the engine's."""

import json
import numbers
import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from mecsim import tables
from mecsim._core import NativeScenario, ScenarioError

ScenarioLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
"""A built-in scenario's name, the path of a YAML file, or a dict with the same keys."""

# Text that YAML reads as it stands, even in a list, so that messages can quote it as it was typed.
_PLAIN = re.compile(r"[\w./][\w./%+-]*( [\w./%+-]+)*", re.ASCII)


def build_scenario(
    scenario: ScenarioLike,
    *,
    set: Mapping[str, Any] | None = None,
    sweep: Mapping[str, Iterable[Any]] | None = None,
    replications: int | None = None,
    seed: int | None = None,
    policies: Sequence[str] | None = None,
) -> NativeScenario:
    """Reads `scenario` and changes it as the command line's flags of the same names do."""
    return Changes(set, sweep, replications, seed, policies).apply(scenario)


class Changes:
    """What the command line's flags would say, with each value in YAML."""

    def __init__(
        self,
        set: Mapping[str, Any] | None,
        sweep: Mapping[str, Iterable[Any]] | None,
        replications: int | None,
        seed: int | None,
        policies: Sequence[str] | None,
    ) -> None:
        settings = _entries("set", set, '{"network.storage": "10%"}')
        sweeps = _entries("sweep", sweep, '{"network.storage": ["5%", "10%"]}')
        self.set = {key: _yaml(value, key) for key, value in settings}
        self.sweep = {key: _swept(values, key) for key, values in sweeps}
        self.replications = None if replications is None else _yaml(replications, "replications")
        self.seed = None if seed is None else _yaml(seed, "seed")
        self.policies = None if policies is None else list(policies)

    def apply(self, scenario: ScenarioLike) -> NativeScenario:
        """The order is that of the command line, since one change can undo another."""
        native = _read(scenario)
        if self.policies:
            native = native.including(self.policies)
        for key, value in self.set.items():
            native = native.set(key, value)
        for key, values in self.sweep.items():
            native = native.sweep(key, values)
        if self.seed is not None:
            native = native.set("seed", self.seed)
        if self.policies is not None:
            native = native.policies(self.policies)
        if self.replications is not None:
            native = native.set("replications", self.replications)
        return native

    def command(self, scenario: str | os.PathLike[str]) -> str:
        """The `mecsim run` that makes the same changes."""
        flags = [("--set", f"{key}={value}") for key, value in self.set.items()]
        flags += [("--sweep", f"{key}={','.join(values)}") for key, values in self.sweep.items()]
        flags.append(("--policy", ",".join(self.policies or [])))
        flags += [("--seed", self.seed or ""), ("--replications", self.replications or "")]
        words = [word for flag, value in flags if value for word in (flag, value)]
        return shlex.join(["mecsim", "run", os.fspath(scenario), *words])


def _swept(values: Any, key: str) -> list[str]:
    is_range = isinstance(values, str) and ".." in values
    if not is_range and not _is_list(values):
        raise ScenarioError(
            f"sweep.{key}: a swept key needs a list of values\n"
            '  help: write it like `sweep={"network.storage": ["5%", "10%"]}`'
        )
    return [_yaml(value, key) for value in ([values] if is_range else values)]


def _read(scenario: ScenarioLike) -> NativeScenario:
    if isinstance(scenario, Mapping):
        # With a key on each line, the line that a message quotes shows the value at fault.
        return NativeScenario.from_yaml(_yaml(scenario, "", separator=",\n "))
    if isinstance(scenario, str | os.PathLike):
        return NativeScenario.load(scenario)
    raise ScenarioError(
        f"a {type(scenario).__name__} is not a scenario\n"
        "  help: give a built-in scenario's name, a path or a dict; "
        'a table of requests goes in `set={"workload.trace": table}`'
    )


def _entries(name: str, changes: Mapping[str, Any] | None, example: str) -> list[tuple[str, Any]]:
    if changes is None:
        return []
    if not isinstance(changes, Mapping) or not all(isinstance(key, str) for key in changes):
        raise ScenarioError(
            f"`{name}` needs a dict with dotted keys\n  help: write it like `{name}={example}`"
        )
    return list(changes.items())


def _is_list(value: object) -> bool:
    is_single = isinstance(value, str | bytes | Mapping) or tables.is_frame(value)
    return isinstance(value, Iterable) and not is_single


def _yaml(value: Any, key: str, separator: str = ", ") -> str:
    """`value` in YAML's flow style. `key` is where it stands in the scenario."""
    if tables.is_frame(value):
        value = tables.write(value)
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if getattr(value, "ndim", None) == 0:
        value = value.item()  # one of NumPy's scalars
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, str):
        is_plain = _PLAIN.fullmatch(value) and value.lower() != "null"
        return value if is_plain else json.dumps(value, ensure_ascii=False)
    if isinstance(value, numbers.Real):
        return str(value)
    if isinstance(value, Mapping):
        entries = (
            f"{_yaml(name, key)}: {_yaml(item, f'{key}.{name}'.lstrip('.'), separator)}"
            for name, item in value.items()
        )
        return "{" + separator.join(entries) + "}"
    if _is_list(value):
        return "[" + ", ".join(_yaml(item, key, separator) for item in value) + "]"
    raise ScenarioError(
        f"{key}: a {type(value).__name__} cannot stand in a scenario\n"
        '  help: give a number, a list, a dict, a DataFrame, or text such as "10 min"'
    )
