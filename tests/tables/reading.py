"""Items from columns and settings, written the short way."""

from xlinv.tables.items import reader
from xlinv.tables.items.schemas import PLAN
from xlinv.tables.items.settings import keyword_settings, read_settings


def read_columns(columns, settings=None, schema=PLAN):
    parsed = read_settings([[settings]]) if isinstance(settings, str) else keyword_settings(settings or {})
    return reader.read_columns(() if columns is None else columns.items(), parsed, schema).items
