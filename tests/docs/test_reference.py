import re

import pytest

from tests.docs.pages import page
from tests.docs.reference_tables import TABLES, up_to_date
from tests.tables.reading import read_columns
from xlinv.model.inputs import INPUTS
from xlinv.model.outputs import Status

TEXT = page("reference") + page("reading-input")


def test_the_tables_follow_the_declarations():
    assert up_to_date(TEXT) == TEXT, "Run python -m tests.docs.reference_tables"


def test_nothing_declared_is_left_out():
    assert all(f"<!-- {name} -->" in TEXT for name in TABLES)
    names = [*(name for name in INPUTS if not name.endswith("_se")), *(status.name.lower() for status in Status)]
    assert [name for name in names if f"| `{name}` |" not in TEXT] == []


def test_the_examples_of_values_are_read_as_they_say():
    examples = re.findall(r"^\| ([^|`]+) \| `([^`]+)` \| (-?[\d.]+|invalid)\b", TEXT, re.MULTILINE)
    assert len(examples) > 10
    for label, typed, meant in examples:
        items = read_columns({label: [typed]})
        if meant == "invalid":
            assert items.faults, label
        else:
            assert list(items.values.values()) == [pytest.approx([float(meant)])], label
