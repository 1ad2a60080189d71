"""The base classes of a policy's parts. Each has the methods of the Rust trait of its name.

Servers, videos, versions and slots are positions from 0. Times are in seconds, sizes in bytes and
bitrates in bits a second. A method that your class does not override is never called.
"""

from abc import ABC, abstractmethod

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
    State,
    Stream,
)

# ruff: noqa: B027 (an empty method here is an optional one)


class Eviction(ABC):
    """Keeps the eviction order of one server's cache. Each server has its own instance.

    A copy is known from `stored` until it is `dropped` or returned by `evict`. If `__init__` has a
    parameter named `world` or `server`, it is given.
    """

    @abstractmethod
    def stored(self, copy: CachedCopy, request: Request) -> None:
        """`copy` was stored because of `request`."""

    def touched(self, copy: CachedCopy, request: Request) -> None:
        """`copy` was read to serve `request`, which may have come from a peer."""

    def dropped(self, copy: CachedCopy) -> None:
        """Something other than `evict`, such as a `keep` rule or a wipe, removed `copy`."""

    @abstractmethod
    def evict(self) -> int:
        """Picks a victim, forgets it and returns its slot. The cache is never empty here."""

    def requested(self, request: Request) -> None:
        """A request arrived at this server. Called before anything is touched or stored for it."""

    def admits(self, size: int, missing: int, request: Request) -> bool:
        """Whether to store a copy of `size`, when that takes evicting at least `missing` bytes."""
        return True

    def rank(self, slot: int) -> float | None:
        """The place of `slot` in the eviction order, lowest first. Asked only for a trace."""
        return None


class Scheduler(ABC):
    """Picks how each request is served. Each run has its own instance.

    If `__init__` has a parameter named `world`, it is given.
    """

    @abstractmethod
    def choose(self, options: Options) -> Choice | None:
        """Returns one of `options`, or `None` to reject the request."""

    def charge(self, request: Request, option: Delivery) -> float | None:
        """What the last choice added to the delay of `option`. Asked only for a trace."""
        return None

    def price(self, server: int) -> float | None:
        """What it would have charged a typical transcode on `server`. Asked only for a trace."""
        return None


class Curator(ABC):
    """Decides what each home keeps, with every cache in view. Each run has its own instance.

    It takes the place of `keep` and an eviction. If `__init__` has a parameter named `world`, it is
    given.
    """

    def requested(self, request: Request, state: State) -> None:
        """A request arrived, and is not served yet."""

    @abstractmethod
    def delivered(self, stream: Stream, state: State, keeping: Keeping) -> None:
        """`stream` delivers a version that its home does not hold.

        Nothing changes unless `keeping` is told so. Evicting what is not there, or storing without
        room, fails the run.
        """

    def bypassed(self, stream: Stream, state: State) -> None:
        """Takes the place of `delivered` while the home has failed."""

    def dropped(self, server: int, copy: CachedCopy) -> None:
        """A wipe removed `copy` from `server`."""


class Placement(ABC):
    """Fills the caches before the first request, and again whenever popularity is drawn anew.

    Each run has its own instance. If `__init__` has a parameter named `world`, it is given.
    """

    @abstractmethod
    def place(self, planning: Planning, plan: Plan) -> None:
        """Stores copies in `plan`, which starts empty."""


class Abr(ABC):
    """Picks the version of each segment under playback. Each session has its own instance.

    If `__init__` has a parameter named `world`, it is given.
    """

    @abstractmethod
    def choose(self, player: Player) -> int:
        """The version to ask for next."""

    def arrived(self, time: float, download: Download) -> None:
        """A segment arrived at `time`."""
