"""The options of every command that works on many files. `xlinv.batch.run` takes them by the same names."""

import argparse


def add_options(parser: argparse.ArgumentParser) -> None:
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--jobs", type=_count, default=1, metavar="N", help="how many files to work on at once")
    how.add_argument("--scheduler", metavar="ADDRESS", help="do the work on this Dask cluster, which shares the files")


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1")
    return int(text)
