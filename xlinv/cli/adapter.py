"""An analysis as a command: one set of files to a `Dataset`, and the `Outcome` to a table. It may run in a worker."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from xlinv.analyses.outcome import run
from xlinv.analyses.registry import ANALYSES
from xlinv.analyses.remarks import Remark
from xlinv.cli.reading import read_dataset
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

    def absolute(self) -> "Request":
        """The request for a worker that may run in another folder."""
        return self._replace(files={table: path.absolute() for table, path in self.files.items()})


class Reply(NamedTuple):
    table: Table
    warnings: list[Remark]
    has_invalid_items: bool
    order_date: str = ""
    """The latest, where the result is an order."""


def answer(request: Request) -> Reply:
    analysis = ANALYSES[request.analysis]
    options = {each.name: each.read([[request.options[each.name]]]) for each in analysis.arguments if each.read}
    dataset, on_files = read_dataset(request.settings, request.files, request.sheets)
    outcome = run(analysis, dataset, [[request.outputs]], options)
    warnings = [*(Remark(Severity.NOTE, text) for text in on_files), *outcome.warnings]
    dates = outcome.findings.column("order_date", ()).tolist() if analysis.name == "order" else ()
    latest = max(filter(None, dates), default="")
    return Reply(
        outcome.table, sorted(warnings, key=lambda each: -each.severity), outcome.invalid_items > 0, str(latest)
    )
