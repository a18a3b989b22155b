"""Planners' formulas, made by filling patterns with seeded values, for LibreOffice to calculate too.

LibreOffice takes TRUE for a number and "3" for no number, so those cases are in `test_excel_rules.py` instead, as
are the functions that it lacks or defines otherwise.
"""

import random
import re

ROWS = 24
_NAMES = ["Rye", "rye", "Bagel", "Brioche", "Scone", "Sourdough loaf", "Tart", "Bun 12", "Crème", "a*b", "SKU-001"]

# A: names; B: groups; C: prices; D: whole quantities; E: numbers, text and blanks; F: rising numbers;
# G: numbers and #N/A; H: dates; I: sorted words; J: falling numbers.
PATTERNS = """
{x}+{y} | {x}-{y} | {x}*{y} | {x}/{y} | {p}^{s} | {x}^{k} | -{x}^2 | {x}% | {x}+{y}*{p}-{k}/{p} | {t}*2 | {e}+1
{x}={y} | {x}<>{y} | {x}<{y} | {x}>={y} | {t}={t} | {t}<>{t} | {w}<{w} | {w}>={w} | {e}="" | {e}=0 | {e}>1 | {t}>{x}
{t}&{t} | {t}&" "&{m} | {e}&"" | CONCATENATE({t},"-",{k}) | CONCAT(A1:A{r},{k}) | TEXTJOIN(", ",TRUE,E1:E{r})
TEXTJOIN("/",FALSE,A1:B{r}) | ABS({x}) | SIGN({x}) | SQRT({x}) | EXP({s}) | LN({x}) | LOG10({p}) | LOG({p}) | LOG({p},2)
POWER({p},{s}) | PI()*{x} | INT({x}) | TRUNC({x}) | TRUNC({x},{d}) | ROUND({x},{d}) | ROUND({m}*{m},2) | ROUND({m}/2,2)
ROUNDUP({x},{d}) | ROUNDDOWN({x},{d}) | ROUNDUP({m}*100,0) | ROUNDDOWN({m}*{k},2) | MROUND({m},{step}) | MOD({x},{k})
CEILING({m},{step}) | FLOOR({m},{step}) | CEILING({x},{k}) | FLOOR({x},{k}) | CEILING({k}*{step},{step})
FLOOR({k}*{step},{step}) | CEILING.MATH({x}) | FLOOR.MATH({x}) | CEILING.MATH({x},{step}) | FLOOR.MATH({x},{step})
CEILING.MATH({x},{step},1) | FLOOR.MATH({x},{step},1) | MOD({k},-{k}) | MOD({m},1) | QUOTIENT({x},{k}) | NORM.S.INV({q})
NORMSINV({q}) | NORM.INV({q},{x},{p}) | NORM.S.DIST({s},TRUE) | NORM.S.DIST({s},FALSE) | NORMSDIST({s})
NORM.DIST({s},1,{k},TRUE) | NORM.DIST({s},1,{k},FALSE) | PMT({q}/10,{k},{p}) | PV({q}/10,{k},{x},{p},1)
FV({q}/10,{k},{x}) | PMT(0,{k},{p},{x}) | NPV({q},C1:C{r},{x}) | NPV({q},E1:E{r}) | SUM({R}) | SUM({R},{x},{R})
SUM(C:C) | SUM(C{r}:F{r}) | SUMSQ({R}) | AVERAGE({R}) | MIN({R}) | MAX({R}) | MAX({R},{x}) | MEDIAN({R})
PRODUCT(E1:E{r}) | STDEV({R}) | STDEV.S({R}) | STDEV.P({R}) | STDEVP({R}) | VAR({R}) | VAR.S({R}) | VAR.P({R})
VARP({R}) | COUNT({R}) | COUNT(A:H) | COUNTA({R}) | COUNTA(E:E) | COUNTBLANK({R}) | COUNTBLANK(E1:E5000)
LARGE({R},{k}) | SMALL({R},{k}) | RANK(D{r},D1:D24) | RANK.EQ(C{r},C1:C24,1) | RANK(F{r},F:F,0) | PERCENTILE({R},{q})
PERCENTILE.INC({R},{q}) | QUARTILE({R},{n}) | QUARTILE.INC({R},{n}) | SLOPE(C1:C24,D1:D24) | SLOPE(E1:E24,F1:F24)
INTERCEPT(C1:C{r},F1:F{r}) | CORREL(C1:C{r},E1:E{r}) | RSQ(C1:C{r},F1:F{r}) | FORECAST({x},C1:C24,F1:F24)
FORECAST.LINEAR({x},D1:D24,F1:F24) | SUBTOTAL({total},C1:C{r}) | SUBTOTAL(100+{total},E1:E24)
AGGREGATE({total},6,G1:G24) | AGGREGATE(14,6,G1:G24,{k}) | AGGREGATE(15,6,C1:C24,{k}) | AGGREGATE(12,6,G1:G24)
AGGREGATE(16,6,G1:G24,{q}) | SUMIF({tested},{V}) | SUMIF(C1:C24,">"&{m}) | SUMIF(B:B,{g},C:C) | SUMIF(B1:B24,{g},C1)
AVERAGEIF({tested},{V}) | COUNTIF({tested}) | COUNTIF(B:B,{g}) | COUNTIF(E1:E5000,"") | COUNTIF(B1:B5000,"<>"&{g})
COUNTIFS({tested},{tested}) | SUMIFS({V},{tested}) | SUMIFS({V},{tested},{tested}) | AVERAGEIFS({V},{tested},{tested})
MAXIFS({V},{tested}) | MINIFS({V},{tested},{tested}) | SUMIFS(C:C,H:H,">="&H{r},H:H,"<"&EDATE(H{r},3))
SUMIFS(G1:G24,B1:B24,{g}) | SUMPRODUCT(C1:C{r},D1:D{r}) | SUMPRODUCT(E1:E24,D1:D24)
SUMPRODUCT((B1:B24={g})*C1:C24*D1:D24) | SUMPRODUCT(G1:G24) | SUMPRODUCT(--(C1:C24>{m}),D1:D24)
SUMPRODUCT(ROUND(C1:C24*{q},{d})) | SUMPRODUCT(ABS(C1:C24-{m})) | SUMPRODUCT(LEN(A1:A{r}))
SUMPRODUCT(1/COUNTIF(B1:B{r},B1:B{r})) | SUMPRODUCT(SUMIFS(C1:C24,B1:B24,B1:B{r})) | SUMPRODUCT(CEILING(C1:C24,{step}))
SUMPRODUCT(--ISNUMBER(SEARCH("r",A1:A{r}))) | SUMPRODUCT((MONTH(H1:H24)={k})*D1:D24) | SUMPRODUCT(C1:D{r}*F1:F{r})
SUMPRODUCT((LEFT(A1:A24,1)="B")*1) | SUMPRODUCT(--(MOD(ROW(C1:C24),{k})=0),C1:C24) | SUMPRODUCT(LARGE(C1:C24,{{1,2,3}}))
!SUM(IF(B1:B24={g},C1:C24)) | !MAX(IF(B1:B24={g},C1:C24*D1:D24,0)) | !SUM(IFERROR(G1:G24,0))
!SUM(COUNTIF(B1:B{r},B1:B{r})) | !SUM(LEN(A1:A{r})) | !MEDIAN(IF(D1:D24>{k},C1:C24))
!SUM(IF(ISNUMBER(E1:E24),E1:E24*2,0)) | !SUM(IFNA(G1:G24,{x})) | !INDEX(A1:A24,MATCH(1,(B1:B24={g})*(D1:D24>{k}),0))
!SUM(SUMIF(B1:B24,{{"north","south"}},C1:C24)) | !TEXTJOIN(",",TRUE,IF(D1:D24>{k},A1:A24,""))
!SMALL(IF(B1:B24={g},ROW(B1:B24)),{n}+1) | !SUM(TRANSPOSE(C1:C3)*D1:D3) | !SUM(ROUNDUP(D1:D24/{k},0))
!SUM(VLOOKUP(A1:A{r},A1:D24,4,FALSE)) | !SUM(MATCH(B1:B{r},B1:B24,0)) | !SUM(INT(C1:C24))
VLOOKUP({t},A1:H24,{k},FALSE) | VLOOKUP({t},A:D,3,0) | VLOOKUP({x},F1:H24,3) | VLOOKUP(F{r},F1:H24,3,TRUE)
VLOOKUP({w},I1:J24,2) | IFERROR(VLOOKUP({k},D1:F24,3,FALSE),"none") | HLOOKUP(A1,A1:D24,{k},FALSE)
MATCH({wild},A1:A24,0) | MATCH({t},A1:A24,0) | MATCH({x},F1:F24) | MATCH({x},F:F,1) | MATCH({x},J1:J24,-1)
MATCH(C{r},A{r}:H{r},0) | MATCH({k},E1:E24,0) | MATCH(MAX(C1:C24),C1:C24,0) | INDEX(C1:C24,{k}) | INDEX(A1:H24,{r},{k})
INDEX(A1:H1,{n}+1) | SUM(INDEX(C1:F24,0,{n}+1)) | SUM(INDEX(C1:D24,{r},0)) | SUM(C1:INDEX(C1:C24,{r}))
INDEX(C:C,MATCH({t},A:A,0)) | LOOKUP({x},F1:F24,C1:C24) | LOOKUP({x},F1:H24) | LOOKUP(2,1/(B1:B24={g}),C1:C24)
LOOKUP({m},{{0,10,50}},{{"low","mid","high"}}) | LOOKUP(1E+300,F:F) | SUM(OFFSET(C1,{n},0,{k},2)) | OFFSET(A1,{r}-1,{n})
INDIRECT("C"&{r}) | SUM(INDIRECT("S!C1:D"&{r})) | ROWS(A1:C{r}) | COLUMNS(A1:C{r}) | ROW(B{r}) | COLUMN(F{r})
IF({x}>{y},{t},{x}) | IF({k}-2,"a","b") | IF(G{r}>1,1,2) | IFERROR({x}/{n},"-") | IFNA(G{r},0) | IFNA(1/{n},0)
IFS({x}>10,"a",{x}>0,"b") | SWITCH({n},1,"one",2,"two","many") | SWITCH({g},"north",1) | CHOOSE({n},"a","b",C1)
AND({x}>0,{y}>0) | OR({x}>0,{y}>0,{k}=1) | XOR({x}>0,{y}>0) | NOT({x}>0) | AND(D1:E{r}) | N({e}) | IF(TRUE(),1,NA())
IF(FALSE(),1,NA()) | ISNUMBER({e}) | ISTEXT({e}) | ISNONTEXT({e}) | ISBLANK({e}) | ISERROR(G{r}) | ISNA(G{r})
ISERR(1/{n}) | ISLOGICAL({x}>0) | LEN({t}) | LEFT({t}) | LEFT({t},{n}) | RIGHT({t},{k}) | MID({t},{k},{n}) | UPPER({t})
LOWER({t}) | PROPER({t}) | TRIM("  "&{t}&"   x ") | SUBSTITUTE({t},"e","") | SUBSTITUTE({t},"o","0",{k}) | FIND("e",{t})
FIND("o",{t},{k}) | SEARCH("R",{t}) | SEARCH("o?",{t}) | SEARCH("È",{t}) | EXACT({t},{t}) | REPT("x",{n}) | CHAR(64+{k})
VALUE("{k}.5") | VALUE("{k}%") | TEXT({x},{format}) | TEXT({x}*1000,{format}) | TEXT({s}/10,{format})
TEXT({m}/2,{format}) | TEXT({t},"0.0") | TEXT(H{r},{dates}) | YEAR(H{r}) | MONTH(H{r}) | DAY(H{r}+{q}) | WEEKDAY(H{r})
WEEKDAY(H{r},2) | WEEKDAY(H{r},3) | WEEKNUM(H{r},21) | ISOWEEKNUM(H{r}) | DAYS(H{r},H1) | DATE(2020+{k},{r}-5,{r}*2-6)
EDATE(H{r},{r}-12) | EOMONTH(H{r},{r}-12) | YEAR(TODAY()) | YEAR(NOW())
EVEN({x}) | ODD({x}) | ISEVEN({x}) | ISODD({x}) | NORMINV({q},{x},{p}) | NORMDIST({s},1,{k},TRUE)
POISSON.DIST({n},{m},FALSE) | POISSON.DIST({k}*60,{p}*5,TRUE) | GEOMEAN(C1:C{r}) | GEOMEAN(F1:F{r}) | HARMEAN(C1:C{r})
AVEDEV(C1:E{r}) | DEVSQ(C1:E{r},{x}) | SUMXMY2(C1:C24,F1:F24) | REPLACE({t},{k},{n},"x") | CLEAN({t}&CHAR({k}+8))
ADDRESS({r},{r}*30,{n}+1) | INDIRECT(ADDRESS({r},3)) | MATCH("zzzz",A:A)
NETWORKDAYS(H{r},H1) | NETWORKDAYS(H{r}-{k},H{r}+{r},H1:H30) | WORKDAY(H{r},{r}-12) | WORKDAY(H{r}-{k},{r}-6,H1:H30)
DATEDIF(H1,H{r},"d") | DATEDIF(H{r}-{r}*{k}*9,H{r},"m") | DATEDIF(H{r},EDATE(H{r},{k}*12)-{n},"Y")
DATEDIF(H{r},EOMONTH(H{r},{k}),"M") | DATEVALUE("2026-0{k}-2{k}") | POISSON({r},{p},TRUE)
SIN({x}) | COS({x}) | TAN({s}) | ASIN({q}) | ACOS({q}) | ATAN({x}) | ATAN2({p},{x}) | RADIANS({x}) | DEGREES({s})
FACT({r}) | COMBIN({r}+8,{k}) | PERMUT({r}+8,{k}) | GCD({r}*6,{k}*4) | LCM({r},{k},{k}) | CEILING.PRECISE({x},{step})
FLOOR.PRECISE({x},-{step}) | ISO.CEILING({x}) | SKEW(C1:D{r},1) | KURT(C1:D{r},1,2) | TRIMMEAN(C1:C24,{q})
PERCENTILE.EXC(C1:C24,0.1+{q}*0.8) | QUARTILE.EXC(C1:C24,{n}) | RANK.AVG(D{r},D1:D24) | STANDARDIZE({x},{y},{p})
COVAR(C1:C{r},F1:F{r}) | COVARIANCE.P(C1:C24,E1:E24) | COVARIANCE.S(C1:C24,D1:D24) | PEARSON(C1:C24,D1:D24)
STEYX(C1:C24,F1:F24) | SUMX2MY2(C1:C{r},D1:D{r}) | SUMX2PY2(C1:C{r},D1:D{r}) | !SUM(TREND(C1:C24,F1:F24,{x}))
!SUM(GROWTH(C1:C24,,{k})) | !INDEX(LINEST(F1:F24,C1:D24,TRUE,TRUE),{n}+2,1+MOD({k},2)) | !SUM(LOGEST(C1:C24,F1:F24))
!SUM(LINEST(F1:F24,C1:D24,FALSE)) | !SUM(MMULT(TRANSPOSE(C1:D{r}),F1:F{r})) | MDETERM(C1:D2) | !SUM(MINVERSE(C1:D2))
!INDEX(FREQUENCY(C1:C24,{{10,30,50}}),{n}+1) | BINOMDIST({k},{r}+8,{q},FALSE) | BINOM.DIST({k},{r}+8,{q},TRUE)
BINOM.INV({r}*9,{q},0.951) | CRITBINOM({r},{q},0.333) | NEGBINOMDIST({r},{k},{q}) | NEGBINOM.DIST({r},{k},{q},TRUE)
HYPGEOMDIST({n},{k}+3,{r}+3,60) | HYPGEOM.DIST({n},{k}+3,{r}+3,60,TRUE) | EXPONDIST({p},{q},FALSE) | GAMMA({m}/9)
EXPON.DIST({k},{q},TRUE) | WEIBULL({k},{q}*3,{p},FALSE) | WEIBULL.DIST({k},{q}*3,{p},TRUE) | GAMMALN({p})
GAMMADIST({p},{k},{m},FALSE) | GAMMA.DIST({p},{k},{m},TRUE) | GAMMAINV({q},{k},{p}) | GAMMA.INV({q},{p},{k})
BETADIST({q},{k},{r}) | BETA.DIST({k},{k},{r},FALSE,0,9) | BETAINV({q},{k},{r},1,5) | BETA.INV({q},{k},{r})
LOGNORMDIST({p},{s},{k}) | LOGNORM.DIST({p},{s},{k},FALSE) | LOGINV({q},{s},{q}) | LOGNORM.INV({q},{s},{k})
T.DIST({s},{r},FALSE) | T.DIST({s},{r},TRUE) | T.DIST.RT({s},{r}) | T.DIST.2T({q}*3,{r}) | TDIST({q}*3,{r},1)
T.INV({q},{r}) | T.INV.2T({q},{r}) | TINV({q},{k}) | CHISQ.DIST({k},{r},FALSE) | CHISQ.DIST.RT({k},{r})
CHIDIST({p},{r}) | CHISQ.INV({q},{r}) | CHISQ.INV.RT({q},{r}) | CHIINV({q},{k}) | F.DIST({q}*4,{k},{r},FALSE)
F.DIST({q}*4,{k},{r},TRUE) | F.DIST.RT({q}*4,{k},{r}) | FDIST({k},{k},{r}) | F.INV({q},{k},{r}) | FINV({q},{k},{r})
F.INV.RT({q},{k},{r}) | CONFIDENCE({q},{p},{r}) | CONFIDENCE.NORM({q},{p},{r}) | CONFIDENCE.T({q},{p},{r}+1)
GAMMALN.PRECISE({q}) | IPMT({q}/9,{k},{r}+8,{p}) | IPMT({q}/9,{k},{r}+8,{p},{x},1) | PPMT({q}/9,{k},{r}+8,{p},{x})
CUMIPMT({q}/9,{r}+8,{p},1,{k},1) | CUMPRINC({q}/9,{r}+8,{p},{k},9,0) | NPER({q}/99,-{k},{p}) | RATE({r}+9,-{k},{k}*8)
MIRR({{-90,30,-5,80}},{q},{q}) | EFFECT({q},{k}) | NOMINAL({q},{k}) | RRI({k},{p},{m}) | SLN({p},{k},{r})
YEARFRAC(H1,H{r},{n}+1) | YEARFRAC(H{r},H2) | DAYS360(H1,H{r}) | DAYS360(H1,H{r},TRUE) | HOUR(H{r}+{q})
MINUTE({k}/96) | SECOND({r}/1728) | 24*TIME({r}-1,{k},{r}) | NETWORKDAYS.INTL(H{r}-{r},H{r}+{k},{n}+{n}+1,H1:H9)
WORKDAY.INTL(H{r},{r}-12,11+{n},H1:H24) | NETWORKDAYS.INTL(H{r},H1,"0101001") | DATEDIF(H{r}-{r}*{k}*9,H{r},"ym")
FIXED({x}*99,{n}) | CODE({t}) | UNICODE({t}) | UNICHAR(200+{r}) | T({e})
"""

