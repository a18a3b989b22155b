"""Times of day, alone or after a date. They are taken as the clock showed them: a time zone moves no sale."""

import re
from datetime import datetime, time, timedelta
from math import nan
from typing import Any, NamedTuple

import numpy as np

from xlinv.model.arrays import Floats
from xlinv.tables.text.coded import Coded, coded, paired
from xlinv.tables.text.values import as_text

_SECONDS = 86_400  # In a day.
_LONGEST = 100  # Characters in a time stamp, and cells by which a column's style is judged.
_UP_TO_THE_HOUR = re.compile(r"(?:(.*?)(?:(?<=\d)t|[\s,]+(?:(?:at|à|um|a las?|-)\s+)?))?(\d\d?)", re.IGNORECASE)
_FROM_THE_MINUTE = re.compile(
    r"(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?\s*(?:(?P<half>[ap])\.?\s?m\b\.?)?\s*"
    r"(?:(?P<utc>z|utc|gmt)\b(?![+-]))?(?P<rest>.*)",
    re.IGNORECASE | re.DOTALL,
)
# What is left of a date after its time: "Mon Jan 6 13:22:42 CET 2025", or all of it, as in "13:22 06/01/2025".
_DATE_AFTER = re.compile(r"(?:^|\s)((?:19|20)\d\d|\d{1,4}[-./]\w+[-./]\d{2,4})$")
_OTHER_COLON = re.compile(r"(?<=\d)h(?=\d\d\b)")
_HOUR_ALONE = re.compile(r"(\d\d?) ?(?:h|uhr|([ap]\.? ?m\.?))", re.IGNORECASE)
_SERIAL = re.compile(r"\d{5}[.,]\d+")


class Stamps(NamedTuple):
    dates: Coded
    """The cells without their times."""
    times: Floats | None
    """As shares of a day; NaN where a cell has none, and `None` if no cell has."""
    are_utc: bool = False


def split_times(cells: Coded) -> Stamps:
    """Take the times off a column. A till's stamps all differ, but their two halves, cut at the colon, are few."""
    texts = [cell if type(cell) is str else "" for cell in cells.distinct]
    if _OTHER_COLON.search("\n".join(texts[:_LONGEST])):
        texts = [_OTHER_COLON.sub(":", text) for text in texts]
    halves = [text.partition(":") for text in texts]
    starts = coded([half[0] for half in halves])
    ends = coded([half[2] for half in halves])
    hours = [_UP_TO_THE_HOUR.fullmatch(text.strip()) if len(text) < _LONGEST else None for text in starts.distinct]
    minutes = [_FROM_THE_MINUTE.fullmatch(text.strip()) for text in ends.distinct]

    hour = np.array([int(found[2]) if found else nan for found in hours])[starts.codes]
    seconds = np.array([60 * int(m["minute"]) + int(m["second"] or 0) if m else nan for m in minutes])[ends.codes]
    noon = np.array([12 * (m["half"] in "pP") if m and m["half"] else nan for m in minutes])[ends.codes]
    times = (np.where(np.isnan(noon), hour, hour % 12 + noon) * 3600 + seconds) / _SECONDS
    is_timed = ~np.isnan(times)

    before = Coded([found[1] or "" if found else "" for found in hours], starts.codes).map(str)
    after = Coded([_DATE_AFTER.search(m["rest"]) if m else None for m in minutes], ends.codes)
    after = after.map(lambda found: found[1] if found else "")
    dates = paired(before, after, "{} {}".format) if any(after.distinct) else before
    others = np.flatnonzero(~is_timed)
    split = [_split_number(cells.distinct[at]) for at in others.tolist()]
    rest = coded([day for day, _ in split])
    times[others] = [share for _, share in split]
    codes = dates.codes.copy()
    codes[others] = rest.codes + len(dates.distinct)
    return Stamps(
        Coded(dates.distinct + rest.distinct, codes[cells.codes]).tidied(),
        None if np.isnan(times).all() else np.minimum(times, 1 - 1 / _SECONDS)[cells.codes],
        any(found and found["utc"] for found in minutes),
    )


def _split_number(cell: Any) -> tuple[Any, float]:
    """The date and time of a cell that is not text with a colon."""
    if isinstance(cell, datetime):
        return cell.date(), _share(cell)
    if isinstance(cell, str) and _SERIAL.fullmatch(cell):
        cell = float(cell.replace(",", "."))
    if type(cell) is float and 10_000 <= cell < 100_000:
        day, second = divmod(round(cell * _SECONDS), _SECONDS)
        return day, second / _SECONDS
    return cell, nan


def _share(clock: time | datetime) -> float:
    return (3600 * clock.hour + 60 * clock.minute + clock.second) / _SECONDS


def read_times(cells: Coded) -> Floats | None:
    """A column of times alone, or `None` if it holds none."""
    return split_times(cells.map(_as_clock)).times


def _as_clock(cell: object) -> object:
    if isinstance(cell, timedelta):
        cell = cell / timedelta(days=1)
    if isinstance(cell, time):
        cell = _share(cell)
    text = as_text(cell)
    if re.fullmatch(r"0(?:[.,]\d+)?", text):
        minutes, second = divmod(round(float(text.replace(",", ".")) * _SECONDS), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{second:02}"
    if found := _HOUR_ALONE.fullmatch(text):
        return f"{found[1]}:00 {found[2] or ''}"
    if found := re.fullmatch(r"([01]?\d|2[0-3])(?:\.([0-5]\d))?|([01]?\d|2[0-3])([0-5]\d)([0-5]\d)", text):
        return f"{found[1] or found[3]}:{found[2] or found[4] or '00'}:{found[5] or '00'}"  # 13, 13.22 or 132242
    return cell
