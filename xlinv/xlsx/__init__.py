"""Recalculating workbooks without Excel."""

from xlinv.xlsx.recalc.workbook import recalculate
from xlinv.xlsx.report import Problem, Report

__all__ = ["Problem", "Report", "recalculate"]
