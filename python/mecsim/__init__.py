"""A discrete-event simulator of video caching and transcoding at the mobile edge.

>>> results = mecsim.run("jccp", sweep={"network.storage": ["5%", "20%"]})
>>> results.means("hit_ratio")
"""

from mecsim._core import (
    CachedCopy,
    Choice,
    Delivery,
    Download,
    Keeping,
    Options,
    Plan,
    Planning,
    Player,
    Request,
    RunError,
    ScenarioError,
    State,
    Stream,
    World,
    __version__,
)
from mecsim.answers import Answer, Plans
from mecsim.commands import bound, check, curve, plan, run, size
from mecsim.events import read_events
from mecsim.figures import Figure
from mecsim.parts import Abr, Curator, Eviction, Placement, Scheduler
from mecsim.policy import Policy
from mecsim.registration import register_environments
from mecsim.results import Results, load
from mecsim.simulation import Simulation
from mecsim.warning import ScenarioWarning

__all__ = [
    "Abr",
    "Answer",
    "CachedCopy",
    "Choice",
    "Curator",
    "Delivery",
    "Download",
    "Eviction",
    "Figure",
    "Keeping",
    "Options",
    "Placement",
    "Plan",
    "Planning",
    "Plans",
    "Player",
    "Policy",
    "Request",
    "Results",
    "RunError",
    "ScenarioError",
    "ScenarioWarning",
    "Scheduler",
    "Simulation",
    "State",
    "Stream",
    "World",
    "__version__",
    "bound",
    "check",
    "curve",
    "load",
    "plan",
    "read_events",
    "run",
    "size",
]

register_environments()
