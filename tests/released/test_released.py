"""What was written against a release keeps working. Each folder here is one release, and is never changed."""

import json
from pathlib import Path

import pytest

from tests.released.surface import surface
from tests.templates.books import recalculated, values
from xlinv.tables.layout.labels import input_name

_HERE = Path(__file__).parent
_STATUSES = {"optimal", "evaluated", "fitted", "unprofitable", "unbounded", "infeasible", "invalid"}


def _named(path):
    return f"{path.parent.name}/{path.name}"


@pytest.fixture(params=sorted(_HERE.glob("*/surface.json")), ids=_named)
def released(request):
    return json.loads(request.param.read_text(encoding="utf-8"))


@pytest.mark.slow
@pytest.mark.parametrize("path", sorted(_HERE.glob("*/*.xlsx")), ids=_named)
def test_a_released_workbook_recalculates_to_its_released_numbers(path, tmp_path):
    book, compared = recalculated(path, tmp_path), 0
    for sheet in values(path):
        for cell in (cell for row in sheet.iter_rows() for cell in row):
            found, place = book[sheet.title][cell.coordinate].value, f"{sheet.title}!{cell.coordinate}"
            if sheet.title == "Methods" and cell.column_letter == "T":
                continue  # the seconds that each method took
            if isinstance(cell.value, float | int):
                # gp and ga find their plans to fewer digits.
                assert found == pytest.approx(cell.value, rel=0.01 if sheet.title == "Methods" else 1e-6), place
                compared += 1
            elif cell.value in _STATUSES:
                assert found == cell.value, place
    assert compared > 100


def test_every_released_name_takes_its_released_arguments(released):
    today = surface()
    assert set(released["names"]) <= set(today["names"])
    for name, then in released["functions"].items():
        now = today["functions"][name]
        assert now["positional"][: len(then["positional"])] == then["positional"], name
        assert set(then["keywords"]) <= {*now["keywords"], *now["positional"]}, name
        assert set(now["required"]) <= set(then["required"]), name
    for name, then in released["fields"].items():
        assert today["fields"][name][: len(then)] == then


def test_every_released_command_has_its_released_flags(released):
    today = surface()["commands"]
    assert {name: sorted(set(flags) - set(today[name])) for name, flags in released["commands"].items()} == {
        name: [] for name in released["commands"]
    }


def test_every_released_label_names_the_same_input(released):
    for name, labels in released["labels"].items():
        assert [input_name(label) for label in (name, *labels)] == [name] * (1 + len(labels))


def test_the_outputs_keep_their_names_and_order(released):
    today = surface()
    assert set(released["outputs"]) <= set(today["outputs"])
    assert today["default outputs"] == released["default outputs"]
