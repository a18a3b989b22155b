"""The languages and tills as data, and the labels that only they know."""

import pytest

from tests.formulas.ranges import BUN, HEADER, SETTINGS, bun_with, call, records
from tests.tables.reading import read_columns
from xlinv.model.messages import Severity
from xlinv.tables import vocabulary
from xlinv.tables.items.schemas import ANY_ITEMS, FURTHER_ITEM_LABELS, FURTHER_LOT_LABELS, LOTS
from xlinv.tables.sales.labels import HISTORY_LABELS
from xlinv.tables.sales.pos_exports import EXPORTS

LANGUAGES = pytest.mark.parametrize("language", vocabulary.LANGUAGES.values(), ids=vocabulary.LANGUAGES)


def flattened(table, path=()):
    for key, value in table.items():
        yield from flattened(value, (*path, key)) if isinstance(value, dict) else [((*path, key), value)]


@LANGUAGES
def test_a_language_has_only_known_keys(language):
    known = {path for path, _ in flattened(vocabulary.LANGUAGES["en"])}
    known |= {("items", name) for name in ANY_ITEMS.inputs} | {("lots", name) for name in LOTS.inputs}
    assert {path for path, _ in flattened(language)} <= known
    for key, count in (("months", 12), ("weekdays", 7)):
        assert len(language.get("words", {}).get(key, ())) in (0, count)


@LANGUAGES
def test_no_label_is_captured_by_another_input(language):
    tables = {"sales": HISTORY_LABELS, "items": FURTHER_ITEM_LABELS, "lots": FURTHER_LOT_LABELS}
    for (table, name, *_), labels in flattened(language):
        for label in labels if table in tables else ():
            assert tables[table].match(label).input.name == name, label


def test_a_till_names_only_columns_of_a_history():
    assert {name for export in EXPORTS for name in export.columns} <= HISTORY_LABELS.inputs.keys()


def test_a_plan_warns_of_a_shelf_life_in_german_and_its_remedy_works():
    def plan(data, more=""):
        return records(call("OPTIMIZE", data, SETTINGS + more))[0]

    german, plain = bun_with("Haltbarkeit", 3), plan([HEADER, BUN])
    assert plan(german)["Message"].startswith(
        '"Haltbarkeit" was not read. If it is the Shelf life, set shelf_life=[Haltbarkeit] with its unit, such as days;'
    )
    assert plan(german) | {"Message": ""} == plain
    assert plan(german, "; ignore=[Haltbarkeit]") == plain
    assert plan(german, "; shelf_life=[Haltbarkeit] days") == plan(bun_with("Shelf life (days)", 3)) != plain


@pytest.mark.parametrize(
    ("columns", "severity"),
    [
        ({"Haltbarkeit": [3, None]}, [Severity.WARNING, 0]),
        ({"Haltbarkeit": [3, 3], "Shelf life (days)": [3, 3]}, [0, 0]),
        ({"Lagerbestand": [2, 2], "Bezeichnung": ["Brot", "Zopf"]}, [0, 0]),
    ],
)
def test_only_an_unread_figure_that_the_plan_could_use_is_a_warning(columns, severity):
    assert read_columns(columns).notes.severity(2).tolist() == severity
