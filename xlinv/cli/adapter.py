"""An analysis as a command: one set of files to a `Dataset`, and the `Outcome` to a table. It may run in a worker."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from xlinv.analyses.chains import Workers
from xlinv.analyses.outcome import run
from xlinv.analyses.registry import ANALYSES
from xlinv.analyses.remarks import Remark
from xlinv.cli.reading import read_dataset
from xlinv.formulas.pages import forms
from xlinv.model.arrays import Table
from xlinv.model.messages import Severity


class Request(NamedTuple):
    analysis: str
    files: Mapping[str, Path]
    """By table."""
    settings: str
    outputs: str | None
    options: Mapping[str, str | None]
    sheets: Mapping[str, str | None]
    wants_forms: bool = False

    def absolute(self) -> "Request":
        """The request for a worker that may run in another folder."""
        return self._replace(files={table: path.absolute() for table, path in self.files.items()})


class Reply(NamedTuple):
    table: Table
    warnings: list[Remark]
    has_invalid_items: bool
    order_date: str = ""
    """The latest, where the result is an order."""
    for_forms: Table | None = None
    """All of an order's rows, whatever the view shows, with the outputs that its forms need."""


def answer(request: Request, workers: Workers = map) -> Reply:
    analysis = ANALYSES[request.analysis]
    options = {each.name: each.read([[request.options[each.name]]]) for each in analysis.arguments if each.read}
    dataset, on_files = read_dataset(request.settings, request.files, request.sheets)
    outcome = run(analysis, replace(dataset, workers=workers), [[request.outputs]], options)
    warnings = [*(Remark(Severity.NOTE, text) for text in on_files), *outcome.warnings]
    dates = outcome.findings.column("order_date", ()).tolist() if analysis.name == "order" else ()
    latest = max(filter(None, dates), default="")
    for_forms = None
    if request.wants_forms:
        needed = [name for name in ("store", *forms.OUTPUTS) if name in outcome.findings.names]
        for_forms = {name: outcome.findings.column(name, ()) for name in needed}
    warnings.sort(key=lambda each: -each.severity)
    return Reply(outcome.table, warnings, outcome.invalid_items > 0, str(latest), for_forms)
