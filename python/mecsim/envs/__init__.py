"""Gymnasium environments. `import mecsim` registers them, so `gymnasium.make` finds them by id."""

from mecsim.envs.base import EdgeEnv
from mecsim.envs.tasks import BitrateEnv, CachingEnv, SchedulingEnv

__all__ = ["BitrateEnv", "CachingEnv", "EdgeEnv", "SchedulingEnv"]
