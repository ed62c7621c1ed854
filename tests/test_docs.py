"""The manual's examples give what it prints, and its links lead somewhere."""

import doctest
import re
import shlex
import sys
from pathlib import Path

import pytest

import canalsat

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
LOOSELY = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.S | re.M)


def pages_with(language):
    pages = [page for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pages_with("console")
def test_commands_print_what_is_shown(page, cli):
    saved = re.findall(r"Save it as `(.+?)`:\n\n```\w+\n(.*?)```", page.read_text("utf-8"), re.S)
    for name, content in saved:
        Path(name).write_text(content)
    examples = re.split(r"^\$ canalsat ", "".join(blocks(page, "console")), flags=re.M)[1:]
    assert examples
    for example in examples:
        line, shown = example.split("\n", 1)
        outcome = cli(*shlex.split(line))
        failing = re.match(r"Refuted|Unreachable|.* observations? agree.* not\.", shown)
        assert outcome.status == bool(failing), line
        # The page may stop before the output does.
        wanted = f"{shown.strip()} ..."
        assert doctest.OutputChecker().check_output(wanted, f"{outcome.out}.", LOOSELY), outcome.out
        assert all(Path(name).exists() for name in re.findall(r"(?:-o|--plot) (\S+)", line))


@pages_with("pycon")
def test_python_sessions(page):
    text = "\n".join(blocks(page, "pycon"))
    session = doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0)
    outcome = doctest.DocTestRunner().run(session)
    assert outcome.attempted
    assert not outcome.failed


def test_docstring_examples():
    homes = {sys.modules[getattr(canalsat, name).__module__] for name in canalsat.__all__}
    outcomes = [doctest.testmod(home, extraglobs={"canalsat": canalsat}) for home in homes]
    assert sum(outcome.attempted for outcome in outcomes) > 10
    assert not sum(outcome.failed for outcome in outcomes)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    reached = set()
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#(.+?))?\)", page.read_text("utf-8")):
            target = (page.parent / name).resolve() if name else page
            assert target.exists(), f"{page.name}: {name}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {name}#{anchor}"
            reached.add(target)
    assert reached >= set(PAGES)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_no_page_has_the_marks_of_a_merge(page):
    assert not re.search(r"^(<{7}|={7}|>{7})", page.read_text("utf-8"), re.M)