_FORMATS = """0 | 0.0 | 0.00 | 000 | #,##0 | #,##0.00 | 0% | 0.0% | 0.0# | $#,##0.00 | +0.0%;-0.0% | +0%;-0%;0% | 0.00 €
#,##0;(#,##0) | +#,##0;-#,##0;""none"" | 0.0"" days"" | £0"""
_DATES = "yyyy-mm-dd | d mmm yyyy | dd/mm/yy | mmmm | ddd | dddd, d mmmm | mmm-yy | m/d/yyyy | YYYY-MM"


def _split(text):
    return re.split(r" \| |\n", text.strip())


def data(seed):
    draw = random.Random(seed)
    rising = sorted(round(draw.uniform(-40, 90), draw.choice((0, 1))) for _ in range(ROWS))
    words = sorted("".join(draw.choices("abcde", k=3)) for _ in range(ROWS))
    cells = {}
    for row in range(1, ROWS + 1):
        line = (
            draw.choice(_NAMES),
            draw.choice(("north", "south", "North", "east")),
            round(draw.uniform(0.5, 90), 2),
            draw.randint(0, 9),
            draw.choice((None, "n/a", 0, 2, 3.5, -7, draw.randint(1, 9))),
            rising[row - 1],
            draw.choice(("#N/A", *(round(draw.uniform(-5, 50), 1) for _ in range(7)))),
            draw.choice((45291, 45351, 45657, 46022, draw.randint(43000, 47000), draw.randint(43000, 47000))),
            words[row - 1],
            100 - 6 * row - draw.random(),
        )
        cells |= {f"{column}{row}": cell for column, cell in zip("ABCDEFGHIJ", line, strict=True) if cell is not None}
    return cells


