"""Made-up sales under the headers that tills and shop systems write."""
# ruff: noqa: E501

import csv

import numpy as np
import pytest

from tests.tables.histories import clock, lines, notes, read

# Two loaves at 4, a bun at 1.50, and the next day a loaf at 3.
SOLD = [("Loaf", "01-13", 2, 4), ("Bun", "01-13", 1, 1.5), ("Loaf", "01-14", 1, 3)]
EXPORTS = {
    "Square": """
        Date,Time,Time Zone,Category,Item,Qty,Price Point Name,SKU,Gross Sales,Discounts,Net Sales,Tax,Transaction ID,Event Type,Unit,Count
        2025-01-13,09:05:00,London,Bread,Loaf,2.0,Regular,,$8.00,$0.00,$8.00,$0.64,a,Payment,ea,2
        2025-01-13,09:05:00,London,Bread,Bun,1.0,Regular,B1,$1.50,$0.00,$1.50,$0.12,a,Payment,ea,1
        2025-01-14,17:30:00,London,Bread,Loaf,1.0,Regular,,$4.00,-$1.00,$3.00,$0.24,b,Payment,ea,1""",
    "Shopify orders": """
        Name,Financial Status,Paid at,Subtotal,Total,Discount Amount,Created at,Lineitem quantity,Lineitem name,Lineitem price,Lineitem compare at price,Lineitem sku,Cancelled at,Lineitem discount
        #1,paid,2025-01-15 10:00:00 -0500,9.50,14.50,0.00,2025-01-13 09:05:00 -0500,2,Loaf,4.00,5.00,L1,,0.00
        #1,,,,,,,1,Bun,1.50,,B1,,0.00
        #2,paid,2025-01-15 10:00:00 -0500,3.00,8.00,0.00,2025-01-14 17:30:00 -0500,1,Loaf,4.00,5.00,L1,,1.00""",
    "Toast": """
        Location,Order Id,Order #,Sent Date,Order Date,Item Id,SKU,Menu Item,Gross Price,Discnt,Net Price,Qty,Void?
        High St,1,1,1/13/25 9:09 AM,1/13/25 9:05 AM,400,,Loaf,8.00,0.00,8.00,2,False
        High St,1,1,1/13/25 9:09 AM,1/13/25 9:05 AM,401,,Bun,1.50,0.00,1.50,1,False
        High St,2,2,1/14/25 5:39 PM,1/14/25 5:30 PM,400,,Loaf,4.00,1.00,3.00,1,False""",
    "SumUp": """
        Account,Date,Time,Type,Transaction ID,Receipt Number,Quantity,Description,Currency,Price (Gross),Price (Net),Tax,Tax rate
        x,13.01.25,09:05,Sales,a,1,2,Loaf,CHF,8.80,8.00,0.80,10%
        x,13.01.25,09:05,Sales,a,1,1,Bun,CHF,1.65,1.50,0.15,10%
        x,14.01.25,17:30,Sales,b,2,1,Loaf,CHF,3.30,3.00,0.30,10%""",
    "Zettle": """
        Date,Time,Receipt number,Staff,Name,Variant,SKU,Quantity,Price (GBP),Discount (GBP),Final price (GBP)
        2025-01-13,09:05,1,A,Loaf,,L1,2,8.00,0,8.00
        2025-01-13,09:05,1,A,Bun,,B1,1,1.50,0,1.50
        2025-01-14,17:30,2,A,Loaf,,L1,1,4.00,-1.00,3.00""",
    "Lightspeed": """
        Date,Receipt Number,Line Type,Customer Name,Quantity,Subtotal,Sales Tax,Discount,Total,Paid,Details,Status,Sku
        2025-01-13 09:05:00,1,Sale,,3,9.5,0.95,0,10.45,,2 X Loaf + 1 X Bun,CLOSED,
        2025-01-13 09:05:00,1,Sale Line,,2,8,0.8,0,8.8,,Loaf,,L1
        2025-01-13 09:05:00,1,Sale Line,,1,1.5,0.15,0,1.65,,Bun,,B1
        2025-01-13 09:05:00,1,Payment,,,,,,,10.45,Cash,,
        2025-01-14 17:30:00,2,Sale,,1,3,0.3,1,3.3,,1 X Loaf,CLOSED,
        2025-01-14 17:30:00,2,Sale Line,,1,3,0.3,1,3.3,,Loaf,,L1""",
    "Clover": """
        Line Item Date,Order ID,Item ID,Item Name,Item Revenue,Total Discount,Item Total,Refunded
        13-Jan-2025 09:05 AM EST,a,X,Loaf,4.00,0,4.00,false
        13-Jan-2025 09:05 AM EST,a,X,Loaf,4.00,0,4.00,false
        13-Jan-2025 09:05 AM EST,a,Y,Bun,1.50,0,1.50,false
        14-Jan-2025 05:30 PM EST,b,X,Loaf,4.00,-1.00,3.00,false""",
    "Loyverse in Spanish": """
        Fecha,Número de recibo,Tipo de recibo,Artículo,Cantidad,Ventas brutas,Descuentos,Ventas netas,Costo de los bienes
        13/1/2025 9:05 a. m.,1,Venta,Loaf,2,8,0,8,3
        13/1/2025 9:05 a. m.,1,Venta,Bun,1,1.5,0,1.5,0.5
        14/1/2025 5:30 p. m.,2,Venta,Loaf,1,4,1,3,1.5""",
    "WooCommerce": """
        Order Number,Order Status,Order Date,Order Total Amount,SKU,Item #,Item Name,Quantity (- Refund),Item Cost,Discount Amount
        1,Completed,2025-01-13 09:05,14.5,L1,1,Loaf,2,4,
        1,Completed,2025-01-13 09:05,14.5,B1,2,Bun,1,1.5,
        2,Processing,2025-01-14 17:30,8,L1,1,Loaf,1,3,1""",
    "Odoo": """
        Order Reference,Order Date,Status,Total,Order Lines/Product,Order Lines/Quantity,Order Lines/Unit Price,Order Lines/Subtotal
        S1,2025-01-13 09:05:00,Sales Order,10.45,Loaf,2,4,8
        ,,,,Bun,1,1.5,1.5
        S2,2025-01-14 17:30:00,Sales Order,3.3,Loaf,1,3,3""",
    "SAP in German": """
        Faktura;Fakturadatum;Uhrzeit;Material;Fakturierte Menge;ME;Nettowert;Währung
        9001;13.01.2025;09:05:00;Loaf;2,000;ST;8,00;EUR
        9001;13.01.2025;09:05:00;Bun;1,000;ST;1,50;EUR
        *;;;;3,000;ST;9,50;EUR
        9002;14.01.2025;17:30:00;Loaf;1,000;ST;3,00;EUR
        Gesamtergebnis;;;;4,000;ST;12,50;EUR""",
    "a French till": """
        Date de vente;Heure;Désignation;Qté;Montant HT;Montant TTC
        lun. 13 janv. 2025;9h05;Loaf;2;8,00 €;8,44 €
        lun. 13 janv. 2025;9h05;Bun;1;1,50 €;1,58 €
        mar. 14 janv. 2025;17h30;Loaf;1;3,00 €;3,17 €""",
    "Online Retail": """
        InvoiceNo,StockCode,Description,Quantity,InvoiceDate,UnitPrice,CustomerID,Country
        536365,85123A,Loaf,2,1/13/2025 9:05,4,17850,France
        536365,71053,Bun,1,1/13/2025 9:05,1.5,17850,France
        536366,85123A,Loaf,1,1/14/2025 17:30,3,,France""",
}  # fmt: skip


