"""Messages as text that keeps their severity and the codes that logic reads.

The result of a fit reaches a plan through cells, as in `INV_OPTIMIZE(INV_FIT(sales))`, where a message is only text.
So its warnings begin with a mark, which is "Warning:" or the lead-in of their code, and the notes after them with
"Note:". This module writes and reads the marks, and nothing depends on the words between them.
"""

import re
from collections import defaultdict

import numpy as np

from xlinv.model.arrays import Column, Table
from xlinv.model.messages import LEAD_INS, SEVERITY_NAMES, Code, Messages, Severity, kept_brief

_WARNING, _NOTE = "Warning: ", "Note: "
_LEAD_INS = tuple(LEAD_INS.values())
# A mark begins the text or a sentence.
_BEFORE_A_MARK = re.compile(rf"(?<=[.?…)\"]) (?={'|'.join(map(re.escape, (_WARNING, _NOTE, *_LEAD_INS)))})")


def marked(messages: Messages, count: int) -> Column:
    """Each row's sentences as one string, as `Messages.render` gives them, with the marks."""
    errors, warnings, notes = (
        Messages([entry for entry in messages if entry.severity is severity]).render(count).tolist()
        for severity in (Severity.ERROR, Severity.WARNING, Severity.NOTE)
    )
    return np.array(list(map(_joined, errors, warnings, notes)), dtype=object)


def marked_columns(messages: Messages, count: int) -> Table:
    """The outputs `message` and `severity`, for a result that is read again from its cells."""
    return {"message": kept_brief(marked(messages, count)), "severity": SEVERITY_NAMES[messages.severity(count)]}


def _joined(error: str, warning: str, note: str) -> str:
    if warning and not warning.startswith(_LEAD_INS):
        warning = _WARNING + warning
    return " ".join(filter(None, (error, warning, _NOTE + note if warning and note else note)))


def read_marked(texts: Column, source: str = "From the fit: ") -> Messages:
    """The warnings and notes in marked texts. The first of each kind in a row says its `source`."""
    rows: dict[tuple[int, Severity, str], dict[int, str]] = defaultdict(dict)
    for row, text in enumerate(texts.tolist()):
        begun: set[Severity] = set()
        for place, part in enumerate(_BEFORE_A_MARK.split(text) if text else ()):
            code = next((code for code, lead_in in LEAD_INS.items() if part.startswith(lead_in)), Code.FROM_FIT)
            severity = Severity.WARNING if code in LEAD_INS or part.startswith(_WARNING) else Severity.NOTE
            # A lead-in stays at the front, where it can be read again.
            opening = "" if severity in begun or code in LEAD_INS else source
            begun.add(severity)
            part = part.removeprefix(LEAD_INS.get(code, _WARNING if severity is Severity.WARNING else _NOTE))
            rows[place, severity, code][row] = opening + part
    messages = Messages()
    for (_, severity, code), parts in sorted(rows.items()):
        said = np.full(texts.size, "", dtype=object)
        said[list(parts)] = list(parts.values())
        messages.say(np.array(list(parts)), severity, code, LEAD_INS.get(code, "") + "{said}", said=said)
    return messages
