"""Registers the environments with Gymnasium, whichever of the two is imported first.

Importing Gymnasium here would be simpler, but would slow the start of every `mecsim` command.
"""

import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType


def register_environments() -> None:
    """Does so now if Gymnasium is imported, and otherwise when it is."""
    if gymnasium := sys.modules.get("gymnasium"):
        _register(gymnasium)
    else:
        sys.meta_path.insert(0, _AfterImport())


def _register(gymnasium: ModuleType) -> None:
    for name in ("Scheduling", "Caching", "Bitrate"):
        if f"mecsim/{name}-v0" not in gymnasium.registry:
            gymnasium.register(f"mecsim/{name}-v0", entry_point=f"mecsim.envs:{name}Env")


class _AfterImport:
    """Lets the other finders find Gymnasium, and adds a step to its loading."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name != "gymnasium":
            return None
        later = sys.meta_path[sys.meta_path.index(self) + 1 :]
        spec = next(filter(None, (finder.find_spec(name, path, target) for finder in later)), None)
        if spec is None or spec.loader is None:
            return spec
        load = spec.loader.exec_module

        def load_and_register(module: ModuleType) -> None:
            load(module)
            # The loader of a zip file is shared by all the modules in it.
            if module.__name__ == name:
                _register(module)

        spec.loader.exec_module = load_and_register  # type: ignore[method-assign]
        return spec
