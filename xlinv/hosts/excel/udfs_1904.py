"""What the add-in calls from a workbook with the 1904 date system: `xlinv.udfs`, within Excel's time limit."""

from xlinv.hosts.calls import DAY_ZERO_1904
from xlinv.hosts.xlwings_functions import EXCEL_SECONDS, functions

globals().update(functions(DAY_ZERO_1904, EXCEL_SECONDS))
