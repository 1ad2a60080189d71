"""A discrete-event simulator of video caching and transcoding at the mobile edge.

>>> results = mecsim.run("jccp", sweep={"network.storage": ["5%", "20%"]})
>>> results.means("hit_ratio")
"""

from mecsim._core import RunError, ScenarioError, __version__
from mecsim.answers import Answer, Plans
from mecsim.commands import bound, check, plan, run, size
from mecsim.events import read_events
from mecsim.figures import Figure
from mecsim.policy import Policy
from mecsim.results import Results, load
from mecsim.warning import ScenarioWarning

__all__ = [
    "Answer",
    "Figure",
    "Plans",
    "Policy",
    "Results",
    "RunError",
    "ScenarioError",
    "ScenarioWarning",
    "__version__",
    "bound",
    "check",
    "load",
    "plan",
    "read_events",
    "run",
    "size",
]