@pytest.mark.parametrize("system", EXPORTS)
def test_an_export_is_read_with_no_setting(system):
    history = read(EXPORTS[system])
    if system == "Clover":  # a line for each unit
        assert lines(history) == [("Loaf", "01-13", 1, 4)] * 2 + SOLD[1:]
    else:
        assert (lines(history), notes(history)) == (SOLD, "")
    assert clock(history)[-2:] == ["09:05", "17:30"]
    assert not history.prices_include_tax


def test_a_setting_beats_what_is_known_of_an_export():
    assert read(EXPORTS["Shopify orders"], "item=[Lineitem sku]").names.tolist() == ["L1", "B1"]
    assert read(EXPORTS["SumUp"], "revenue=[Price (Gross)]").price.tolist() == [4.4, 1.65, 3.3]


def test_a_cancelled_order_is_left_out_with_all_its_lines():
    more = """
        #3,paid,,5.5,5.5,0.5,2025-01-14 18:00:00 -0500,1,Loaf,4.00,,L1,2025-01-14 19:00:00 -0500,0
        #3,,,,,,2025-01-14 18:00:00 -0500,1,Bun,1.50,,B1,,0
        #4,refunded,,5.5,5.5,0,2025-01-14 18:00:00 -0500,1,Loaf,4.00,,L1,,0
        #4,,,,,,2025-01-14 18:00:00 -0500,1,Bun,1.50,,B1,,0"""
    history = read(EXPORTS["Shopify orders"] + more)
    assert lines(history) == SOLD
    assert notes(history).startswith("Left out 2 cancelled lines. Discounts on a whole order")


def test_an_item_with_only_cancelled_lines_is_named():
    assert notes(read("Item,Qty,Status\nLoaf,1,Paid\nBun,1,Void")) == 'Left out "Bun", as every line is cancelled.'


