"""Items from columns and settings, written the short way."""

from xlinv.tables.schemas import items
from xlinv.tables.schemas.declared import PLAN
from xlinv.tables.schemas.settings import keyword_settings, read_settings


def read_columns(columns, settings=None, schema=PLAN):
    parsed = read_settings([[settings]]) if isinstance(settings, str) else keyword_settings(settings or {})
    return items.read_columns(() if columns is None else columns.items(), parsed, schema).items
