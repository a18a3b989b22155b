"""Measure xlinv and its peers in one run, and print a Markdown table. Exits with 1 if a target is missed."""

import argparse
import sys

from tests.benchmarks import (
    bakery_chain,
    chains,
    filling,
    forecast,
    formulas,
    history,
    morning,
    mornings,
    ordering,
    planner,
    portfolio,
    released,
    shelf_model,
    solving,
    workbooks,
)

BENCHMARKS = {
    "free": solving.free,
    "limited": solving.limited,
    "rounded": solving.rounded,
    "together": portfolio.shared_limits,
    "risk": solving.risk,
    "growth": solving.growth,
    "value": solving.one_value,
    "ga": solving.genetic,
    "history": history.from_files,
    "spill": workbooks.spill,
    "filled": workbooks.filled_down,
    "rows": workbooks.growth,
    "lookups": filling.growth,
    "planner": planner.one_edit,
    "morning": morning.commands,
    "morning-calc": morning.in_calc,
    "start": solving.start_up,
    "forecast": forecast.speed,
    "forecast-error": forecast.accuracy,
    "forecast-stores": forecast.many_stores,
    "holidays": bakery_chain.accuracy,
    "order-holidays": forecast.orders_with_holidays,
    "order": ordering.speed,
    "chain": chains.speed,
    "order-loss": ordering.losses,
    "order-ratios": mornings.speed,
    "shelf": shelf_model.speed,
    "shelf-loss": shelf_model.accuracy,
    "closed-loop": mornings.closed_loop,
    "formulas": formulas.growth,
    "released": released.no_slower,
}


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    names = parser.parse_args().names or BENCHMARKS
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")
    print("| Work | xlinv | Beside | Ratio | Target |\n|---|---|---|---|---|")
    all_met = True
    for name in names:
        for row in BENCHMARKS[name]():
            print(f"| {' | '.join(row[:-1])}{'' if row.met else ': **missed**'} |", flush=True)
            all_met &= row.met
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())
