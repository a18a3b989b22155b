"""Formulas that LibreOffice can't vouch for. The expected values follow from Excel's documented rules."""

import pytest

from tests.xlsx.books import results

_ROWS = [
    ("Rye", "north", 4.5, 10, "007", True),
    ("bagel", "south", 1.2, 30, 7, None),
    ("Tart", "North", 6.0, 20, "n/a", 2),
    ("Scone", "east", 2.5, 20, None, "3"),
]
CELLS = {f"{c}{r}": cell for r, row in enumerate(_ROWS, 1) for c, cell in zip("ABCDEF", row, strict=True)}
CELLS |= {"G1": 1, "G2": "=NA()", "G3": 5, "G4": "=1/0", "H1": "1,250", "H2": "Éclair", "H3": "=1+1"}
CELLS |= {"I1": "Nan", "I2": "12-345", "I3": "Rye ", "I4": "5 kg", "J1": 1e-14, "J2": 2e-14, "J3": 3e-14}

RIGHT = {
    # Types
    "F4+1": 4, "F1+1": 2, "F2+1": 1, '"5%"*2': 0.1, "A1+1": "#VALUE!", '""+1': "#VALUE!", "F4=3": False, "F1=1": False,
    "F2=0": True, 'F2=""': True, "F2=FALSE": True, '"a">9': True, 'TRUE>"z"': True, '"É"="é"': True, "F2": 0,
    "SUM(F1:F4)": 2, 'SUM("3",TRUE)': 4, "SUM(F4)": 0, "COUNT(F1:F4)": 1, 'COUNT("3",TRUE,"x",NA())': 2,
    "AVERAGE(F1:F4)": 2, "MAX(A1:A4)": 0, "AVERAGE(A1:A4)": "#DIV/0!", "SUM(G1:G4)": "#N/A", "SUM(G3:G4)": "#DIV/0!",
    "COUNTA(E1:G4)": 10, "AND(A1:A4)": "#VALUE!", 'IF("true",1,2)': 1, 'IF("x",1,2)': "#VALUE!", "IF(FALSE,1)": False,
    "IF(TRUE,,1)": 0, 'F1&""': "TRUE", "ISNUMBER(TRUE)": False, "SUMPRODUCT(--(D1:D4>10))": 3,
    "SUMPRODUCT(D1:D4>10)": 0, "SUMPRODUCT(C1:C4,D1:D3)": "#VALUE!", "SUMPRODUCT(C:C,D1:D500)": "#VALUE!",
    "0^0": "#NUM!", "2^3^2": 64, "1E308*10": "#NUM!", '"a""b"&"{}"': 'a"b{}', '"="&H3': "=2", 'LEN("a"&CHAR(10))': 2,
    "GEOMEAN(D1:D4,0)": "#NUM!", "SUM(--ISEVEN(+D1:D4))": 4, "AVERAGE(D1:D4,)": 16, "MIN(,D1:D4)": 0,
    "COUNT(D1:D4,)": 5, "AND(F1,)": False, "ROUND(C1,)": 5, "FV(0,2,,-7)": 7, "N(D2)": 30,
    # Fifteen digits
    "0.1+0.2=0.3": True, "0.1+0.2-0.3": 0, '(0.1+0.2)&""': "0.3", '1/3&""': "0.333333333333333", "ROUND(2.675,2)": 2.68,
    "ROUND(1.005,2)": 1.01, "ROUND(-2.5,0)": -3, "FLOOR(0.3,0.1)": 0.3, "CEILING(0.1*3,0.1)": 0.3, "FLOOR(-2.5,2)": -4,
    "CEILING(-2.5,2)": -2, "CEILING(-2.5,-2)": -4, "CEILING(2.5,-2)": "#NUM!", "INT(4.35*100)": 435,
    "1+7*2^-52-1": 0, "1+8*2^-52-1": 2**-49,
    "WEEKNUM(DATE(2024,12,31))": 53, "WEEKNUM(DATE(2023,1,1),2)": 1, "WEEKNUM(DATE(2023,1,2),2)": 2,
    # Criteria
    "COUNTIF(E1:E4,7)": 2, 'COUNTIF(E1:E4,"7")': 2, 'COUNTIF(E1:E4,"007")': 2, 'COUNTIF(E1:E4,">5")': 1,
    "COUNTIF(F1:F4,TRUE)": 1, "COUNTIF(F1:F4,1)": 0, "COUNTIF(D1:D4,F2)": 0, 'COUNTIF(E1:E4,"*")': 2,
    'COUNTIF(G1:G4,"#N/A")': 1, "COUNTIF(G1:G4,NA())": 1, 'COUNTIF(G1:G4,"<>#N/A")': 3, 'COUNTIF(E:E,"")': 1_048_573,
    'SUMIF(B1:B4,"north",G1:G3)': 6, 'SUMIF(B1:B3,"south",G1:G3)': "#N/A", 'SUMIF(B1:B4,"east",G1:G4)': "#DIV/0!",
    'SUMIF(G1:G4,">0")': 6, 'SUMIFS(C1:C4,B1:B3,"north")': "#VALUE!", 'MAXIFS(G1:G4,B1:B4,"north")': 5,
    'SUMPRODUCT((B:B="north")*1,D:D)': 30, 'COUNTIF(I1:I4,"nan")': 1, 'COUNTIF(I1:I4,"12-345")': 1,
    'COUNTIF(I1:I4,"rye")': 0, 'COUNTIF(I1:I4,"rye ")': 1, 'COUNTIF(I1:I4,"<>inf")': 4, "COUNTIF(J1:J3,J2)": 1,
    'COUNTIF(J1:J3,">0")': 3, 'COUNTIF(#REF!,"x")': "#REF!", 'COUNTIF(I1:I4,"5 kg")': 1, 'COUNTIF(G1:G4,"*")': 0,
    "J1=J2": False, "J1<J2": True,
    'SUMPRODUCT(--(E:E=""))': 1_048_573, "SUMPRODUCT(C:D*2+$D$1)": 20_971_708.4, "SUMPRODUCT(1/D:D)": "#DIV/0!",
    # Lookups
    'LOOKUP("zzzz",E1:E4,D1:D4)': 20, "VLOOKUP(F2,{0,5;100,4},2)": 5, "MATCH(F2,{3,0},0)": 2,
    "MATCH(J2,J1:J3,0)": 2, "XMATCH(J2,J1:J3)": 2, "RANK(J1,J1:J3)": 3, "MATCH(0,J1:J3,0)": "#N/A",
    "MATCH(1+1E-13,G1:G3,0)": "#N/A", "COUNTIF(G1:G3,1+1E-13)": 0, 'MATCH("rye",I1:I4,0)': "#N/A",
    "MATCH(7,E1:E4,0)": 2, 'MATCH("7",E1:E4,0)': "#N/A", "MATCH(F2,E1:E4,0)": "#N/A", "MATCH(1,A1:B2,0)": "#N/A",
    'VLOOKUP("scone",A1:E4,5,FALSE)&"x"': "x", 'VLOOKUP("rye",A1:B4,3,FALSE)': "#REF!", 'VLOOKUP("tart",A1:C4,3,)': 6,
    'VLOOKUP("tart",A1:D4,{3,4},FALSE)': [[6, 20]], "INDEX(C1:C4,{4;1})": [[2.5], [4.5]],
    "INDEX({1,2;3,4},2)": [[3, 4]], 'XLOOKUP("TART",A1:A4,C1:C4)': 6, 'XLOOKUP("x",A1:A4,C1:C4)': "#N/A",
    'XLOOKUP("x",A:A,C:C,"none")': "none", 'XLOOKUP(NA(),A1:A4,C1:C4,"none")': "#N/A",
    'XLOOKUP("tart",A1:A4,C1:D4)': [[6, 20]], "XLOOKUP(20,D1:D4,A1:A4,,0,-1)": "Scone",
    "XLOOKUP(3,C1:C4,A1:A4,,-1)": "Scone", "XLOOKUP(3,C1:C4,A1:A4,,1)": "Rye", 'XLOOKUP(1,C1:C4,A1:A4,"no",-1)': "no",
    'XLOOKUP("s*",A1:A4,C1:C4,0)': 0, 'XLOOKUP("s*",A1:A4,C1:C4,0,2)': 2.5,
    'XLOOKUP("north",A1:D1,A3:D4)': [["North"], ["east"]], 'XLOOKUP({"rye";"x"},A1:A4,D1:D4,0)': [[10], [0]],
    'XLOOKUP("rye",A1:A4,C1:C3)': "#VALUE!", "XMATCH(25,D1:D4,-1)": 3,
    'XLOOKUP(1,(B1:B4="north")*(D1:D4>10),A1:A4)': "Tart", "XMATCH(F2,E1:E4)": 4, 'XMATCH("éclair",H1:H3)': 2,
    'SUM(XLOOKUP("bagel",A1:A4,D1:D4):XLOOKUP("scone",A1:A4,D1:D4))': 70, "XMATCH(TRUE,C1:C4>5)": 3,
    "LARGE(J1:J3,2)": 2e-14, "MAX(J1:J3)": 3e-14, "SIGN(J1)": 1, "1/J1": 1e14, "IF(J1,1,2)": 1, "MOD(J3,J2)": 1e-14,
    "ROUNDUP(J1,2)": 0.01, "CEILING(1+1E-13,1)": 2, "INT(1-1E-13)": 0, "ROUND(0.5-1E-13,0)": 0,
    "ROUNDDOWN(1-1E-13,0)": 0, "STDEV(J1:J3)*1E14": 1, "CORREL(J1:J3,J1:J3)": 1, "SLOPE(J1:J3,J1:J3)": 1,
    "MATCH(J2,J1:J3)": 2, 'COUNTIF(E1:E4,"<>7")': 3,
    # Arrays
    "C1:C2*{1,10}": [[4.5, 45], [1.2, 12]], "D1:D3+D1:D2": [[20], [60], ["#N/A"]], "ROUND(C1:C2,0)": [[5], [1]],
    "F1:F2": [[True], [0]], 'IF(D1:D2>10,A1:A2,"-")': [["-"], ["bagel"]], "IFERROR(G1:G2,0)": [[1], [0]],
    "CHOOSE({1,2},A1:A2,C1:C2)": [["Rye", 4.5], ["bagel", 1.2]], "ROW(A2:A3)": [[2], [3]],
    "LARGE(D1:D4,{1,2})": [[30, 20]], 'FILTER(A1:A4,B1:B4="north")': [["Rye"], ["Tart"]],
    "FILTER(A1:A4,D1:D4>99)": "#CALC!", 'FILTER(A1:A4,D1:D4>99,"no")': "no", "FILTER(A1:C1,{1,0,1})": [["Rye", 4.5]],
    "FILTER(A1:A4,G1:G4>0)": "#N/A", "FILTER(A1:A4,D1:D3>0)": "#VALUE!",
    "SORT(A1:A4)": [["bagel"], ["Rye"], ["Scone"], ["Tart"]],
    "SORT(C1:D4,2,-1)": [[1.2, 30], [6, 20], [2.5, 20], [4.5, 10]], "SORT(F1:F4,1,-1)": [[True], ["3"], [2], [0]],
    "SORT({3,1,2},,,TRUE)": [[1, 2, 3]], "SORT(G1:G3)": [[1], [5], ["#N/A"]],
    "SORTBY(A1:A4,D1:D4,-1,C1:C4,1)": [["bagel"], ["Scone"], ["Tart"], ["Rye"]],
    "INDEX(SORTBY(A1:A4,C1:C4),1)": "bagel", "UNIQUE(B1:B4)": [["north"], ["south"], ["east"]],
    "UNIQUE(D1:D4,,TRUE)": [[10], [30]], "ROWS(UNIQUE({1;TRUE;1}))": 2, "SEQUENCE(2,2,10,5)": [[10, 15], [20, 25]],
    "SUM(SEQUENCE(200,200))": 800_020_000, "TRANSPOSE(D1:D2)": [[10, 30]], "TAKE(A1:D4,1,-2)": [[4.5, 10]],
    "DROP(A1:D4,3,2)": [[2.5, 20]], "DROP(D1:D4,-3)": 10, "DROP(D1:D4,4)": "#CALC!",
    "CHOOSECOLS(A1:D1,-1,1)": [[10, "Rye"]], "CHOOSEROWS(D1:D4,{2,1})": [[30], [10]], "CHOOSECOLS(A1:D1,5)": "#VALUE!",
    'HSTACK(D1:D2,"x")': [[10, "x"], [30, "#N/A"]], "VSTACK(C1:D1,C2:D2)": [[4.5, 10], [1.2, 30]],
    "TOCOL(F2:G3,3)": [[2], [5]], "TOROW(C1:D2,0,TRUE)": [[4.5, 1.2, 10, 30]], "_xlfn.SINGLE({7,8})": 7,
    "LET(_xlpm.x,C1:C4,_xlpm.y,SUM(_xlpm.x),_xlpm.y/ROWS(_xlpm.x))": 3.55, "SUM(S:T!D1)": 11, "IF(TRUE,1,NOSUCH())": 1,
}  # fmt: skip

