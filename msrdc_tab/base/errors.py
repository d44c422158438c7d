"""The errors of the package, and how they list things."""

from collections.abc import Sequence


class InputError(ValueError):
    """The input cannot be used. The message names the item and the remedy."""


class InputWarning(UserWarning):
    """The input was read by a guess. The message names the doubt and what settles it."""


def listing(items: Sequence[object], most: int = 10) -> str:
    """The first few items for a message, such as `'a', 'b' and 7 more`."""
    shown = ", ".join(repr(item) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"
