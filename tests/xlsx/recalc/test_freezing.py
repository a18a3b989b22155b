"""A values-only copy loses its link to the add-in, and every other link must go on pointing at its own file."""

from openpyxl.chart import BarChart, Series
from openpyxl.formatting.rule import FormulaRule
from openpyxl.packaging.relationship import Relationship
from openpyxl.workbook.external_link.external import ExternalBook, ExternalLink
from openpyxl.worksheet.datavalidation import DataValidation

from tests.xlsx.books import BLOCK, PRICE, by_openpyxl, edit, parts
from xlinv.xlsx import recalculate


def test_links_after_the_add_in_move_up_in_charts_rules_and_names(tmp_path):
    def finish(book):
        for target in ("costs.xlsx", "file:///C:\\XLSTART\\xlinv.xlam", "rates.xlsx"):
            link = ExternalLink(externalBook=ExternalBook(id="rId1"))
            link.file_link = Relationship(type="externalLinkPath", Target=target, TargetMode="External")
            book._external_links.append(link)
        sheet, chart = book["S"], BarChart()
        chart.series.append(Series("S!$B$1:$B$3"))
        sheet.add_chart(chart, "F1")
        sheet.conditional_formatting.add("B1", FormulaRule(["B1>'[3]Q 1'!$A$1+[1]S!$A$1+LEN(\"[3]S!\")+SUM(T[3])"]))
        sheet.add_data_validation(DataValidation("list", formula1="[3]!Choices", sqref="E1"))

    cells = BLOCK | {"D1": f"=[2]!{PRICE}", "D2": "see [3]S!A1"}
    source = by_openpyxl(tmp_path / "in.xlsx", cells, names={"Rate": "[3]S!$A$1", "Note": '"[3]S!"'}, finish=finish)
    edit(source, "xl/charts/chart1.xml", "'S'!", "[3]S!")
    recalculate(source, tmp_path / "copy.xlsx", values_only=True)
    copy = b"".join(parts(tmp_path / "copy.xlsx").values()).decode().replace("&quot;", '"').replace("&apos;", "'")
    for kept in ("<f>[2]S!$B$1:$B$3<", "'[2]Q 1'!$A$1+[1]S!$A$1+LEN(\"[3]S!\")+SUM(T[3])", ">[2]!Choices<"):
        assert kept in copy
    for kept in (">[2]S!$A$1<", '>"[3]S!"<', "see [3]S!A1"):
        assert kept in copy
