"""Every link, and every file that the manual or a message names, leads somewhere."""

import re

import pytest

from tests.docs.pages import PAGES, ROOT

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@each_page
def test_the_tests_that_a_page_names_exist(page):
    for name in re.findall(r"\btests[./][\w./]*\w", page.read_text(encoding="utf-8")):
        path = ROOT / (name if "/" in name else name.replace(".", "/"))
        assert path.exists() or path.with_suffix(".py").exists(), name


def test_the_pages_that_the_source_names_exist():
    source = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("xlinv/**/*.py"))
    assert [name for name in re.findall(r"docs/[\w-]+\.md", source) if not (ROOT / name).exists()] == []


def test_the_readme_lists_every_page():
    readme, *manual = PAGES
    contents = readme.read_text(encoding="utf-8").partition("## Manual")[2]
    assert [page.name for page in manual if f"(docs/{page.name})" not in contents] == []
