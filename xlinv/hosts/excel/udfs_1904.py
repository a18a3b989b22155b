"""What the add-in calls in place of `xlinv.udfs` from a workbook with the 1904 date system."""

from xlinv.hosts.calls import DAY_ZERO_1904
from xlinv.hosts.xlwings_functions import functions

globals().update(functions(DAY_ZERO_1904))
