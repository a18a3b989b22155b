"""The labels and words of each language, and the presets of tills, as data.

A language is a file in `languages/`, whose keys `en.toml` explains. A till is an entry in `tills.toml`. A table is read
with the words of all languages at once, as exports mix them.
"""

import re
import tomllib
import unicodedata
from importlib.resources import files
from typing import Any

_FOLDER = files(__name__)
# English comes first, as the earlier of two labels for the item is preferred.
_FILES = sorted((_FOLDER / "languages").iterdir(), key=lambda file: (file.name != "en.toml", file.name))

LANGUAGES: dict[str, dict[str, Any]] = {
    file.name.removesuffix(".toml"): tomllib.loads(file.read_text("utf-8"))
    for file in _FILES
    if file.name.endswith(".toml")
}
TILLS: dict[str, dict[str, Any]] = tomllib.loads((_FOLDER / "tills.toml").read_text("utf-8"))


def entries(*keys: str) -> list[Any]:
    """The lists that the languages have under some nested keys, as one."""
    found: list[Any] = list(LANGUAGES.values())
    for key in keys:
        found = [table[key] for table in found if key in table]
    return [entry for listed in found for entry in listed]


def synonyms(*keys: str) -> tuple[str, ...]:
    """The labels under some keys, such as "items" and "shelf_life", with and without their accents."""
    return tuple(dict.fromkeys(spelling for label in entries(*keys) for spelling in (label, without_accents(label))))


def names_in_turn(key: str, count: int) -> tuple[str, ...]:
    """For each of the `count` months or weekdays, its names in all languages, between spaces."""
    names = entries("words", key)
    return tuple(" ".join(names[at::count]) for at in range(count))


def pattern(name: str) -> re.Pattern[str]:
    """A regular expression that matches any language's pattern of this name."""
    return re.compile(f"(?:{'|'.join(entries('patterns', name))})")


def without_accents(text: str) -> str:
    return text if text.isascii() else re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))


def plain_words(label: str) -> str:
    """A label in lower case, without accents, and with one space for whatever stands between its words."""
    return " ".join(re.findall(r"[^\W_]+", without_accents(label.casefold())))
