"""The public and school holidays of a country or region, from the package `holidays`."""

from __future__ import annotations

import difflib
import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

from xlinv.errors import InputError
from xlinv.wording import listed

if TYPE_CHECKING:
    from holidays import HolidayBase

_OWN_NAMES = {
    "Deutschland": "DE", "Österreich": "AT", "Schweiz": "CH", "Suisse": "CH", "España": "ES", "Italia": "IT",
    "Nederland": "NL", "België": "BE", "Belgique": "BE", "Danmark": "DK", "Sverige": "SE", "Norge": "NO",
    "Polska": "PL", "Česko": "CZ", "Czech Republic": "CZ", "Great Britain": "GB", "United States of America": "US",
}  # fmt: skip
_EASTER_DAYS = {"Good Friday": 2, "Easter Sunday": 0, "Easter Monday": -1}  # The days from each to Easter.
_WHITSUN = 49  # Days after Easter.
_KEEP_WHITSUN = {"Ascension Day", "Pentecost Monday", "Whit Monday"}
_MOST_LISTED = 60  # Regions, in a message.


@dataclass(frozen=True)
class Region:
    country: str
    """Its ISO 3166 code."""
    subdivision: str | None = None

    @staticmethod
    def named(country: str, region: str = "") -> Region:
        """Each by its code or its name."""
        from holidays.registry import COUNTRIES

        if not country:
            raise InputError(f'The region "{region}" needs its country too, as in country=DE; region=BW.')
        names = {name.replace("_", " ").title(): codes[1] for name, codes in COUNTRIES.items()} | _OWN_NAMES
        codes = {code: codes[1] for codes in COUNTRIES.values() for code in codes[1:]}
        if not (code := _look_up(country, names | codes)):
            remedy = _suggestion(country, names) or "Give its name in English or its code, such as DE."
            raise InputError(f'No holidays are known for the country "{country}". {remedy}')
        if not region:
            return Region(code)
        whole = _year(Region(code), None)
        known = {each: each for each in whole.subdivisions} | whole.subdivisions_aliases
        if not (subdivision := _look_up(region, known | {f"{code}-{each}": each for each in whole.subdivisions})):
            remedy = f"Its regions are {listed(list(whole.subdivisions), _MOST_LISTED)}." if known else ""
            remedy = _suggestion(region, known) or remedy or "Its holidays are the same everywhere, so clear Region."
            raise InputError(f'{code} has no region "{region}". {remedy}')
        return Region(code, subdivision)

    @property
    def rest_day(self) -> int:
        """The last day of its weekend, with Monday as 0."""
        return max(_year(self, None).weekend, default=6)

    def holidays(self, first: int, last: int, *, of_schools: bool = False) -> dict[int, str]:
        """Names by day, as `date.toordinal` counts."""
        years = range(_year_of(first), _year_of(last) + 1)
        found = (_school_holidays(self, year) if of_schools else _public_holidays(self, year) for year in years)
        return {day: name for year in found for day, name in year.items() if first <= day <= last}


_WESTERN = Region("DE")  # It lends its Easter to a country that has Christmas but no holiday at Easter.


def _year_of(day: int) -> int:
    return date.fromordinal(min(max(day, 1), date.max.toordinal())).year


@lru_cache(maxsize=256)
def _year(region: Region, year: int | None, category: str | None = None) -> HolidayBase:
    from holidays import country_holidays

    return country_holidays(region.country, region.subdivision, year, False, language="en_US", categories=category)


@lru_cache(maxsize=256)
def _public_holidays(region: Region, year: int) -> dict[int, str]:
    """With Easter and Whit Sunday, which most laws leave out, as a Sunday is free anyway."""
    listed = _year(region, year)
    # Sweden's law makes every Sunday a holiday, which the weekday pattern already covers.
    days = [(day.toordinal(), name) for day in listed for name in listed.get_list(day) if name != "Sunday"]
    found = dict(reversed(days))
    easter = next((day + _EASTER_DAYS[name] for day, name in days if name in _EASTER_DAYS), None)
    if easter is None and region != _WESTERN and date(year, 12, 25) in listed:
        easter = next((day for day, name in _public_holidays(_WESTERN, year).items() if name == "Easter Sunday"), None)
    if easter is not None:
        found.setdefault(easter, "Easter Sunday")
        if not _KEEP_WHITSUN.isdisjoint(found.values()):
            found.setdefault(easter + _WHITSUN, "Whit Sunday")
    return found


def _school_holidays(region: Region, year: int) -> dict[int, str]:
    if "school" not in _year(region, None).supported_categories:
        return {}
    return {day.toordinal(): name for day, name in _year(region, year, "school").items()}


def _look_up(name: str, codes: dict[str, str]) -> str | None:
    return {_key(known): code for known, code in codes.items()}.get(_key(name))


def _suggestion(name: str, codes: dict[str, str]) -> str:
    spelt = {_key(known): known for known in codes}
    close = difflib.get_close_matches(_key(name), spelt, 1, cutoff=0.75)
    return f'Is it "{spelt[close[0]]}"?' if close else ""


def _key(name: str) -> str:
    """Without case, accents and punctuation, and with the "ue" that stands for "ü" as "u"."""
    letters = re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", name.casefold()))
    return re.sub(r"(?<=[aou])e(?=..)", "", letters)
