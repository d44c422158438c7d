"""The default memory limit heeds the control groups of the process, here made of plain files."""

import math

import pytest

from msrdc_tab.base import limits
from msrdc_tab.base.cgroups import memory_allowed

V2 = "30 23 0:26 {top} {place} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = "36 32 0:33 {top} {place} rw,relatime - cgroup cgroup rw,memory"
UNLIMITED = "9223372036854771712"


@pytest.mark.parametrize(
    ("mount", "top", "membership", "files", "allowed"),
    [
        (V2, "/", "0::/job/step", {"job/memory.max": "700", "job/step/memory.max": "max"}, 700),
        (V2, "/", "0::/a/b", {"a/memory.max": "700", "a/b/memory.high": "500"}, 500),
        (V2, "/", "0::/", {"memory.max": "300", "other/memory.max": "1"}, 300),
        (V2, "/", "0::/a:b", {"a:b/memory.max": "max", "other/memory.max": "1"}, math.inf),
        (
            V1,
            "/",
            "5:cpu:/other\n4:memory:/job/step\n0::/",
            {
                "job/memory.limit_in_bytes": "900",
                "job/step/memory.limit_in_bytes": UNLIMITED,
                "other/memory.limit_in_bytes": "1",
            },
            900,
        ),
        (V1, "/docker/x", "4:memory:/docker/x/in", {"in/memory.limit_in_bytes": "200"}, 200),
        (V1, "/a", "4:memory:/a", {"memory.stat": "rss 1\nhierarchical_memory_limit 400"}, 400),
    ],
    ids=["slurm", "systemd", "container", "free", "slurm v1", "container v1", "hidden parent"],
)
def test_the_least_limit_above_the_process_counts(mount, top, membership, files, allowed, tmp_path):
    place = tmp_path / "control groups"
    for name, content in files.items():
        (place / name).parent.mkdir(parents=True, exist_ok=True)
        (place / name).write_text(content + "\n")
    (tmp_path / "cgroup").write_text(membership + "\n")
    line = mount.format(top=top, place=str(place).replace(" ", r"\040"))
    (tmp_path / "mountinfo").write_text(f"23 1 8:1 / / rw - ext4 disk rw\n{line}\n")
    assert memory_allowed(tmp_path) == allowed


def test_a_system_without_control_groups_sets_no_limit(tmp_path):
    assert memory_allowed(tmp_path) == math.inf


def test_the_default_limit_is_half_of_what_is_allowed(monkeypatch):
    monkeypatch.setattr(limits, "memory_allowed", lambda: 1000)
    assert limits.safe_share.__wrapped__() == 500
