"""What is asked for on each platform, and how run.py installs it."""

import sys
import tomllib

import pytest
from packaging.requirements import Requirement

import run

PROJECT = tomllib.loads((run.ROOT / "pyproject.toml").read_text("utf-8"))["project"]


@pytest.mark.parametrize(
    ("system", "machine", "python", "expected"),
    [
        ("linux", "x86_64", "3.11", {"goatd", "numba"}),
        ("darwin", "arm64", "3.14", {"goatd", "numba"}),
        ("win32", "AMD64", "3.15", {"goatd", "numba"}),
        ("linux", "aarch64", "3.12", {"numba"}),
        ("linux", "x86_64", "3.16", {"goatd"}),
        ("darwin", "x86_64", "3.12", set()),
        ("win32", "ARM64", "3.11", set()),
    ],
)
def test_accelerators_are_required_only_where_they_have_wheels(system, machine, python, expected):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    marked = [each for each in map(Requirement, PROJECT["dependencies"]) if each.marker]
    assert {each.name for each in marked if each.marker.evaluate(place)} == expected


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Runs `run.install` with a Python whose pip lacks some packages. Returns what it installed."""
    if sys.platform == "win32":
        pytest.skip("the stand-in for pip is a shell script")
    python, log = tmp_path / "python", tmp_path / "log"
    monkeypatch.setattr(run, "HOME", tmp_path)
    monkeypatch.setattr(run, "PYTHON", python)
    monkeypatch.setattr(run.venv, "create", lambda *_, **__: None)

    def installing(lacking, extras="test"):
        python.write_text(
            f'#!/bin/sh\ncase "$*" in {lacking}) echo "No matching distribution"; exit 1;; esac\n'
            f'echo "Collecting numpy>=2.1"; echo "$*" >> "{log}"\n'
        )
        python.chmod(0o755)
        run.install(extras)
        return log.read_text()

    return installing


def test_an_optional_package_without_a_wheel_is_left_out(install, capsys):
    installed = install("*goatd*|*\\[test\\]")
    assert all(name in installed for name in ("polars", "numba", "matplotlib", "--editable"))
    assert "goatd" not in installed
    said = capsys.readouterr().err
    assert "fetching numpy\n" in said
    assert "going without goatd" in said


def test_an_extra_is_installed_once(install):
    first = install("nothing", "test,lint")
    assert install("nothing", "test") == first != install("nothing", "plot")


def test_a_needed_package_without_a_wheel_ends_the_installation(install, tmp_path):
    with pytest.raises(SystemExit, match="No matching distribution"):
        install("*polars*|*\\[test\\]")
    assert not list(tmp_path.glob("installed-*"))


def test_a_benchmark_says_that_a_bare_clone_lacks_its_suite(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(run, "install", pytest.fail)
    with pytest.raises(SystemExit, match=r"hard\.csv is missing.*not part of this repository"):
        run.main(["benchmark", "compare", "../shared/suite/hard.csv", "--limit", "1"])
