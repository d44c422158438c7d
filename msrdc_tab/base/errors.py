"""The errors and warnings of the package, and how they list things."""

import inspect
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from typing import Any

_FILE: ContextVar[object] = ContextVar("file", default=None)
_IGNORED: ContextVar[tuple[str, ...]] = ContextVar("ignored", default=())


class InputError(ValueError):
    """The input cannot be used. The message names the item and the remedy."""


class InputWarning(UserWarning):
    """The input was read by a guess. The message names the doubt and what settles it."""


def warn(message: str) -> None:
    """Issues an `InputWarning`, from the line of the user's code that called the package."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("msrdc_tab."):
        level, frame = level + 1, frame.f_back
    file = _FILE.get()
    message = message if file is None else _in(file, message)
    if not is_ignored(message):
        warnings.warn(message, InputWarning, stacklevel=level)


@contextmanager
def ignore_warnings(*texts: str) -> Iterator[None]:
    """Within `with`, drops each `InputWarning` that contains one of these texts, in any case."""
    if not all(isinstance(text, str) for text in texts):
        raise InputError(f"give each text as an argument of its own, not {listing(texts)}")
    token = _IGNORED.set((*_IGNORED.get(), *texts))
    try:
        yield
    finally:
        _IGNORED.reset(token)


def is_ignored(message: str) -> bool:
    return any(text.casefold() in message.casefold() for text in _IGNORED.get())


@contextmanager
def naming(path: object) -> Iterator[None]:
    """Puts the file's name before the message of each error and warning from inside."""
    token = _FILE.set(path)
    try:
        yield
    except InputError as error:
        raise InputError(_in(path, str(error))) from None
    finally:
        _FILE.reset(token)


def _in(path: object, message: str) -> str:
    return f"{path}{', ' if message.startswith('line ') else ': '}{message}"


def listing(items: Sequence[object], most: int = 10) -> str:
    """The first few items for a message, such as `'a', 'b' and 7 more`."""
    first = ", ".join(repr(item) for item in items[:most])
    return first if len(items) <= most else f"{first} and {len(items) - most:,} more"


def shown(value: Any) -> str:
    """A value for a message: quoted, escaped and short."""
    if isinstance(value, int) and value.bit_length() > 4000:  # Python refuses to write it out.
        return f"{Decimal(value):.3e}"
    text = repr(value.item() if _is_numpy_scalar(value) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def _is_numpy_scalar(value: object) -> bool:
    """Without importing numpy, which `--help` must not wait for."""
    return "numpy" in sys.modules and isinstance(value, sys.modules["numpy"].generic)
