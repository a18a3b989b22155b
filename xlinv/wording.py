"""Counts and lists as messages give them, and how long a message may be."""

import re
from collections.abc import Sequence

LONGEST_MESSAGE = 300

# A full stop between quotation marks, as in "Price incl. VAT", ends no sentence.
_SENTENCE = re.compile(r'(?:"[^"]*"|\[[^]]*]|.)+?(?:[.?](?= [^a-z])|$)', re.DOTALL)


def brief(message: str, details: str = "") -> str:
    """The first sentences of a message, as many as fit. Where some are left out, it ends by saying so."""
    if len(message) <= LONGEST_MESSAGE:
        return message
    ending = f" More in {details}." if details else " …"
    room = LONGEST_MESSAGE - len(ending)
    fitting = [sentence.end() for sentence in _SENTENCE.finditer(message) if sentence.end() <= room]
    return (message[: fitting[-1]] if fitting else message[: room - 1] + "…") + ending * bool(fitting or details)


def counted(number: int, noun: str = "row") -> str:
    """A number with its noun: "1 row", "3 rows"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Sequence[str], most: int = 10) -> str:
    """The first names, and how many more there are."""
    return ", ".join(names[:most]) + (f" and {len(names) - most:,} more" if len(names) > most else "")


def one_of(choices: Sequence[str]) -> str:
    return f"{', '.join(choices[:-1])} or {choices[-1]}"
