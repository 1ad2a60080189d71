"""A discrete-event simulator of video caching and transcoding at the mobile edge."""

from mecsim._core import RunError, ScenarioError, __version__

__all__ = [
    "RunError",
    "ScenarioError",
    "__version__",
]