def test_a_void_takes_only_its_own_line():
    text = "Date,Order ID,Item,Qty,Net sales,Void\n2025-01-13,1,Loaf,1,4,x\n2025-01-13,1,Loaf,2,8,"
    assert lines(read(text)) == SOLD[:1]


@pytest.mark.parametrize(
    "refund", ["-1,-$4.00,", "1,$4.00,Refund", "-1,$4.00,", "1,($4.00),", "1-,4.00-,", "-1,-4,Refunded", "1,4,Retoure"]
)
def test_a_refund_takes_a_unit_back_however_it_is_signed(refund):
    history = read(f"Date,Time,Item,Qty,Net Sales,Type\n2025-01-13,9:00,Loaf,2,$8.00,\n2025-01-13,9:30,Loaf,{refund}")
    assert (history.quantity.tolist(), history.price.tolist(), history.revenue.tolist()) == ([2, -1], [4, 4], [8, -4])


def test_variants_are_items_of_their_own():
    rows = ["Latte,Small,3", "Latte,Large,4", "Bun,Regular,1", "latte,small,3"]
    text = "Date,Item,Price Point Name,Net Sales,Qty\n" + "".join(f"2025-01-13,{row},1\n" for row in rows)
    assert read(text).names.tolist() == ["Latte / Small", "Latte / Large", "Bun"]
    assert read(text, "item=[Item]").names.tolist() == read(text, "variant=none").names.tolist() == ["Latte", "Bun"]


def test_a_line_for_no_item_spoils_nothing():
    history = read(EXPORTS["Square"] + "\n2025-01-14,18:00:00,London,None,,1.0,,,$5.00,$0.00,$5.00,$0.00,c,Payment,,1")
    assert (lines(history), notes(history)) == (SOLD, "Left out 1 line for no item, first in row 5.")


def test_a_code_that_some_items_lack_yields_to_their_names():
    assert read("SKU,Product,Units\n,Loaf,2\nB1,Bun,1").names.tolist() == ["Loaf", "Bun"]


@pytest.mark.parametrize("subtotal", [",Total {0},{1}", ",{0} Total,{1}", "{0} Total,,{1}", "2025-01-13,Subtotal,{1}"])
def test_subtotals_are_not_sales(subtotal):
    rows = ["2025-01-13,Bun,1,1.5", subtotal.format("Bun", "1,1.5"), "2025-01-13,Colgate Total,2,8"]
    rows += ["2025-01-14,Colgate Total,1,3", subtotal.format("Colgate", "3,11"), "2025-01-14,Bun,1,1.5"]
    history = read("\n".join(["Date,Item,Qty,Net sales", *rows]))
    assert (history.names.tolist(), history.quantity.tolist()) == (["Bun", "Colgate Total"], [1, 2, 1, 1])


def test_times_in_utc_are_pointed_out():
    history = read("created_at,Item,Qty\n2025-01-13T09:05:00Z,Loaf,2\n2025-01-14T17:30:00.250Z,Loaf,1")
    assert clock(history) == ["09:05", "17:30"]
    assert "The times are UTC" in notes(history)


def test_the_till_file_has_the_known_totals(corpus):
    with (corpus / "sales" / "till.csv").open() as file:
        history = read(list(csv.reader(file)))
    milk = history.item == history.names.tolist().index("Milk")
    assert (history.count, clock(history)[0]) == (10, "13:22")
    assert notes(history) == "Demand is that of all stores together; for each alone, set by_store=yes."
    assert (history.quantity[milk].sum(), history.revenue[milk].sum()) == pytest.approx((13_043, 15_602.59))
    assert np.isfinite(history.day).all()


@pytest.mark.parametrize(
    "header",
    [
        "Datum,Tid,Kvittonummer,Namn,Variant,Antal,Pris (SEK),Slutpris (SEK)",
        "Datum,Zeit,Belegnummer,Name,Variante,Menge,Preis (EUR),Endpreis (EUR)",
        "Datum,Zeit,Transaktionsnummer,Beschreibung,Typ,Menge,Preis (brutto),Preis (netto)",
        "date_order,Time,name,lines/full_product_name,state,lines/qty,lines/price_unit,lines/price_subtotal",
        "Datum,Tijd,Bon,Omschrijving,Kassa,Aantal,Btw,Omzet",
        "Data,Ora,Scontrino,Prodotto,Cassa,Quantità,Iva,Importo",
    ],
)
def test_tills_in_their_own_languages(header):
    history = read(f"{header}\n2025-01-13,09:05,1,Loaf,,2,9,8\n2025-01-14,10:15,2,Loaf,,1,4,3")
    assert lines(history) == [("Loaf", "01-13", 2, 4), ("Loaf", "01-14", 1, 3)]
