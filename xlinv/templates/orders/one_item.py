"""One item's last weeks and its forecast, as a chart with its figures below."""

from xlinv.templates import charts
from xlinv.templates.book import GREY, INPUT, LEFT, NAVY, RIGHT, TEAL, TENTHS, Sheet, headers, literally
from xlinv.templates.listing import FIRST
from xlinv.templates.orders.results import EXPIRING, FORECAST, UNDERSTOOD

WIDTHS = [16, 130, 90, 90, 90, 90, 200, 160, 220]

_PAST, _COMING = 42, 14
_TOP = 8
_LAST = _TOP + _PAST + _COMING
_FAINT = "#9CCBCA"


def chart(sheet: Sheet) -> None:
    sheet.title('=IFERROR(IF(chosen_item="",Expiring!$B$5,chosen_item),"")', "Its last weeks, and its forecast.")
    sheet.put("H2", "Choose another item", RIGHT | {"font_color": GREY})
    sheet.put("I2", None, INPUT | LEFT)
    sheet.define("chosen_item", "I2")
    sheet.book.define_name("listed_items", EXPIRING.filled("item"))
    sheet.native.data_validation("I2:I2", {"validate": "list", "source": "=listed_items"})
    sheet.heights(8, 3)
    sheet.heights(430, 4)
    _figures(sheet)

    def column(letter: str) -> str:
        return f"=Item!${letter}${_TOP + 1}:${letter}${_LAST}"

    drawn = [
        charts.series(column("B"), column("C"), "Sold") | charts.line(NAVY) | charts.dots(NAVY, 5),
        charts.series(column("B"), column("D"), "Forecast") | charts.line(TEAL) | charts.dots(TEAL, 5),
        charts.series(column("B"), column("E"), "Low (one day in ten)") | charts.line(_FAINT, dashed=True),
        charts.series(column("B"), column("F"), "High (one day in ten)") | charts.line(_FAINT, dashed=True),
    ]
    days = charts.axis(None, "d mmm") | {"text_axis": True, "interval_unit": 7}
    units = charts.axis("Units", "#,##0", grid=True) | {"min": 0}
    charts.add_chart(sheet, "B4", (sum(WIDTHS[1:]), 420), "line", "Sales and forecast", drawn, days, units)
    sheet.one_page("A1:I4")


def _figures(sheet: Sheet) -> None:
    """A day without a figure is #N/A, which a chart leaves out."""
    name, quiet = literally("$B$1"), {"font_color": GREY}
    sheet.row("B5", ["Row on Forecast", f"=MATCH({name},{FORECAST.whole('item')},0)"], [LEFT, RIGHT], quiet)
    sheet.row("B6", ["Row on Understood", f"=MATCH({name},{UNDERSTOOD.whole('item')},0)"], [LEFT, RIGHT], quiet)
    # An item's rows stand together, oldest first, and the forecast starts after the last that is over.
    own = f"INDEX({UNDERSTOOD.whole('date')},C6):INDEX({UNDERSTOOD.whole('date')},C6+F6-1)"
    sheet.row("E6", ["Rows", f'=COUNTIF({UNDERSTOOD.whole("item")},"="&{name})'], [LEFT, RIGHT], quiet)
    sheet.row(
        "G6", ["The last before the forecast", f'=C6-1+COUNTIF({own},"<"&B{_TOP + _PAST + 1})'], [LEFT, LEFT], quiet
    )

    styles = [LEFT | {"num_format": "ddd d mmm"}, *[TENTHS] * 4]
    sheet.row(f"B{_TOP}", ["Date", "Sold", "Forecast", "Low", "High"], headers(styles))
    for at in range(_PAST):
        row = f"$H$6-{_PAST - 1 - at}"
        day, units = (f"INDEX({UNDERSTOOD.whole(output)},{row})" for output in ("date", "units"))
        cells = [f"=IF({row}<$C$6,NA(),{day})", f'=IF({row}<$C$6,NA(),IF({units}="",NA(),{units}))']
        sheet.row(f"B{_TOP + 1 + at}", [*cells, None, None, None], styles)
    for at in range(_COMING):
        outputs = ("date", "forecast", "forecast_p10", "forecast_p90")
        is_its = f"INDEX({FORECAST.whole('item')},$C$5+{at})=$B$1"
        day, *figures = (f"=IF({is_its},INDEX({FORECAST.whole(output)},$C$5+{at}),NA())" for output in outputs)
        sheet.row(f"B{_TOP + _PAST + 1 + at}", [day, None, *figures], styles)
    sheet.fade_errors(f"B{FIRST}:H{_LAST}")
