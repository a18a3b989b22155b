import re
from pathlib import Path

from tests.xlsx import battery
from tests.xlsx.language import test_excel_rules, test_functions
from xlinv.xlsx.file import limits
from xlinv.xlsx.language.outcomes import SUPPORTED

PAGE = (Path(__file__).parents[2] / "docs" / "recalc.md").read_text(encoding="utf-8")


def test_the_page_lists_the_supported_functions():
    table = PAGE.partition("| Kind | Functions |")[2].partition("\n\n")[0]
    assert {name for row in table.splitlines()[2:] for name in row.split("|")[2].strip().split(", ")} == SUPPORTED


def test_no_function_is_supported_without_a_test():
    formulas = [battery.PATTERNS, *test_excel_rules.RIGHT, *test_functions.RIGHT]
    tested = re.findall(r"([A-Z][A-Z0-9.]*)\(", " ".join(formulas))
    assert SUPPORTED - set(tested) == set()


def test_the_page_states_the_limits():
    sizes = limits.UNPACKED_BYTES // 2**20, limits.BYTES_OF_RESULTS // 10**6, limits.CHARACTERS_IN_AN_ARRAY
    for limit in (*sizes, limits.PARTS, limits.CELLS_IN_A_SHEET, limits.CELLS_IN_A_RESULT):
        assert f" {limit:,} " in PAGE
