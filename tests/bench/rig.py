"""What the benchmark's sections share."""
import contextlib
import os
import pathlib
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
def gang(part=DF081A, count=1, buses=1, lanes=1):
    with scratch() as folder:
        station = Station(folder)
        for number in range(count):
            station.add(part, bus=number % buses, speed=100, clock_hz=CLOCK_HZ, lanes=lanes)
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
