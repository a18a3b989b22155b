"""What the add-in calls from a workbook with the 1900 date system: `xlinv.udfs`, within Excel's time limit."""

from xlinv.hosts.calls import DAY_ZERO
from xlinv.hosts.xlwings_functions import EXCEL_SECONDS, functions

globals().update(functions(DAY_ZERO, EXCEL_SECONDS))