def formulas(seed, each):
    """`each` formulas from every pattern. One that starts with `!` is an array formula."""
    draw = random.Random(seed)

    def row():
        return draw.randint(1, ROWS)

    def number():
        return draw.choice(
            (f"F{row()}", f"({round(draw.uniform(-99, 99), draw.randint(0, 4))})", "2.5", "(-0.125)", "0")
        )

    def tested():
        return draw.choice((
            f'B1:B24,B{row()}', f'B1:B24,"<>"&B{row()}', f'D1:D24,D{row()}', f'D1:D24,"{row() % 9}"', 'E1:E24,"<>"',
            f'C1:C24,"{draw.choice(("<", ">", "<=", ">=", "=", "<>"))}"&C{row()}', 'E1:E24,">0"', 'E1:E24,"n/a"',
            'E1:E24,"<>0"', 'E1:E24,0', 'A1:A24,"b*"', 'A1:A24,"*e"', 'A1:A24,"???"', 'A1:A24,"<>s*"', 'A1:A24,"a~*b"',
            f'A1:A24,A{row()}', f'I1:I24,">"&I{row()}', 'G1:G24,">10"', 'E1:E24,""', 'A1:A24,"*È*"', 'A1:A24,"CRÈME"',
        ))  # fmt: skip

    makers = {
        "x": number,
        "y": number,
        "p": lambda: f"C{row()}",
        "m": lambda: f"{draw.randint(1, 9999) / 100}",
        "s": lambda: f"({round(draw.uniform(-3, 3), 2)})",
        "q": lambda: f"{draw.randint(1, 99) / 100}",
        "k": lambda: str(draw.randint(1, 8)),
        "n": lambda: str(draw.randint(0, 3)),
        "d": lambda: str(draw.randint(-1, 3)),
        "step": lambda: draw.choice(("0.05", "0.1", "0.25", "0.5", "1", "6", "12")),
        "total": lambda: str(draw.randint(1, 11)),
        "t": lambda: draw.choice((f"A{row()}", f"A{row()}", '"no such"')),
        "w": lambda: draw.choice((f"I{row()}", '"Cab"', '"a"')),
        "wild": lambda: draw.choice(('"b*"', '"*LOAF"', '"?art"', '"a~*b"', '"z*"', '"CRÈ*"', '"cr?me"')),
        "g": lambda: draw.choice((f"B{row()}", '"SOUTH"', '"west"')),
        "e": lambda: f"E{row()}",
        "R": lambda: draw.choice((f"C1:C{row()}", f"E1:E{row()}", "C1:E24", f"G1:G{row()}", "A1:A5")),
        "V": lambda: draw.choice(("C1:C24", "E1:E24", "F1:F24")),
        "tested": tested,
        "format": lambda: f'"{draw.choice(_split(_FORMATS))}"',
        "dates": lambda: f'"{draw.choice(_split(_DATES))}"',
    }

    def filled(pattern):
        pattern = pattern.replace("{r}", str(row()))
        return re.sub(r"\{(\w+)\}", lambda hole: makers[hole[1]](), pattern).replace("{{", "{").replace("}}", "}")

    return list(dict.fromkeys(filled(pattern) for pattern in _split(PATTERNS) for _ in range(each)))
