"""Messages for code that works on one item at a time, and their gathering into the `Messages` of all items."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from xlinv.model.messages import LEAD_INS, Entry, Messages, Severity


class Message(NamedTuple):
    severity: Severity
    code: str
    text: str


class ItemMessages(list[Message]):
    """Finished sentences about one item, in the order in which they were said."""

    def say(self, severity: Severity, code: str, text: str) -> None:
        lead_in = LEAD_INS.get(code, "")
        self.append(Message(severity, code, text if text.startswith(lead_in) else f"{lead_in}: {text}"))

    def warn(self, code: str, text: str) -> None:
        self.say(Severity.WARNING, code, text)

    def note(self, code: str, text: str) -> None:
        self.say(Severity.NOTE, code, text)


def gathered(items: Iterable[ItemMessages]) -> Messages:
    """A row for each item. Like sentences share an entry, as a table is put into words an entry at a time."""
    alike: dict[tuple[int, Severity, str], dict[int, str]] = defaultdict(dict)
    for row, messages in enumerate(items):
        for place, (severity, code, text) in enumerate(messages):
            alike[place, severity, code][row] = text
    return Messages(
        [
            Entry(
                np.array(list(texts)), severity, code, "{text}", {"text": np.array(list(texts.values()), dtype=object)}
            )
            for (_, severity, code), texts in sorted(alike.items())
        ]
    )
