"""The three environments. `docs/python-policies.md` lists what their observations hold."""

import numbers
from collections.abc import Mapping
from typing import Any, Literal

from mecsim._core import NativeTask, ScenarioError
from mecsim.envs.base import EdgeEnv, Reward
from mecsim.policy import Policy
from mecsim.scenario import ScenarioLike

_MOST_CANDIDATES = 1000


class SchedulingEnv(EdgeEnv):
    """`mecsim/Scheduling-v0`: which option serves this request.

    The actions are `local_hit`, `local_transcode`, `peer_hit`, `peer_transcode`, `home_transcode`
    and `origin`. The reward is the share of the origin's delay that is saved, -1 for a rejection.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "jccp",
        policy: str | Policy = "jccp",
        set: Mapping[str, Any] | None = None,
        reward: Reward | None = None,
    ) -> None:
        super().__init__(NativeTask.scheduling(), scenario, policy, set, reward)


class CachingEnv(EdgeEnv):
    """`mecsim/Caching-v0`: whether a home stores what it has delivered, and in place of what.

    Action 0 passes, 1 stores and lets the policy's eviction make room, and 2 + i stores in place of
    the i-th least recently used of `candidates` copies. The reward is that of `SchedulingEnv`,
    summed over the requests up to the next decision.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "jccp",
        policy: str | Policy = "jccp",
        set: Mapping[str, Any] | None = None,
        reward: Reward | None = None,
        candidates: int = 8,
    ) -> None:
        if not isinstance(candidates, numbers.Integral) or not 0 <= candidates <= _MOST_CANDIDATES:
            raise ScenarioError(
                f"candidates: {candidates!r} is not a whole number from 0 to {_MOST_CANDIDATES}"
            )
        super().__init__(NativeTask.caching(candidates), scenario, policy, set, reward)


class BitrateEnv(EdgeEnv):
    """`mecsim/Bitrate-v0`: the version of a player's next segment.

    The action is a version. The reward is what the agent's viewers add to the sum behind the metric
    `qoe` up to the next decision. With `viewers="all"` the decisions of all sessions interleave.
    With `"one"` the agent follows one session at a time, and the others keep the policy's rule.
    """

    def __init__(
        self,
        scenario: ScenarioLike = "streaming",
        policy: str | Policy = "jccp",
        set: Mapping[str, Any] | None = None,
        reward: Reward | None = None,
        viewers: Literal["all", "one"] = "all",
    ) -> None:
        if viewers not in ("all", "one"):
            raise ScenarioError(f"viewers: {viewers!r} is neither 'all' nor 'one'")
        super().__init__(NativeTask.bitrate(viewers == "one"), scenario, policy, set, reward)
