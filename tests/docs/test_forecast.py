"""The example and the limits of docs/forecast.md."""

from tests.docs.pages import blocks, page
from xlinv.analyses.arguments import FORECAST_DAYS
from xlinv.analyses.forecast import MOST_ROWS

TEXT = page("forecast")


def test_the_example_prints_what_it_shows(capsys):
    (code,) = blocks(TEXT, "python")
    exec(code, {})
    assert capsys.readouterr().out == code.rpartition("  # ")[2]


def test_the_limits_are_those_of_the_code():
    assert (
        f"`days` is at most {FORECAST_DAYS.allowed.high:,.0f}, and the result at most a sheet's {MOST_ROWS:,} rows"
        in TEXT
    )
