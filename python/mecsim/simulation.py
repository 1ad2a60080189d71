"""One run, stepped from decision to decision."""

import numbers
import threading
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypeAlias

from mecsim._core import (
    Choice,
    NativeSetup,
    NativeSimulation,
    Options,
    Player,
    Request,
    ScenarioError,
    State,
    Stream,
    World,
)
from mecsim.policy import Policy
from mecsim.scenario import ScenarioLike, build_scenario
from mecsim.warning import warn

Decision: TypeAlias = Literal["serve", "store", "bitrate"]

REPLICATIONS = range(1, 2**32)


class Simulation:
    """One policy on one replication. It stops at each decision, which you may answer.

    >>> simulation = mecsim.Simulation("jccp", decisions=["serve"])
    >>> for _ in simulation:
    ...     simulation.serve(simulation.options.local_hit() or simulation.options.origin())
    >>> simulation.metrics()["peer_hit"]
    0.0

    The policy makes each decision that you do not answer. A simulation stays on the thread that
    made it.

    Args:
        scenario: A built-in scenario's name, a path or a dict. Of a sweep, it runs the first point.
        policy: The name of one of the scenario's or of a preset, or a `Policy`.
        replication: From 1. It has the requests of the same replication in `mecsim.run`.
        set: Changes to the scenario, by dotted key.
        decisions: Where to stop: any of `"serve"`, `"store"` and, under playback, `"bitrate"`.
    """

    def __init__(
        self,
        scenario: ScenarioLike,
        policy: str | Policy = "jccp",
        *,
        replication: int = 1,
        set: Mapping[str, Any] | None = None,
        decisions: Decision | Iterable[Decision] = ("serve", "store"),
    ) -> None:
        stops = [decisions] if isinstance(decisions, str) else list(decisions)
        replication = checked_replication(replication)
        self._stepped = NativeSimulation(prepare(scenario, policy, set), replication, stops)
        self._thread = threading.get_ident()

    @property
    def _native(self) -> NativeSimulation:
        if threading.get_ident() != self._thread:
            raise RuntimeError("a simulation can be used only on the thread that made it")
        return self._stepped

    def advance(self) -> Decision | None:
        """Carries out the decision at hand, and goes on to the next. `None` at the end."""
        return self._native.advance()

    def __iter__(self) -> Iterator[Decision]:
        while (decision := self.advance()) is not None:
            yield decision

    @property
    def now(self) -> float:
        """The time of the decision at hand, in seconds."""
        return self._native.now()

    @property
    def state(self) -> State:
        """The caches and transcoders. It follows the run."""
        return self._native.state()

    @property
    def world(self) -> World:
        """The catalog, and the network as failures and cuts leave it now."""
        return self.state.world

    @property
    def request(self) -> Request | None:
        """That of the decision at hand. At `"bitrate"` it has the version of the policy's rule."""
        return self._native.request()

    @property
    def options(self) -> Options:
        """At `"serve"`, the options that fit. They are valid until the next `advance`."""
        return self._native.options()

    def serve(self, choice: Choice | None) -> None:
        """Answers `"serve"` with one of `options`, or with `None` to reject the request."""
        self._native.serve(choice)

    @property
    def delivered(self) -> Stream:
        """At `"store"`, the stream whose version its home lacks."""
        return self._native.delivered()

    def store(self, store: bool = True, evict: Iterable[tuple[int, int]] = ()) -> None:
        """Answers `"store"`. `evict` lists `(video, version)` at the home.

        If those leave too little room, the policy's eviction picks the rest.
        """
        self._native.store(bool(store), [(video, version) for video, version in evict])

    @property
    def player(self) -> Player:
        """At `"bitrate"`, the player that is about to ask. It is valid until the next `advance`."""
        return self._native.player()

    @property
    def session(self) -> int:
        """At `"bitrate"`, the id of the player's session."""
        return self._native.session()

    def choose(self, version: int) -> None:
        """Answers `"bitrate"`."""
        self._native.choose(version)

    def metrics(self) -> dict[str, float]:
        """What has been measured so far, without the metrics that are not defined yet."""
        return self._native.metrics()

    def run(self) -> dict[str, float]:
        """Leaves every further decision to the policy, and gives the metrics at the end."""
        self._native.finish()
        return self.metrics()


def prepare(
    scenario: ScenarioLike, policy: str | Policy, set: Mapping[str, Any] | None
) -> NativeSetup:
    """Checks `scenario` with `policy` as its only one."""
    if isinstance(policy, Policy):
        native = build_scenario(scenario, set=set, policies=[])
        setup = NativeSetup(native, policy.name, policy._native())
    elif isinstance(policy, str):
        setup = NativeSetup(build_scenario(scenario, set=set, policies=[policy]), policy, None)
    else:
        raise ScenarioError(
            f"policy: {policy!r} is neither a name nor a Policy\n"
            '  help: make one of your parts, like `mecsim.Policy("mine", eviction=Mine)`'
        )
    warn(setup.warnings, stacklevel=4)
    return setup


def checked_replication(replication: object) -> int:
    if not isinstance(replication, numbers.Integral) or int(replication) not in REPLICATIONS:
        raise ScenarioError(
            f"replication: {replication!r} is not a whole number from 1 to {REPLICATIONS[-1]}"
        )
    return int(replication)
