"""Where Excel departs from the plain rule, and the functions that LibreOffice lacks.

The values are model-labelled: from what Excel saved for a like formula, from Microsoft's pages, or worked by hand.
"""

import pytest

from tests.xlsx.books import results

_COLUMNS = {
    "A": [1.5, 0.1, 0.2, -0.3, 0.3],
    "B": [5, 15, 25, 35, 45],
    "C": [2, 4, 8, 16],
    "D": ["\xa0Bolt", "Bolt", "3m tape", "SKU/77/red", False, "Weißbier"],
    "E": [46027, 46391],  # Monday 5 January 2026, and 52 weeks later
    "F": [-1000, 1100],
}
CELLS = {f"{column}{row}": cell for column, cells in _COLUMNS.items() for row, cell in enumerate(cells, 1)}

RIGHT = {
    # A last addition that all but cancels is 0, and no other
    "SIGN(SUM(A2:A4))": 0, "SIGN(SUM(A2,A3,A4))": 0, "SIGN(SUM(A2:A4,0))": 1, "SIGN(AVERAGE(A2:A4))": 0,
    "SIGN(SUBTOTAL(9,A2:A4))": 0, "SIGN(SUMPRODUCT(A2:A4))": 1, "(A2+A3+A4)": 2**-54, "(A2+A3)+A4": 0,
    "A2+A3:A3-A5:A5*{1,1}": [[0, 0]], "+".join(["A1"] * 500): 750, "&".join(["B1"] * 2000) + "=REPT(5,2000)": True,
    # Fifteen digits
    "SUMIF(A1:A5,A2*3,B1:B5)": 45, 'COUNTIF(A1:A5,"<"&A2*3)': 3, "MATCH(A2*3,A1:A5,0)": "#N/A",
    "MATCH(0.30000000000000004,A1:A5,0)": 5, '"9007199254740999"-9007199254740000': 990,
    '1E+21&""': "1E+21", '1E+19&""': "10000000000000000000", '1E-10&""': "0.0000000001", "1E-300*1E-10": 0,
    '1/81000&""': "1.23456790123457E-05", "MATCH(2.68,ROUNDUP({2.675,1},2),0)": "#N/A",
    # Text
    "TRIM(D1)=D2": False, 'LEN(TRIM(" x  y"&CHAR(10)))': 4, 'TRIM(SUBSTITUTE(D1,CHAR(160)," "))': "Bolt",
    "PROPER(D3)": "3M Tape", 'PROPER("o\'neil-éa")': "O'Neil-Éa", 'D6="WEISSBIER"': True,
    'COUNTIF(D1:D6,"weissbier")': 1,
    'XMATCH("weissbier",D1:D6)': 6, 'MATCH("weissbier",D1:D6,0)': "#N/A", 'ROWS(UNIQUE({"æ";"AE"}))': 1,
    'FIND("",D2,3)': 3, 'SEARCH("~*","a*b")': 2, 'TEXTJOIN({"-","+"},,C1:C5)': "2-4+8-16", 'HYPERLINK("x",D2)': "Bolt",
    'NUMBERVALUE("1.250,5",",",".")': 1250.5, 'ADDRESS(2,3,,,"My plan")': "'My plan'!$C$2",
    'TEXTBEFORE(D4,"/")': "SKU", 'TEXTAFTER(D4,"/",-1)': "red", 'TEXTBEFORE(D4,"/",2)': "SKU/77",
    'TEXTAFTER(D4,"u")': "#N/A", 'TEXTAFTER(D4,"u",,1)': "/77/red", 'TEXTBEFORE(D2,"/",,,1)': "Bolt",
    'TEXTAFTER(D2,"/",,,,"none")': "none", 'TEXTBEFORE(D3:D4,{" ","/"})': [["3m"], ["SKU"]],
    'TEXTSPLIT(D4,"/")': [["SKU", "77", "red"]], 'TEXTSPLIT("a,b;c",",",";")': [["a", "b"], ["c", "#N/A"]],
    'TEXTSPLIT("a,,b",,",",TRUE)': [["a"], ["b"]],
    # Formats
    'TEXT(E1,"yyyymm")': "202601", 'TEXT(E1+0.76,"ddd h:mm AM/PM")': "Mon 6:14 PM", 'TEXT(1.5,"[h]:mm")': "36:00",
    'TEXT(12345.678,"0.00E+00")': "1.23E+04", 'TEXT(1234567,"0.0,,\\M")': "1.2M", 'TEXT(-0.2,"0")': "0",
    'TEXT(-5,"#,##0_);(#,##0)")': "(5)", 'TEXT(1234,"00-00-00")': "00-12-34", 'TEXT(2.5,"0")': "3",
    'TEXT(1/3,"General")': "0.333333333", 'TEXT(D2,"0;0;0;<@>")': "<Bolt>", 'TEXT(-1,"d")': "#VALUE!",
    'TEXT(C5,"yyyy-mm-dd")': "1900-01-00", 'TEXT(0.5,"[Red]#.00")': ".50", 'TEXT(3,"[$€-407]0.00")': "€3.00",
    # Logic
    'OR(B1>9,"")': False, 'XOR("",B1>1)': True, 'AND("x")': "#VALUE!", 'AND("false",TRUE)': False,
    'SWITCH(C5,"",1,FALSE,2,0,3)': 3,
    # The functions that were once an add-in
    "QUOTIENT(D5,2)": "#VALUE!", "ISODD(D5)": "#VALUE!", "MROUND(3,TRUE)": "#VALUE!", "EOMONTH(E1,D5)": "#VALUE!",
    "WORKDAY(E1,D5)": "#VALUE!", "EDATE(E1,)": "#N/A", "WORKDAY(E1,1,)": 46028, "YEARFRAC(1/0,E1,5)": "#NUM!",
    # Empty arguments
    "PRODUCT(C1:C2,)": 8, "COUNTA(C1:C2,)": 3, "LOG(8,)": "#NUM!", "CEILING.MATH(2.5,)": 3, "WEEKDAY(E1,)": "#NUM!",
    # References and lookups
    'SUM(INDIRECT("B01:B03"))': 45, "SUM(OFFSET(B2,0,0,2,0.9))": 40, "SUM(OFFSET(B5,0,0,-2,1))": 80,
    'XLOOKUP("^SKU/[0-9]+",D1:D4,B1:B4,"none",3)': 35, "XLOOKUP(25,B1:B4,C1:C4,0,0,2)": 8, "XMATCH(30,B:B,1,2)": 4,
    "VLOOKUP(1,B1:C4,1/0)": "#DIV/0!", "INDEX(B1:C4,-1)": "#VALUE!", "INDEX({2,3;4,5},{2})": 4,
    "CHOOSECOLS(B1:C1,{1,2;2,1})": "#VALUE!", "WRAPROWS(B1:B3,2,0)": [[5, 15], [25, 0]],
    "WRAPCOLS(B1:B3,2)": [[5, 25], [15, "#N/A"]], "EXPAND(B1:B2,,2,0)": [[5, 0], [15, 0]],
    # Which error comes first
    "LARGE(1/{0,1},NA())": "#N/A", "SUMPRODUCT(1/{0,1},B1:B3)": "#DIV/0!", "SUMPRODUCT(D2,2)": "#VALUE!",
    # Dates
    "YEAR(C5)": 1900, "DAY(C5)": 0, "DAY(60)": 29, "DATE(1900,3,1)": 61, "DATE(99,1,1)": 36161, "EOMONTH(1,1)": 59,
    "DATE(2026.5,1.7,5.9)": 46027, "WEEKDAY(E1,17)": 2, "YEAR(-1)": "#NUM!", '"2026-01-05 18:00"+0': 46027.75,
    'COUNTIF(E1:E2,">2026-01-05")': 1, 'TIMEVALUE("06:00")': 0.25, "SECOND(0.999999)": 0, "WORKDAY(E1,-2.5)": 46022,
    "NETWORKDAYS.INTL(E1,E1+13,11)": 12, 'NETWORKDAYS.INTL(E1,E2,"1111111")': 0, "WORKDAY.INTL(E1,1,8)": "#NUM!",
    # Statistics and finance
    "GROWTH(C1:C4,B1:B4,45)": 32, "TREND(B1:B5,,{6,7})": [[55, 65]], "LINEST(B1:B5)": [[10, -5]],
    "BINOM.DIST(1,4,0.5,TRUE)": 0.3125, "POISSON.DIST(0,0,FALSE)": 1, "LCM(6,8)": 24, "QUARTILE(B1:B5,4.5)": 45,
    "MODE(B1:B5,15)": 15, "MODE.SNGL(B1:B5)": "#N/A", "MODE.MULT({3,1,1,3,2})": [[3], [1]],
    "PERCENTRANK(C1:C4,8)": 0.666, "PERCENTRANK.INC(C1:C4,6)": 0.5, "PERCENTRANK.EXC(C1:C4,4)": 0.4,
    "FREQUENCY(B1:B5,{30,10})": [[2], [1], [2]], "VAR(1E9+B1:B5)": 250, "AGGREGATE(19,6,B1:B5,1)": 10,
    "XNPV(0.1,F1:F2,E1:E2)": 1100 / 1.1 ** (364 / 365) - 1000, "XIRR(F1:F2,E1:E2)": 1.1 ** (365 / 364) - 1,
    "RATE(1,0,F1,F2)": 0.1, "IRR({-100,60,72})": 0.2, "IRR(B1:B5)": "#NUM!",
}  # fmt: skip


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    return results(tmp_path_factory.mktemp("functions"), CELLS, RIGHT)


def _close_to(cell):
    return cell if isinstance(cell, str) else pytest.approx(cell, rel=1e-11, abs=0)


@pytest.mark.parametrize("formula", RIGHT, ids=lambda formula: formula[:60])
def test_right(calculated, formula):
    rows, problem = calculated[formula]
    expected = RIGHT[formula] if isinstance(RIGHT[formula], list) else [[RIGHT[formula]]]
    assert problem is None
    assert rows == [list(map(_close_to, row)) for row in expected]
