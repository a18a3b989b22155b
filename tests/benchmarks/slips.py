"""What one damaged line does to the sample shop's orders. Run `python -m tests.benchmarks.slips [COUNT]`."""

import sys
from collections import Counter

from tests.cases.damage import could_be_seen, draw, unexplained


def main(count):
    tried, missed = Counter(), Counter()
    for damage in map(draw, range(count)):
        kind = damage.table if could_be_seen(damage) else "stock, where no other table shows it"
        tried[kind] += 1
        missed[kind] += bool(unexplained(damage))
    print("| Damaged | Tried | An order moved, and the row was not named |\n|---|---|---|")
    for kind in sorted(tried):
        print(f"| {kind.capitalize()} | {tried[kind]} | {missed[kind]} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 400)
