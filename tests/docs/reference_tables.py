"""The manual's tables that come from the declarations. `python -m tests.docs.reference_tables` writes them in."""

import re

from tests.docs.pages import PAGES
from tests.formulas.ranges import BAKERY_BLOCK, call
from xlinv.formulas import FORMULAS
from xlinv.model import inputs
from xlinv.model.outputs import DEFAULT_OUTPUTS, DEFAULT_RISK_OUTPUTS, OUTPUTS, RISK_OUTPUTS
from xlinv.planning.diagnostics.exceptions import PLAN_OUTPUTS
from xlinv.tables.layout.schema import IGNORE

_MARKED = re.compile(r"<!-- (?P<name>[\w ]+) -->\n.*?<!-- end -->", re.DOTALL)
_UNITS = {inputs.Kind.DURATION: " (years)"} | dict.fromkeys(
    (inputs.Kind.RATE, inputs.Kind.FLOW, inputs.Kind.YEARLY_MONEY), " (per year)"
)
_NOT_NUMBERS = {inputs.Kind.TEXT: "text", inputs.Kind.DATE: "a date", inputs.Kind.FLAG: "yes, no"} | dict.fromkeys(
    inputs.LIST_KINDS, "a list"
)


def _table(header, rows):
    lines = [f"| {' | '.join(row)} |\n" for row in (header, *rows)]
    return lines[0] + "|---" * len(header) + "|\n" + "".join(lines[1:])


def _signature(formula):
    names = (f"[{argument.name}]" if argument.optional else argument.name for argument in formula.arguments)
    return f"`{formula.name}({', '.join(names)})`"


def _input(declared):
    if declared.choices:
        default, allowed = f"`{declared.choices[0]}`", ", ".join(f"`{choice}`" for choice in declared.choices)
    else:
        default = "required" if declared.required else "" if declared.default is None else f"{declared.default:g}"
        allowed = re.sub(r"^a (number)? ?", "", str(declared.allowed)) or "any"
        allowed = _NOT_NUMBERS.get(declared.kind, allowed + _UNITS.get(declared.kind, ""))
        default = "no" if declared.kind is inputs.Kind.FLAG else default
    return f"`{declared.name}`", declared.help, default, allowed, ", ".join((*declared.symbols, *declared.synonyms))


def _inputs(*declared):
    return _table(("Name", "Meaning", "Default", "Allowed", "Other labels"), map(_input, declared))


def _outputs(names, known=OUTPUTS):
    return _table(("Name", "Meaning"), ((f"`{name}`", known[name].help) for name in names))


def _headers(name):
    return f"`{name}`", ", ".join(call(name.removeprefix("INV_"), BAKERY_BLOCK).rows[0])


TABLES = {
    "formulas": lambda: _table(("Formula", "Result"), ((_signature(f), f.help) for f in FORMULAS.values())),
    "parameters": lambda: _inputs(inputs.ITEM, *inputs.PARAMETERS),
    "today": lambda: _inputs(*inputs.TODAY),
    "limits": lambda: _inputs(*inputs.LIMITS, *inputs.ROUNDING, inputs.LEAD_TIME),
    "terms": lambda: _inputs(*inputs.TERMS),
    "options": lambda: _table(
        ("Name", "Meaning", "Default", "Allowed"), (_input(option)[:4] for option in (*inputs.OPTIONS, IGNORE))
    ),
    "lookalikes": lambda: _table(
        ("Label", "Why it is not read"),
        ((", ".join(declared.lookalikes), declared.caution) for declared in inputs.FIGURES if declared.lookalikes),
    ),
    "default outputs": lambda: _outputs(DEFAULT_OUTPUTS),
    "other outputs": lambda: _outputs((name for name in PLAN_OUTPUTS if name not in DEFAULT_OUTPUTS), PLAN_OUTPUTS),
    "risk outputs": lambda: _outputs((name for name in DEFAULT_RISK_OUTPUTS if name not in OUTPUTS), RISK_OUTPUTS),
    "headers": lambda: _table(
        ("Formula", "Columns"),
        map(_headers, ("INV_SENSITIVITY", "INV_COMPARE", "INV_STOCK", "INV_PAYMENTS", "INV_DRIVERS", "INV_CHECK")),
    ),
}


def up_to_date(page):
    return _MARKED.sub(lambda found: f"<!-- {found['name']} -->\n{TABLES[found['name']]()}<!-- end -->", page)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(up_to_date(path.read_text(encoding="utf-8")), encoding="utf-8")
