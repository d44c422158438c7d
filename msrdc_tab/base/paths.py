"""Paths as users write them, and names that every system accepts."""

import os
import re
from pathlib import Path

from msrdc_tab.base.errors import InputError

_DEVICE = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³]) *(\..*)?", re.IGNORECASE)


def user_path(path: str | os.PathLike[str]) -> Path:
    """The path with a leading `~` as the home folder, which a shell leaves in `--out=~/x`."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected a path, not the {type(path).__name__} {path!r}")
    # Path.expanduser raises for a name such as "~draft.csv", which is an ordinary file.
    return Path(os.path.expanduser(path))  # noqa: PTH111


def is_device(name: str) -> bool:
    """Whether Windows forbids the name for a file or folder, as it does `aux` and `nul.csv`."""
    return bool(_DEVICE.fullmatch(name))
