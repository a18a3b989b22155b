from tests.formulas.ranges import SETTINGS, call

ITEMS = [
    ["Item", "Price", "Unit cost", "Weekly demand", "Elasticity"],
    ["bun", 4.5, 2.0, 100.0, 2.2],
    [None] * 5,
    ["Tart", 4.5, 2.0, 900.0, 2.2],
    ["Cake", 4.5, None, 100.0, 2.2],
    [7.0, 4.5, 2.0, 400.0, 2.2],
]


def names(outputs):
    return [row[0] for row in call("OPTIMIZE", ITEMS, SETTINGS, outputs).rows]


def test_rows_stand_beside_their_data_unless_an_order_is_asked_for():
    assert names("item") == ["Item", "bun", "", "Tart", "Cake", 7]


def test_amounts_sort_from_the_largest_and_what_is_missing_comes_last():
    assert names("item, sort_by=profit") == ["Item", "Tart", 7, "bun", "Cake"]


def test_names_sort_as_in_a_spreadsheet():
    assert names("item, sort_by=item") == ["Item", 7, "bun", "Cake", "Tart"]
    assert names("item, sort_by=status, sort_by=demand") == ["Item", "Cake", "Tart", 7, "bun"]


def test_a_status_can_be_left_out_and_still_counts():
    answer = call("OPTIMIZE", ITEMS, SETTINGS, "leave_out=invalid")
    assert ([row[:2] for row in answer.rows[1:]], answer.invalid_items) == (
        [["bun", "optimal"], ["Tart", "optimal"], [7, "optimal"]],
        1,
    )


def test_what_is_not_understood_is_refused():
    assert "must be a status" in call("OPTIMIZE", ITEMS, SETTINGS, "leave_out=cheap").failure
    assert "argument of their own" in call("OPTIMIZE", ITEMS, SETTINGS, "max_price=3").failure
    assert "Did you mean Profit?" in call("OPTIMIZE", ITEMS, SETTINGS, "sort_by=proft").failure
