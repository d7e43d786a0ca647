"""What the benchmark's sections share."""
import contextlib
import os
import pathlib
import sqlite3
import statistics
import tempfile
import time

from chips import DF081A, random_bytes
from stations import Station

CLOCK_HZ = 30_000_000


@contextlib.contextmanager
def scratch():
    """On the build's disk, since the system's temporary folder may be in memory."""
    with tempfile.TemporaryDirectory(dir=os.environ["FLASHGANG_BIN"]) as folder:
        yield pathlib.Path(folder).resolve()


@contextlib.contextmanager
def gang(part=DF081A, count=1, buses=1, lanes=1, gpio=False, **keys):
    with scratch() as folder:
        station = Station(folder)
        keys = {"speed": 100, "clock_hz": CLOCK_HZ, "lanes": lanes, **keys}
        for number in range(count):
            if gpio:
                station.add_gang(1, part, number % buses, **keys)
            else:
                station.add(part, bus=number % buses, **keys)
        station.image = random_bytes(station.chips["a1"].size)
        station.image_path = station.file("image.bin", station.image)
        try:
            yield station
        finally:
            station.close()


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def cpu_s(process):
    fields = pathlib.Path(f"/proc/{process.pid}/stat").read_text().rsplit(")")[-1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def memory_mib(process, kind="RssAnon"):
    """Private memory by default. A mapped image is the page cache's."""
    status = pathlib.Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split(kind + ":")[1].split()[0]) / 1024


def median_ms(action, after=lambda result: None, runs=41):
    durations = []
    for _ in range(runs):
        start = time.monotonic()
        result = action()
        durations.append((time.monotonic() - start) * 1000)
        after(result)
    return statistics.median(durations)


def stored_id(station, unit):
    with contextlib.closing(sqlite3.connect(station.folder / "state/flashgang.db")) as database:
        return database.execute("SELECT unique_id FROM units WHERE seq = ?", [unit]).fetchone()[0]


def clone_history(station, jobs):
    """Copies the rows of the one job that the store has."""
    with contextlib.closing(sqlite3.connect(station.folder / "state/flashgang.db")) as database:
        for table, fresh in [
            ("jobs", {"seq": "n", "id": "lower(hex(randomblob(6)))", "request_id": "hex(n)"}),
            ("units", {"seq": "NULL", "job": "n", "unique_id": "lower(hex(randomblob(64)))",
                       "serial": "printf('FG-%07d', 8 * (n - 1) + seq)",
                       "lot": "printf('LOT-%04d', n / 500)", "operator": "'Operator ' || (n % 7)"}),
        ]:
            columns = [column[1] for column in database.execute(f"PRAGMA table_info({table})")]
            database.execute(
                f"WITH RECURSIVE numbers(n) AS (VALUES (2) UNION ALL SELECT n + 1 FROM numbers "
                f"WHERE n < {jobs}) INSERT INTO {table} SELECT "
                f"{', '.join(fresh.get(name, name) for name in columns)} "
                f"FROM numbers CROSS JOIN (SELECT * FROM {table} LIMIT 8)")
        database.commit()
    os.sync()
