"""How long the heaviest requests hold up the jobs that run beside them."""
import concurrent.futures
import contextlib
import os
import random
import shutil
import sqlite3
import subprocess
import time

from chips import DF081A, MIB
from rig import clone_history, gang, heading, row
from stations import CONFIRMED

MILLION = 1_000_000
POOL = "/v1/serialPools/sn"


def beside_jobs(station, name, work):
    """Short jobs run one after another, each timed from its request to its result."""
    def timed(action):
        start = time.monotonic()
        action()
        return time.monotonic() - start

    def job():
        station.passes({"identify": {}}, sockets=["a1"])

    os.sync()
    with concurrent.futures.ThreadPoolExecutor() as threads:
        done = threads.submit(timed, work)
        longest_s = timed(job)
        while not done.done():
            longest_s = max(longest_s, timed(job))
    row(name, f"{done.result():.2f} s", f"{longest_s:.3f} s")


def fill_ledger(station):
    with contextlib.closing(sqlite3.connect(station.folder / "state/flashgang.db")) as database:
        database.execute(
            "WITH RECURSIVE numbers(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM numbers WHERE "
            f"n < {MILLION}) INSERT INTO serials (hex, serial, state, place, bytes, record) SELECT "
            "lower(hex('L1-' || n)), 'L1-' || n, 'WRITTEN', '', '', '{}' FROM numbers")
        database.commit()


def restore(station):
    station.stop()
    shutil.rmtree(station.folder / "state")
    subprocess.run([station.daemon, "--config", station.config, "--restore",
                    station.folder / "saved"], check=True, capture_output=True)
    station.start()


def holdups():
    heading("request", "its time", "longest job beside it")
    with gang(DF081A, 2) as station:
        def measure(name, work):
            beside_jobs(station, name, work)

        station.start().passes(station.write(b"firmware"))
        station.stop()
        clone_history(station, 100_000 // 2)
        fill_ledger(station)
        station.start().pool("count", format="{lot}-{n}")
        numbers = random.Random(1).sample(range(10**9), MILLION)
        serials = station.file("list.csv", "".join(f"SN{n:09}\n" for n in numbers))
        image = station.file("large.bin", os.urandom(256 * MIB))
        measure("none, for 3 s", lambda: time.sleep(3))
        measure("import 1,000,000 serials in random order",
                lambda: station.cli("pool", "import", "sn", serials))
        measure("list the pools", lambda: station.get("/v1/serialPools"))
        measure("search 100,000 units for an operator", lambda: station.get("/v1/units?operator=x"))
        measure("search 1,000,000 serials by state", lambda: station.get("/v1/serials?state=VOID"))
        measure("a draw that steps over 1,000,000 serials", lambda: station.passes(
            {"serialize": {"pool": "count", "lot": "L1"}}, sockets=["a2"], part=DF081A,
            **CONFIRMED))
        measure("back that store up", lambda: station.cli("backup", "saved"))
        restore(station)
        measure("resume the list, skipping 500,000",
                lambda: station.post(POOL + "/resume", {"skip": MILLION // 2}))
        measure("delete the list", lambda: station.call("DELETE", POOL))
        measure("add a 256 MiB image", lambda: station.cli("image", "add", image))
        newest = station.get("/v1/images")["images"][0]["id"]
        measure("delete it", lambda: station.call("DELETE", "/v1/images/" + newest))
