"""Every example in the README and in docs/ runs, page by page, in a folder with examples/ in it.

| Fence | What happens |
|---|---|
| python | It is run. The blocks of a page share their names. |
| pycon | It is run as a doctest. |
| sh | Each command must exit with 0. One that draws a city's map gets 1 s, and may stop there. |
| console | The command after `$` must print what follows. `...` stands for any text. |
| any, with a file name after it | It is saved under that name. |
"""

import doctest
import inspect
import re
import shlex
import shutil
import subprocess

import click
import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.batch.options import KINDS
from msrdc_tab.cli import main
from tests.shared import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
LINK = re.compile(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)")
NOT_FROM_A_TEST = ("python run.py test", "python run.py lint", "python run.py benchmark", "pip ")


def shell(line):
    is_cut = "portoalegre" in line and "--time-limit" in line
    match shlex.split(line + " --time-limit 1" * is_cut, comments=True):
        case ["msrdc-tab", *arguments] | ["python", "run.py", *arguments]:
            done = CliRunner().invoke(main, arguments, catch_exceptions=False)
            assert done.exit_code in (0, 4 * is_cut), f"{line}\n{done.output}"
            return done.stdout
    return subprocess.run(line, shell=True, check=True, capture_output=True, text=True).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, file, text in FENCE.findall(page.read_text(encoding="utf-8")):
        assert kind, f"a block of {page.name} does not say what it is:\n{text}"
        if file:
            (tmp_path / file).write_text(text, encoding="utf-8")
        elif kind == "python":
            exec(compile(text, page.name, "exec"), names)
        elif kind == "pycon":
            test = doctest.DocTestParser().get_doctest(text, names, page.name, None, 0)
            assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
            names = test.globs
        elif kind == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                if not line.startswith(NOT_FROM_A_TEST):
                    shell(line)
        elif kind == "console":
            command, expected = text.removeprefix("$ ").split("\n", 1)
            printed = shell(command)
            assert doctest.OutputChecker().check_output(expected, printed, doctest.ELLIPSIS), (
                printed
            )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for target, anchor in LINK.findall(page.read_text(encoding="utf-8")):
        path = page.parent / (target or page.name)
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings], path


def test_no_two_files_of_the_manual_have_one_name():
    files = [file for page in PAGES for _, file, _ in FENCE.findall(page.read_text("utf-8"))]
    assert [file for file in set(files) if file and files.count(file) > 1] == []


def test_the_manual_has_every_option():
    manual, commands = "".join(page.read_text(encoding="utf-8") for page in PAGES), [main]
    for command in commands:
        if isinstance(command, click.Group):
            commands += [command.get_command(None, name) for name in command.list_commands(None)]
    options = [p.opts for c in commands[1:] for p in c.params if isinstance(p, click.Option)]
    named = set(re.findall(r"-[\w-]+", manual))
    assert [spellings for spellings in options if named.isdisjoint(spellings)] == []
    batches = (ROOT / "docs/batch.md").read_text(encoding="utf-8")
    assert [column for column in KINDS if f"`{column}`" not in batches] == []


@pytest.mark.parametrize("name", ["Instance", "solve", "curve", "check", "solve_many"])
def test_the_reference_has_the_true_arguments(name):
    shown = re.search(rf"`{name}\((.*?)\)`", (ROOT / "docs/api.md").read_text("utf-8"), re.S)[1]
    arguments = re.findall(r"(?:^|,\s)(\w+)", shown)
    assert arguments == list(inspect.signature(getattr(mt, name)).parameters)


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names = [*mt.__all__, *mt.generate.__all__, *mt.plot.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", reference)] == []
