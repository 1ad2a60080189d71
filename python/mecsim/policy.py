"""A policy that a program adds to those of a scenario."""

from mecsim._core import NativePolicy


class Policy:
    """The preset `like`, under a name of your own."""

    is_python = False

    def __init__(self, name: str, like: str) -> None:
        self.name = name
        self._like = like

    def _native(self) -> NativePolicy:
        return NativePolicy(self.name, self._like)
