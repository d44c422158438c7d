"""The memory that Linux allows this process, as a container, Slurm or systemd has set it."""

import math
import os
import re
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_PLAIN = r"(\d+)"
_LIMITS = {
    # Above memory.high a process is not killed, but is slowed to a crawl.
    "cgroup2": {"memory.max": _PLAIN, "memory.high": _PLAIN},
    # The statistics also tell of limits on groups that a container cannot see.
    "cgroup": {"memory.limit_in_bytes": _PLAIN, "memory.stat": r"hierarchical_memory_limit (\d+)"},
}
"""For each type of file system, the files that state a limit, and the line that does."""


def memory_allowed(process: Path = Path("/proc/self")) -> float:
    """The least limit on the process's control group and those above it, or else infinity."""
    limits = (
        int(match[1])
        for kind, folder in _groups(process)
        for name, pattern in _LIMITS[kind].items()
        for line in _lines(folder / name)
        if (match := re.fullmatch(pattern, line))
    )
    return min(limits, default=math.inf)


def _groups(process: Path) -> Iterator[tuple[str, Path]]:
    """The folder of each group that holds the process, with the type of its file system."""
    own = {}
    for line in _lines(process / "cgroup"):
        _, controllers, group = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            own["cgroup" if controllers else "cgroup2"] = PurePosixPath(group)
    for line in _lines(process / "mountinfo"):
        mount, _, system = line.partition(" - ")
        kind, *_, options = system.split(" ")
        if kind not in own or (kind == "cgroup" and "memory" not in options.split(",")):
            continue
        # A mount may show only the part of the hierarchy below `top`, as in a container.
        top, place = map(_unescaped, mount.split(" ")[3:5])
        below = own[kind].relative_to(top) if own[kind].is_relative_to(top) else PurePosixPath()
        for group_path in (below, *below.parents):
            yield kind, Path(place, group_path)


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda match: chr(int(match[1], 8)), field)


def _lines(path: Path) -> list[str]:
    try:
        return [os.fsdecode(line) for line in path.read_bytes().splitlines()]
    except OSError:
        return []
