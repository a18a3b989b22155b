from datetime import datetime

from xlinv.formulas.declaration import Answer, Argument, Formula
from xlinv.hosts.calls import DAY_ZERO_1904, call

ECHO = Formula("INV_ECHO", "", (Argument("history", ""),), Answer)


def test_in_an_array_from_a_1904_workbook_a_label_vouches_for_dates():
    labels = ["Date", "Expiry date", "Update", "Units"]
    rows = [labels, [43890.0] * 4]
    day = datetime(2024, 3, 1)
    assert call(ECHO, [rows], DAY_ZERO_1904).rows == [labels, [day, day, 43890, 43890]]
    assert call(ECHO, [rows]).rows == rows