REPORTED = {
    "NOSUCH(1)": "does not calculate the function NOSUCH",
    "IFERROR(NOSUCH(1),0)": "does not calculate the function NOSUCH",
    "ISERROR(MYMACRO(A1))": "does not calculate the function MYMACRO",
    "IFERROR(nosuchname,0)": "not defined",
    "IFERROR([1]Rates!B2,0)": "another workbook",
    'SUMIF(D1:D4,">0",G1:G4)': "no answer",
    "IFERROR(Nowhere!A1,0)": 'no sheet "Nowhere"',
    "IFERROR(SUM(Nothing[Price]),0)": "names a Table",
    "MATCH(0.1+0.2,{0.1,0.3})": "all but equal",
    "RAND()": "RAND",
    "SUM(--ISEVEN(D1:D4))": "which Excel refuses",
    "_xlfn.BYROW(C1:D4,_xlfn.LAMBDA(_xlpm.r,SUM(_xlpm.r)))": "BYROW",
    "H1*2": "regional settings",
    'COUNTIF(D1:D4,">1/2/2024")': "regional settings",
    'H2<"F"': "regional settings",
    "MATCH(25,D1:D4)": "not sorted",
    'VLOOKUP("Scone",A1:C4,3)': "not sorted",
    'TEXT(1.5,"# ?/?")': "format",
    'TEXT(1.5,"0,00")': "format",
    '1E+200&""': "into text",
    "AVERAGE(IF(D1:D4>0,E1:E4))": "blanks",
    "SUM(A1:C2 B1:D3)": "cannot read",
    "CORREL(,D1:D4)": "empty argument",
    "IRR({-100,230,-132})": "several rates",
    "XIRR({-100,90},{46000,46365})": "XIRR of a loss",
    "LINEST(C1:C4,D1:D4*{1,2})": "collinear",
    "MINVERSE({1,2;2,4})": "singular",
    "BINOM.INV(1,0.5,0.5)": "very step",
    'AND("1",TRUE)': "number as text",
    'XMATCH("(a+)+b",A1:A4,3)': "regular expression",
    "XMATCH(20,D1:D4,0,2)": "not sorted",
    "SORT(G1:G4)": "several kinds of error",
    "TAN(PI()/2)": "right angle",
    "CHAR(200)": "Windows and Mac",
    '" 2026-03-01"+0': "regional settings",
    "SUM(N(D1:D4))": "N of several cells",
    'INDIRECT(" D1")': "INDIRECT",
    "SUBTOTAL(9,D1:D4,T!D1)": "several sheets",
    "ROUND(1)": "with 1 argument",
    "SUM(SEQUENCE(1000000,10000))": "past the limit",
}


@pytest.fixture(scope="module")
def calculated(tmp_path_factory):
    return results(tmp_path_factory.mktemp("rules"), CELLS, [*RIGHT, *REPORTED], T={"D1": 1})


def _as_shown(rows):
    return [[f"{cell:.15g}" if type(cell) in (int, float) else repr(cell) for cell in row] for row in rows]


@pytest.mark.parametrize("formula", RIGHT)
def test_right(calculated, formula):
    rows, problem = calculated[formula]
    expected = RIGHT[formula] if isinstance(RIGHT[formula], list) else [[RIGHT[formula]]]
    assert problem is None
    assert _as_shown(rows) == _as_shown(expected)


@pytest.mark.parametrize("formula", REPORTED)
def test_reported(calculated, formula):
    rows, problem = calculated[formula]
    assert REPORTED[formula] in (problem or "")
    assert rows == [[0]]  # as XlsxWriter left it
