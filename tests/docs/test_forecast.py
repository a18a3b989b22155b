"""The example and the limits of docs/forecast.md."""

import re
from pathlib import Path

from xlinv.analyses.forecast import MOST_DAYS, MOST_ROWS

TEXT = (Path(__file__).parents[2] / "docs" / "forecast.md").read_text(encoding="utf-8")


def test_the_example_prints_what_it_shows(capsys):
    code = re.search(r"```python\n(.*?)```", TEXT, re.DOTALL)[1]
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("  # ")[2]


def test_the_limits_are_those_of_the_code():
    assert f"`days` is at most {MOST_DAYS:,}, and the result at most a sheet's {MOST_ROWS:,} rows" in TEXT
