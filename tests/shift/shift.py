"""Plays seeded shifts against the real daemon, and checks four rules after each move.

A seed fixes the moves of one shift, apart from what follows on where exactly a kill falls.
"""
import argparse
import collections
import multiprocessing
import os
import pathlib
import sys
import tempfile
import time
import traceback

from chips import BIN
from floor import Floor
from judge import RULES, TRUE_PASS, Judge
from moves import Moves

MOVES_PER_SHIFT = 500
MOVES_SHOWN = 25
# A shift mostly waits for its chips.
SHIFTS_PER_CORE = 6
MEMORY = "/dev/shm" if os.access("/dev/shm", os.W_OK) else None


class Shift:
    def __init__(self, seed, rules):
        self.seed, self.judge = seed, Judge({*rules, TRUE_PASS})
        self.tally = collections.Counter()
        self.story, self.notes = [], []

    def note(self, words, outcome=None):
        self.notes.append(words)
        if outcome:
            self.tally["units", outcome] += 1

    def play(self, floor, count):
        moves = Moves(floor, self.judge, self.seed, self.note)
        while len(self.story) < count and not self.judge.broken:
            self.notes = []
            name = moves.make()
            self.story.append(f"{len(self.story) + 1:5} {name}: " + "\n        ".join(self.notes))
            self.tally["moves", name] += 1
            self.notes = []
            moves.crew.check()

    def report(self):
        broken = [f"BROKEN: {rule}: {words}" for rule, words in self.judge.broken]
        return "\n".join([f"The shift with the seed {self.seed} ended so:",
                          *self.story[-MOVES_SHOWN:], *self.notes, *broken, ""])


def play(seed, count=MOVES_PER_SHIFT, rules=RULES, daemon=BIN / "flashgangd"):
    """Plays to the first move that breaks a rule. Gives a report of that or None, and a tally."""
    shift = Shift(seed, rules)
    with tempfile.TemporaryDirectory(dir=MEMORY) as folder:
        floor = Floor(pathlib.Path(folder), daemon, ["present"] * (seed % 2))
        try:
            shift.play(floor, count)
        except Exception:
            shift.judge.broken.append(("the station answers", traceback.format_exc()))
        finally:
            floor.close()
    shift.tally.update(("broken", rule) for rule in {rule for rule, _ in shift.judge.broken})
    return shift.report() if shift.judge.broken else None, shift.tally


def play_packed(arguments):
    return play(*arguments)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("moves", type=int, nargs="?", default=100000)
    parser.add_argument("seed", type=int, nargs="?", default=0, help="that of the first shift")
    parser.add_argument("--rule", type=int, choices=range(1, len(RULES) + 1), help="only this one")
    parser.add_argument("--daemon", type=pathlib.Path, default=BIN / "flashgangd")
    options = parser.parse_args()
    rules = [RULES[options.rule - 1]] if options.rule else RULES
    shifts = [(options.seed + number, min(MOVES_PER_SHIFT, options.moves - done), rules,
               options.daemon.resolve())
              for number, done in enumerate(range(0, options.moves, MOVES_PER_SHIFT))]
    total, failures, began = collections.Counter(), 0, time.monotonic()
    with multiprocessing.Pool(SHIFTS_PER_CORE * multiprocessing.cpu_count()) as pool:
        for report, tally in pool.imap_unordered(play_packed, shifts):
            total += tally
            if report:
                failures += 1
                print(report, flush=True)
    for group in ("moves", "units", "broken"):
        counts = {name: count for (kind, name), count in total.most_common() if kind == group}
        print(f"{sum(counts.values())} {group}", *(f"{n} {name}" for name, n in counts.items()),
              sep="\n    ")
    print(f"{failures} of {len(shifts)} shifts failed, in {time.monotonic() - began:.0f} s")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
