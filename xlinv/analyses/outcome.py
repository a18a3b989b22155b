"""An analysis, run: the table that was asked for, and what to warn of. Every way in shows one of these."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from xlinv.analyses.declaration import Analysis
from xlinv.analyses.findings import VERDICT, Findings, with_store_column
from xlinv.analyses.inputs.dataset import Dataset
from xlinv.analyses.remarks import Remark, on_items, on_reading, on_skipped_rows, with_remarks
from xlinv.analyses.views import View, read_view
from xlinv.model.arrays import Column, Index, Table
from xlinv.tables.text.values import Rows


@dataclass
class Outcome:
    dataset: Dataset
    findings: Findings
    view: View
    keeps_shape: bool
    """Whether the findings have a row for each item of the data, in its order."""
    offers_all: bool = False
    """Whether the reader can still take any output, as in Python, so that a message has to cover them all."""

    @cached_property
    def table(self) -> Table:
        """Items with no names get blank ones if `item` was asked for, so that no column moves."""
        names = [name for name in self.view.columns if name in self.findings.names]
        table = {name: self.column(name) for name in names}
        if self.view.were_asked_for and "item" in self.view.columns and "item" not in table:
            table["item"] = np.full(self.column("status").size, "", dtype=object)
        return {name: table[name] for name in self.view.columns if name in table}

    def column(self, name: str) -> Column:
        """Any column, shown or not, with the rows of the view."""
        if name in ("message", "note", "severity") and self.remarks:
            return self._remarked[name]
        return self._found(name)[self._rows]

    @cached_property
    def remarks(self) -> list[Remark]:
        """On how the tables were read. They concern no one item."""
        return on_reading(self.dataset, self.findings.unlisted)

    @cached_property
    def warnings(self) -> list[Remark]:
        """All that a reader of the table could miss, the gravest first."""
        listed = self.dataset.items.layout if self.dataset.items and self.keeps_shape else None
        rows = listed.rows if listed and not listed.is_block else ()
        are_shown = not {"message", "note"}.isdisjoint(self.view.columns)
        of_items = on_items(self._verdicts(*VERDICT), rows, are_shown=are_shown)
        return sorted([*on_skipped_rows(self.dataset), *self.remarks, *of_items], key=lambda remark: -remark.severity)

    @cached_property
    def invalid_items(self) -> int:
        return int(np.count_nonzero(self._verdicts("status")["status"] == "invalid"))

    def _found(self, name: str) -> Column:
        return self.findings.column(name, self.findings.names if self.offers_all else self.view.needed)

    def _verdicts(self, *names: str) -> Table:
        if self.findings.verdicts:
            return self.findings.verdicts()
        return {name: self._found(name) for name in names if name in self.findings.names}

    @cached_property
    def _rows(self) -> Index | slice:
        if self.view.keeps_rows:
            return slice(None)
        wanted = (self.findings.names[0], *self.view.sort_by, "status", "severity")
        return self.view.rows({name: self._found(name) for name in wanted if name in self.findings.names})

    @cached_property
    def _remarked(self) -> Table:
        names = (name for name in ("message", "note", "severity") if name in self.findings.names)
        return with_remarks({name: self._found(name)[self._rows] for name in names}, self.remarks)


def run(
    analysis: Analysis, dataset: Dataset, outputs: Rows | None = None, options: Mapping[str, Any] | None = None
) -> Outcome:
    """`outputs` asks for a view of the result. Without it, the settings may."""
    # Declared outputs are checked first, so that a slip in a name costs no waiting.
    asked = dataset.view_request(outputs)
    declared = [*["store"] * dataset.by_store, *analysis.outputs] if analysis.outputs else None
    view = read_view(asked, dict.fromkeys(declared), analysis.by_default) if declared else None
    findings = analysis.compute(dataset, **options or {})
    if dataset.by_store:
        findings = with_store_column(findings)
    usual = [name for name in findings.names if name not in findings.on_request]
    view = view or read_view(asked, dict.fromkeys(findings.names), usual)
    if (
        "store" in findings.names
        and "store" not in view.columns
        and ("item" in view.columns or not view.were_asked_for)
    ):
        view = view._replace(columns=["store", *view.columns])
    # A row of the data may now stand for several stores.
    return Outcome(dataset, findings, view, analysis.keeps_shape and not dataset.by_store)
