"""Writing an order's forms for a command."""

from pathlib import Path

from xlinv.cli.output import warn
from xlinv.formulas.pages.forms import forms_of
from xlinv.formulas.pages.lines import Line, morning_of
from xlinv.templates.order_form import write_forms
from xlinv.wording import counted, listed


def send_forms(lines: list[Line], folder: Path, shop: str) -> str:
    """Gives what was done. An earlier form of the day that no longer holds may have been sent, so it is named."""
    forms, day = forms_of(lines), morning_of(lines)
    written = {path.name for path in write_forms(forms, folder, shop)}
    if void := sorted({path.stem for path in folder.glob(f"{day:%Y%m%d}-* *") if path.name not in written} if day else ()):
        warn(f"No longer part of the order: {listed(void)} in {folder}. Delete it, and cancel it if it was sent.")
    unsigned = " They name no shop: type its name on the Form sheet, or give --shop." if forms and not shop else ""
    return f"Wrote {counted(len(forms), 'order form')} to {folder}, each as .xlsx and .csv.{unsigned}" if forms else "There is no form to send."
