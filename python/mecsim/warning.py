"""The command line's warnings as Python's."""

import warnings
from collections.abc import Iterable

_MOST_WARNINGS = 20


class ScenarioWarning(UserWarning):
    """Something is allowed but probably not meant."""


def warn(messages: Iterable[str], stacklevel: int = 3) -> None:
    """`stacklevel` leads to the line that called one of the public functions."""
    shown = list(messages)
    if len(shown) > _MOST_WARNINGS:
        shown[_MOST_WARNINGS:] = [f"and {len(shown) - _MOST_WARNINGS:,} more"]
    for message in shown:
        warnings.warn(message, ScenarioWarning, stacklevel=stacklevel)
