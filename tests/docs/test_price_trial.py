"""The commands of docs/set-prices.md that take a simulated bakery from held prices through a trial."""

import csv
import shlex
from pathlib import Path

import numpy as np

from tests.docs.pages import assert_prints_what_it_shows, blocks, page
from tests.experiments.shops import Grocer, history
from xlinv import Result
from xlinv.cli import main

TEXT = page("set-prices", "Where no price can be set", "Did it work?")


def bakery():
    shop = Grocer(5, count=4)
    shop.names[:] = ["Baguette", "Brioche", "Rye loaf", "Seeded roll"]
    return shop


def write(name, table):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([list(table), *zip(*table.values(), strict=True)])


def test_from_held_prices_through_a_trial_to_new_ones(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shop, (shown, saved, judged, solved) = bakery(), blocks(TEXT, "console")
    write("items.csv", shop.items | {"Unit cost": shop.cost.round(2)})
    write("sales.csv", history(shop.sold, shop.price[:, None], shop.names))
    assert_prints_what_it_shows(shown, capsys)
    assert main(shlex.split(saved)[1:]) == 0

    with Path("trial.csv").open(newline="", encoding="utf-8") as file:
        item, first, last, price, *_ = zip(*list(csv.reader(file))[1:], strict=True)
    days = {"date": np.array(first, "datetime64[D]"), "until": np.array(last, "datetime64[D]")}
    write("sales.csv", shop.run(Result({"item": item, "price": np.array(price, float)} | days), 12))
    capsys.readouterr()
    assert_prints_what_it_shows(judged, capsys)
    assert main(shlex.split(solved)[1:]) == 0
    assert capsys.readouterr().out.count("optimal") == 4
