import re
import runpy
from pathlib import Path

import pytest

import dipstudio as dip
from dipstudio.core import operation

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def python_in(name):
    return re.search(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("name", ["operations.md", "__init__.pyi", "_index.py"])
def test_what_is_made_from_the_declarations_is_current(name, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    files = runpy.run_path(ROOT / "docs" / "make_reference.py")["FILES"]
    (path,) = (path for path in files if path.name == name)
    is_current = path.read_text("utf-8") == files[path]()
    assert is_current, "run python docs/make_reference.py"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_pictures_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for target, anchor in re.findall(r"\]\(([^):#]*)#?([^):]*)\)", prose):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or anchor in anchors(file), f"{target}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"]({path})" not in readme] == []


def test_the_readme_example_prints_what_it_says(capsys):
    code = python_in("README.md")
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print.*  # (.*)", code)


def test_the_example_of_a_new_operation_works(monkeypatch):
    monkeypatch.setattr(operation, "REGISTRY", {})
    scope = {}
    exec(python_in("docs/architecture.md"), scope)
    result = scope["ceiling"](dip.Image([[1, 5, 7]], bits=3), level=4)
    assert result.pixels.tolist() == [[1, 4, 4]]
