"""The pages of the manual, and the examples and tables in them."""

import re
import shlex
from pathlib import Path

from xlinv.cli import main

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def page(name, *headings):
    """A page of docs/, or only its sections with these second-level headings."""
    text = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
    sections = {section.partition("\n")[0]: section for section in text.split("\n## ")[1:]}
    return "\n".join(sections[heading] for heading in headings) or text


def blocks(text, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def table(text, start):
    """The cells of the table whose header starts so, the header first."""
    header, _, *rows = re.search(rf"^{re.escape(start)}.*\n(\|.*\n)+", text, re.MULTILINE)[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in (header, *rows)]


def assert_shows(row, values):
    """A row of a page has these values, to the digits that it shows."""
    assert [_written_as(value, shown) for value, shown in zip(values, row, strict=True)] == row


def assert_prints_what_it_shows(block, capsys):
    """Runs a console block: a command after `$ xlinv`, and then its output."""
    command, _, shown = block.replace("\\\n", "").partition("\n")
    assert main(shlex.split(command)[2:]) == 0
    assert capsys.readouterr().out == shown


def _written_as(value, shown):
    if not isinstance(value, float | int):
        return f"{value:%Y-%m-%d}" if hasattr(value, "year") else value
    decimals = len(shown.partition(".")[2].rstrip("%"))
    return f"{value:{',' if ',' in shown else ''}.{decimals}{'%' if '%' in shown else 'f'}}"
