"""What the three environments share. Observations, actions and rewards are made in Rust."""

import inspect
import threading
from collections.abc import Callable, Mapping
from typing import Any, SupportsIndex, TypeAlias

import gymnasium
import numpy as np
from numpy.typing import NDArray

from mecsim._core import NativeEpisode, NativePolicy, NativeTask, ScenarioError
from mecsim.policy import Policy
from mecsim.scenario import ScenarioLike
from mecsim.simulation import REPLICATIONS, checked_replication, prepare

Observation: TypeAlias = NDArray[np.float32]
Mask: TypeAlias = NDArray[np.bool_]
Reward: TypeAlias = Callable[[dict[str, float]], float]
Act: TypeAlias = Callable[[Observation, Mask], SupportsIndex]

# Past those that an experiment can have, so that no agent is judged on what it was trained on.
_DRAWN_REPLICATIONS = REPLICATIONS[len(REPLICATIONS) // 2 :]


class EdgeEnv(gymnasium.Env[Observation, SupportsIndex]):
    """An episode is one replication of a scenario, and a step is one decision in it.

    Args:
        scenario: A built-in scenario's name, a path or a dict. Of a sweep, it runs the first point.
        policy: What makes every other decision, and those that get a masked action.
        set: Changes to the scenario, by dotted key.
        reward: Takes the terms of a step by name, and gives the reward in place of the default.
    """

    def __init__(
        self,
        task: NativeTask,
        scenario: ScenarioLike,
        policy: str | Policy,
        set: Mapping[str, Any] | None,
        reward: Reward | None,
    ) -> None:
        if reward is not None and not callable(reward):
            raise ScenarioError(
                f"reward: {reward!r} is not a function\n"
                '  help: write it like `reward=lambda terms: terms["hits"]`'
            )
        self._task = task
        self._reward = reward
        self._setup = prepare(scenario, policy, set)
        self._episode: NativeEpisode | None = None
        self._thread: int | None = None
        features, actions = NativeEpisode(self._setup, task, 1).shape()
        self.observation_space = gymnasium.spaces.Box(0.0, 1.0, (features,), np.float32)
        self.action_space = gymnasium.spaces.Discrete(actions)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Starts a replication that `seed` draws, or else `options={"replication": n}`."""
        super().reset(seed=seed)
        chosen = dict(options or {})
        drawn = self.np_random.integers(_DRAWN_REPLICATIONS.start, _DRAWN_REPLICATIONS.stop)
        replication = checked_replication(chosen.pop("replication", drawn))
        if chosen:
            raise ScenarioError(
                f"options: unknown key {next(iter(chosen))!r}\n  help: use 'replication'"
            )
        self._episode = NativeEpisode(self._setup, self._task, replication)
        self._thread = threading.get_ident()
        observation, mask = self._episode.look()
        return observation, {"action_mask": mask, "replication": replication}

    def step(self, action: SupportsIndex) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Answers the decision at hand, and runs to the next.

        A masked action leaves the decision to the policy, and sets `info["was_masked"]`. The end of
        the workload truncates the episode, and gives `info["metrics"]`.
        """
        episode = self._running()
        (observation, mask), reward, was_masked, has_ended = episode.step(action)
        if self._reward is not None:
            reward = float(self._reward(episode.terms()))
        info: dict[str, Any] = {"action_mask": mask, "was_masked": was_masked}
        if has_ended:
            info["metrics"] = episode.metrics()
        return observation, reward, False, has_ended, info

    def action_masks(self) -> Mask:
        """Which actions the decision at hand allows."""
        return self._running().mask()

    def close(self) -> None:
        """Lets go of the episode under way."""
        self._episode = None

    def as_policy(self, agent: Any, name: str = "agent") -> Policy:
        """The environment's policy with `agent` to make this environment's decisions.

        In replication n of the same scenario it gives exactly what the episode of that replication
        gives. `agent` is a function from an observation and a mask to an action, or a model of
        Stable-Baselines3, which acts deterministically.
        """
        return _AgentPolicy(Policy(name).name, self._task.policy(self._setup, name, _acting(agent)))

    def _running(self) -> NativeEpisode:
        if self._episode is None:
            raise gymnasium.error.ResetNeeded("call `reset` first")
        if threading.get_ident() != self._thread:
            raise RuntimeError("an episode can be used only on the thread that called `reset`")
        return self._episode


class _AgentPolicy(Policy):
    def __init__(self, name: str, native: NativePolicy) -> None:
        self._with_agent = native
        super().__init__(name)

    @property
    def is_python(self) -> bool:
        return True

    def __deepcopy__(self, memo: object) -> "_AgentPolicy":
        """Gymnasium copies the arguments of an environment. Nothing here can change."""
        return self

    def _native(self) -> NativePolicy:
        return self._with_agent


def _acting(agent: Any) -> Act:
    if hasattr(agent, "predict"):
        takes_masks = "action_masks" in inspect.signature(agent.predict).parameters

        def act(observation: Observation, mask: Mask) -> int:
            masks = {"action_masks": mask} if takes_masks else {}
            return int(agent.predict(observation, deterministic=True, **masks)[0])

        return act
    if not callable(agent):
        raise ScenarioError(
            f"agent: {agent!r} is neither a function nor a model\n"
            "  help: give a function from an observation and a mask to an action"
        )
    function: Act = agent
    return function
