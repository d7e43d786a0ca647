"""Seeded faults in a job that writes, provisions, boots and locks a board.

The judge is the board itself, which looks at its chip each time that its reset is let go.
"""
import argparse
import collections
import http.client
import multiprocessing
import pathlib
import random
import sys
import tempfile
import time

from boards import Board, Provider, pieces
from chips import DF081A, KIB, random_bytes
from stations import CONFIRMED, Station, span, wait_for

FAULTS = {"kill": "kill_in", "power dip": "dip_in", "pull": "pull_in", "ioctl error": "error_in",
          "flipped bit in": "flip_in", "full disk": "full_in", "dead board": None}
OLD, NEW, KEY = random_bytes(8 * KIB, 1), random_bytes(8 * KIB, 2), random_bytes(64, 3)
KEY_AT = 16 * KIB
RUNS_PER_STATION = 100


class Bench:
    def __init__(self, station, board):
        self.station, self.board, self.chip = station, board, board.chip
        board.on_start = self.start_board
        station.start().pin_port()
        self.steps = [station.write(NEW), {"provision": {"provider": "p", **span(KEY_AT, KIB)}},
                      {"boot": {"timeoutSeconds": 120, "expect": "up", "reject": "panic"}},
                      {"lockdown": span(0, 64 * KIB)}]
        self.found, self.counts = [], collections.Counter()
        self.label, self.is_dead, self.has_booted = "no fault", False, False

    def check(self, holds, broken):
        if not holds:
            self.found.append(f"{broken}: {self.label}")

    def is_new(self):
        return self.chip.cells(0, len(NEW)) == NEW and self.chip.cells(KEY_AT, len(KEY)) == KEY

    def start_board(self):
        is_old = self.chip.cells(0, KEY_AT + KIB) == OLD.ljust(KEY_AT + KIB, b"\xff")
        self.check((is_old or self.is_new()) and not self.chip.has_weak_cells,
                   "half an image boots")
        self.has_booted |= self.is_new() and not self.is_dead
        self.board.print(b"panic\n" if self.is_dead else b"up\n")

    def finish(self, name):
        """Sees the job to its end, through a restart or a full disk."""
        station = self.station
        body = station.body(*self.steps, part=DF081A, requestId=name, **CONFIRMED)
        while True:
            try:
                status, job = station.request("POST", "/v1/jobs", body)
                if status == 200:
                    job = station.get(f"/v1/jobs/{job['id']}?wait=0.1")
                    if job["state"] not in ("QUEUED", "RUNNING"):
                        self.disarm()
                        self.board.state()
                        self.error = job["units"][0].get("error")
                        return job["state"]
                station.control.is_full = 0
            except (OSError, http.client.HTTPException):
                assert station.process.wait(10) == -9, station.log()[-2000:]
                station.start()

    def disarm(self):
        for name in [*filter(None, FAULTS.values()), "is_full"]:
            setattr(self.station.control, name, 0)

    def attempt(self, name):
        state = self.finish(name)
        wait_for(lambda: self.board.lived == len(self.board.outputs()))
        self.chip.reinsert()
        time.sleep(0.011)
        is_locked = self.chip.send("35000000", 1) == "ff"
        self.check(not is_locked or self.has_booted, "a board is locked that never booted")
        self.check(state != "PASSED" or (self.is_new() and is_locked), "false PASS")
        return state

    def change_board(self):
        self.chip.insert()
        self.chip.poke(OLD)
        self.has_booted = False

    def play(self, seeds):
        control = self.station.control
        self.change_board()
        control.points = control.messages = control.writes = 0
        assert self.attempt("measure") == "PASSED"
        spans = {"kill": control.points, "full disk": control.writes, None: control.messages}
        for seed in seeds:
            draw = random.Random(seed)
            fault = draw.choice(["kill", *FAULTS])
            self.label, self.is_dead = f"seed {seed}, {fault}", not FAULTS[fault]
            self.change_board()
            control.flip_bit = draw.randrange(1 << 20)
            if FAULTS[fault]:
                setattr(control, FAULTS[fault], draw.randint(1, spans.get(fault, spans[None])))
            state = self.attempt(f"{seed}-1")
            self.counts[state] += 1
            self.is_dead = False
            if state != "PASSED":
                self.check(self.attempt(f"{seed}-2") == "PASSED", f"second try: {self.error}")
            self.check(self.board.state()["state"] == "RUNNING", "a good board is held")


def play(seeds):
    """Gives what was found broken, and the outcomes of the first tries."""
    with tempfile.TemporaryDirectory() as folder, \
            Provider(lambda request: pieces((KEY_AT, KEY))) as provider:
        station = Station(pathlib.Path(folder))
        station.sections["provider p"] = provider.section
        board = Board(station, "reset", "enable", speed=2, reset_delay_ms=0).with_console()
        try:
            bench = Bench(station, board)
            bench.play(seeds)
        finally:
            board.close()
            station.close()
    return bench.found, bench.counts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0, help="that of the first run")
    options = parser.parse_args()
    seeds = range(options.seed, options.seed + options.runs)
    with multiprocessing.Pool(2 * multiprocessing.cpu_count()) as pool:
        results = pool.map(play, [seeds[at:at + RUNS_PER_STATION]
                                  for at in range(0, len(seeds), RUNS_PER_STATION)], 1)
    found = [line for lines, _ in results for line in lines]
    print(dict(sum((counts for _, counts in results), collections.Counter())))
    print(*found, f"{len(seeds)} runs, {len(found)} broken promises", sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())
