"""Runs one case of the sweep, as in: rows=2000 k=100 groups=12 areas delta=0.2"""

import argparse
from dataclasses import fields

from benchmarks.sweep.cases import Corner
from benchmarks.sweep.watching import watch


def main() -> None:
    names = ", ".join(field.name for field in fields(Corner))
    parser = argparse.ArgumentParser(prog="python -m benchmarks.sweep", description=__doc__)
    parser.add_argument("words", nargs="+", help=f"NAME=VALUE, or a switch's NAME, of: {names}")
    parser.add_argument("--limit", type=float, default=60, help="CPU seconds")
    arguments = parser.parse_args()
    try:
        corner = Corner.parse(arguments.words)
    except (KeyError, ValueError) as error:
        parser.error(f"cannot read {error}. The names are: {names}.")
    seen = watch(corner, arguments.limit)
    print(f"{corner}\nOutcome: {seen.outcome}\nCPU time: {seen.seconds:.1f} s")
    print(f"Longest silence: {seen.silence:.1f} s, in the stage “{seen.silent_stage}”")
    print("Most time is in:", " > ".join(seen.busiest))


if __name__ == "__main__":
    main()
