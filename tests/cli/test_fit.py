import json

import pytest

from xlinv.cli import main

WEEKS = [("2,00", "400"), ("2,50", "256"), ("4,00", "100"), ("1,25", "1.024")] * 4  # 1600/P²


@pytest.fixture
def history(tmp_path):
    path = tmp_path / "history.csv"
    lines = [f"007;{week};{price};{units};0;1,20" for week, (price, units) in enumerate(WEEKS, 1)]
    path.write_text("\n".join(["Artikel;Week;Price;Units;Ad spend;Unit cost", *lines]), encoding="utf-16")
    return path


def test_chosen_outputs_as_json(history, capsys):
    options = ["--set", "item=[Artikel]", "--outputs", "item, Price elasticity, cost_elasticity", "--format", "json"]
    assert main(["fit", str(history), *options]) == 0
    output = capsys.readouterr()
    assert json.loads(output.out) == [{"item": "007", "price_elasticity": pytest.approx(2), "cost_elasticity": None}]
    assert not output.err


def test_solve_reads_what_fit_writes(history, tmp_path, capsys):
    fitted = str(tmp_path / "fitted.csv")
    assert main(["fit", str(history), "--set", "item=[Artikel]", "-o", fitted]) == 0
    settings = "ordering_cost=0.000001; interest_rate=0.0001%; deterioration_rate=0"
    assert main(["solve", fitted, "--set", settings, "--format", "json"]) == 0
    (plan,) = json.loads(capsys.readouterr().out)
    assert (plan["item"], plan["price"]) == ("007", pytest.approx(2 * 1.2, rel=1e-4))


def test_an_item_that_is_not_fitted_gives_status_1(tmp_path, capsys):
    (tmp_path / "flat.csv").write_text("Price,Units\n" + "2,10\n" * 8 + "2,many\n")
    assert main(["fit", str(tmp_path / "flat.csv")]) == 1
    assert '"Units" is "many"' in capsys.readouterr().err


def test_a_row_split_by_a_thousands_separator_is_not_misread(tmp_path, capsys):
    (tmp_path / "split.csv").write_text("Price,Units\n" + "2,400\n2.5,256\n4,100\n1.25,1,024\n" * 3)
    assert main(["fit", str(tmp_path / "split.csv")]) == 1
    assert "Row 5 and 2 other rows: It has more fields than the header" in capsys.readouterr().err


def test_an_unknown_setting_gives_status_2(history, capsys):
    assert main(["fit", str(history), "--set", "perod=week"]) == 2
    assert "Did you mean Period?" in capsys.readouterr().err
