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
import re
import shlex
import shutil
import subprocess

import pytest
from click.testing import CliRunner

import msrdc_tab as mt
from msrdc_tab.cli import main
from tests.shared import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*) ?(\S*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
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
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_has_every_public_name():
    reference = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    names = [*mt.__all__, *mt.generate.__all__, *mt.plot.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", reference)] == []
