"""Every function of values, by name."""

from xlinv.xlsx.language.functions import (
    aggregates,
    arithmetic,
    conditions,
    dates,
    distributions,
    finance,
    formats,
    regression,
    splitting,
    statistics,
    text,
    workdays,
)
from xlinv.xlsx.language.functions.declaration import Function

FUNCTIONS: dict[str, Function] = {
    **aggregates.FUNCTIONS,
    **arithmetic.FUNCTIONS,
    **conditions.FUNCTIONS,
    **dates.FUNCTIONS,
    **distributions.FUNCTIONS,
    **finance.FUNCTIONS,
    **formats.FUNCTIONS,
    **regression.FUNCTIONS,
    **splitting.FUNCTIONS,
    **statistics.FUNCTIONS,
    **text.FUNCTIONS,
    **workdays.FUNCTIONS,
}
