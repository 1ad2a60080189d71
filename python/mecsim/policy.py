"""A policy: a preset with some of its parts replaced."""

import inspect
from collections.abc import Callable
from typing import Any

from mecsim._core import NativePolicy, ScenarioError, World
from mecsim.parts import Abr, Curator, Eviction, Placement, Scheduler
from mecsim.scenario import _yaml

_BASES: dict[str, type] = {
    "scheduler": Scheduler,
    "eviction": Eviction,
    "curator": Curator,
    "placement": Placement,
    "abr": Abr,
}


class Policy:
    """A preset with some parts replaced, by built-in ones or by classes of your own.

    >>> mecsim.Policy("mine", like="jccp", eviction=MyEviction, keep="highest")

    Args:
        name: Its name in results.
        like: The preset to start from. By default the one of the same name, or else `lru`.
        scheduler, eviction, placement, abr: A built-in one's name, or a subclass of `Scheduler`,
            `Eviction`, `Placement` or `Abr`. A function that makes an instance will do for a class.
        curator: A subclass of `Curator`.
        **settings: Any other key of a policy in a scenario, such as `peers`, `transcode`, `keep`,
            `store`, `admit`, `recommend` or `prefetch`.
    """

    def __init__(
        self,
        name: str,
        like: str | None = None,
        *,
        scheduler: str | Callable[..., Scheduler] | None = None,
        eviction: str | Callable[..., Eviction] | None = None,
        curator: Callable[..., Curator] | None = None,
        placement: str | Callable[..., Placement] | None = None,
        abr: str | Callable[..., Abr] | None = None,
        **settings: Any,
    ) -> None:
        if not isinstance(name, str):
            raise ScenarioError(
                f"policy: {name!r} is not a name\n"
                '  help: write it like `mecsim.Policy("mine", like="jccp", eviction=Mine)`'
            )
        parts = zip(_BASES, (scheduler, eviction, curator, placement, abr), strict=True)
        self._name = name
        self._keys: dict[str, Any] = {"like": like, **settings}
        self._factories: dict[str, Callable[..., object]] = {}
        for kind, part in parts:
            if isinstance(part, str | dict) and kind != "curator":
                self._keys[kind] = part
            elif part is not None:
                self._factories[kind] = _checked_factory(kind, part)
        self._refuse_rivals()
        self._native()

    @property
    def name(self) -> str:
        """Its name in results."""
        return self._name

    @property
    def is_python(self) -> bool:
        """Whether a part is written in Python, so that its runs go one at a time."""
        return bool(self._factories)

    def __repr__(self) -> str:
        given = {key: repr(value) for key, value in self._keys.items() if value is not None}
        given |= {kind: _name_of(factory) for kind, factory in self._factories.items()}
        arguments = [repr(self.name), *(f"{key}={value}" for key, value in given.items())]
        return f"Policy({', '.join(arguments)})"

    def _refuse_rivals(self) -> None:
        storing = [
            kind
            for kind in ("eviction", "curator", "placement")
            if kind in self._factories or self._keys.get(kind, "none") != "none"
        ]
        if len(storing) > 1:
            raise ScenarioError(
                f"policy: `{storing[0]}` and `{storing[1]}` both decide what is stored\n"
                "  help: keep one of the two"
            )

    def _native(self) -> NativePolicy:
        keys = {"name": self.name, **self._keys}
        if "eviction" in keys:
            # As with a class, since a preset's plan would leave it unused.
            keys["placement"] = "none"
        native = NativePolicy.from_yaml(_yaml(keys, ""))
        for kind, factory in self._factories.items():
            native = getattr(native, kind)(_Builder(_BASES[kind], factory))
        return native


class _Builder:
    """Makes a part for the engine, and gives it the methods that the part's class overrides."""

    def __init__(self, base: type, factory: Callable[..., object]) -> None:
        self.base = base
        self.factory = factory
        self.defaults = {name: it for name, it in vars(base).items() if not name.startswith("_")}
        try:
            self.wanted = {"world", "server"} & set(inspect.signature(factory).parameters)
        except ValueError:  # a class that inherits from one written in C, such as OrderedDict
            self.wanted = set()

    def __call__(self, world: World, server: int | None) -> dict[str, Any]:
        known = {"world": world, "server": server}
        part = self.factory(**{key: known[key] for key in self.wanted if known[key] is not None})
        if not isinstance(part, self.base):
            raise TypeError(
                f"`{_name_of(self.factory)}` made {part!r}, "
                f"which is not a `mecsim.{self.base.__name__}`"
            )
        methods = {name: getattr(part, name) for name in self.defaults}
        return {
            name: method
            for name, method in methods.items()
            if getattr(method, "__func__", None) is not self.defaults[name]
        }


def _checked_factory(kind: str, part: object) -> Callable[..., object]:
    base = f"`mecsim.{_BASES[kind].__name__}`"
    if isinstance(part, _BASES[kind]):
        fault = "this is an instance, but each run needs its own"
        remedy = f"give the class, `{kind}={type(part).__name__}`, or a function that makes one"
    elif not callable(part) or (isinstance(part, type) and not issubclass(part, _BASES[kind])):
        fault = f"{part!r} is not a subclass of {base}"
        remedy = f"derive your class from {base}"
    elif inspect.isabstract(part):
        missing = sorted(getattr(part, "__abstractmethods__", ()))
        fault = f"`{_name_of(part)}` lacks " + " and ".join(f"`{name}`" for name in missing)
        remedy = f"see the methods of {base}"
    else:
        return part
    raise ScenarioError(f"policy: {kind}: {fault}\n  help: {remedy}")


def _name_of(factory: object) -> str:
    return getattr(factory, "__qualname__", repr(factory))
