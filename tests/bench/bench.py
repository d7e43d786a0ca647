"""Times the whole `flashgang write` call, and flashrom, through the spidev shim in real time.

Sections: main, broadcast, parts, doubts, programmers, resources, history, search, listeners, grpc,
scale, holdups, fleet, soak. With none named, all of them run but soak, which takes ten minutes.
"""
import contextlib
import os
import socket
import statistics
import subprocess
import sys
import time

from bindings import grpc, h2load_grpc
from chips import AT26, DF021, DF081A, DL161, FF041A, KIB, MIB, random_bytes
from fleet import fleet
from holdups import holdups
from load import scale, soak
from programmers import programmers
from rig import CLOCK_HZ, clone_history, cpu_s, gang, heading, median_ms, memory_mib, row, stored_id
from rpcs import Wire, with_grpc
from stations import wait_for

RUNS = 3
W25Q16JV = "W25Q16JV"
# Typical times from the datasheets: a page, a 4K erase and the cheapest erase of the whole chip.
TIMES_S = {
    DF021: (0.0010, 0.05, 4 * 0.45),
    DF081A: (0.0010, 0.05, 16 * 0.40),
    DL161: (0.0010, 0.05, 64 * 0.25),
    AT26: (0.0012, 0.05, 6.0),
    FF041A: (0.0030, 0.06, 8 * 0.90),
    W25Q16JV: (0.0004, 0.045, 32 * 0.15),
}


def limit_s(part, size, old, per_bus=1, lanes=1):
    page_s, erase_4k_s, erase_all_s = TIMES_S[part]
    pages = 16 if old == "4K differs" else size // 256
    erase_s = {"blank": 0, "full": erase_all_s, "4K differs": erase_4k_s}[old]
    wire_s = (pages * (5 * 8 + 256 * 8 / lanes) + size * 8 / lanes) / CLOCK_HZ
    others_read_s = (per_bus - 1) * size * 8 / lanes / CLOCK_HZ
    return max(erase_s + pages * page_s + wire_s + others_read_s, per_bus * wire_s)


def prepare(station, old):
    for chip in station.chips.values():
        chip.insert()
        if old == "full":
            chip.poke(random_bytes(chip.size, 1))
        elif old == "4K differs":
            chip.poke(station.image)
            chip.poke(random_bytes(4 * KIB, 1), 0x42000)
    os.sync()


def timed(station, old, write):
    prepare(station, old)
    start = time.monotonic()
    write(station)
    duration = time.monotonic() - start
    assert all(chip.cells() == station.image for chip in station.chips.values())
    return duration


def with_flashgang(station):
    station.cli("write", station.image_path, "--all")
    assert not any(chip.counts.violations for chip in station.chips.values())


def with_flashrom(station):
    khz = station.sections["socket a1"]["clock_hz"] // 1000
    processes = [subprocess.Popen(
        ["/usr/sbin/flashrom", "-p", f"linux_spi:dev={chip.path},spispeed={khz}", "-c",
         {W25Q16JV: "W25Q16.V"}.get(chip.part, chip.part), "-w", station.image_path],
        env=station.env, stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL)
        for chip in station.chips.values()]
    assert not any([process.wait() for process in processes])


def median_s(station, old):
    """Each run uploads the image anew."""
    def once():
        for image in station.get("/v1/images")["images"]:
            station.call("DELETE", "/v1/images/" + image["id"])
        return timed(station, old, with_flashgang)
    return statistics.median(once() for _ in range(RUNS))


def against(duration, limit):
    return f"{duration:.2f} s, {duration / limit:.2f}x"


def main():
    heading("AT25DF081A, 1 MiB, 30 MHz", "limit", "flashgang", "flashrom", "target")
    for name, old, count, buses, target in [
        ("one blank chip", "blank", 1, 1, 1.10),
        ("one chip full of other data", "full", 1, 1, 1.10),
        ("one chip, 4 KiB differs", "4K differs", 1, 1, 1.35),
        ("8 blank chips on one bus", "blank", 8, 1, 1.05),
        ("32 blank chips on four buses", "blank", 32, 4, 1.05),
    ]:
        limit = limit_s(DF081A, MIB, old, count // buses)
        with gang(DF081A, count, buses) as station:
            ours = median_s(station.start(), old)
            station.stop()
            theirs = timed(station, old, with_flashrom)
        row(name, f"{limit:.2f} s", against(ours, limit), against(theirs, limit), f"{target:.2f}x")


def gang_limit_s(part, size, old, count, clock_hz):
    """Of a bus that programs all its chips at once, and then reads each."""
    page_s, _, erase_all_s = TIMES_S[part]
    pages_s, read_s = size // 256 * 261 * 8 / clock_hz, size * 8 / clock_hz
    busy_s = size // 256 * page_s + erase_all_s * (old == "full")
    return busy_s + pages_s + count * read_s


def broadcast():
    heading("GPIO chip selects on one node", "limit", "flashgang", "target", "units an hour",
            "broadcast = no", "flashrom, native chip selects")
    for part, count, mhz, old in [
            (DF081A, 8, 30, "blank"), (DF081A, 8, 10, "blank"), (W25Q16JV, 8, 30, "blank"),
            (W25Q16JV, 16, 30, "blank"), (DF081A, 8, 30, "full"), (W25Q16JV, 8, 30, "full")]:
        clock = {"clock_hz": mhz * 1_000_000}
        with gang(part, count, gpio=True, **clock) as station:
            ours = median_s(station.start(), old)
            limit = gang_limit_s(part, len(station.image), old, count, **clock)
        with gang(part, count, gpio=True, broadcast="no", **clock) as station:
            singly = timed(station.start(), old, with_flashgang)
        with gang(part, count, **clock) as station:
            theirs = timed(station, old, with_flashrom)
        row(f"{count} {old} {part}, {mhz} MHz", f"{limit:.2f} s", against(ours, limit), "1.05x",
            f"{count * 3600 / ours:,.0f}", against(singly, limit), against(theirs, limit))


def parts():
    heading("one whole chip, 30 MHz", "lanes", "blank: limit", "flashgang", "full: limit",
            "flashgang")
    for part, lanes in [(DF021, 1), (DL161, 1), (AT26, 1), (FF041A, 1), (DF081A, 2), (FF041A, 2),
                        (FF041A, 4), (W25Q16JV, 1)]:
        cells = []
        with gang(part, lanes=lanes) as station:
            station.start()
            for old in ("blank", "full"):
                limit = limit_s(part, len(station.image), old, lanes=lanes)
                cells += [f"{limit:.2f} s", against(timed(station, old, with_flashgang), limit)]
        row(part, str(lanes), *cells)


def doubts():
    heading("a blank chip with no factory ID, written whole", "as a rule", "after one was cut off")
    for part in (AT26, "MX25L8006E"):
        with gang(part, 1) as station:
            usual = median_s(station.start(), "blank")
            station.chips["a1"].insert(pull_after_writes=2000)
            assert station.run(station.write(station.image))["state"] == "FAILED"
            row(part, f"{usual:.2f} s", f"{median_s(station, 'blank'):.2f} s")


def peak_private_mib(part):
    """Sampled during one write."""
    with gang(part) as station:
        station.chips["a1"].faults.time_percent = 1
        writer = station.start().spawn("write", station.image_path, "--all")
        peak = 0
        while writer.poll() is None:
            peak = max(peak, memory_mib(station.process))
            time.sleep(0.005)
        writer.communicate()
        assert writer.returncode == 0 and station.chips["a1"].cells() == station.image
    return peak


def peak_mib(station):
    return memory_mib(station.process, "VmHWM")


def resources():
    heading("the daemon, with the shim inside it", "measured", "target")
    with gang() as station:
        before = cpu_s(station.start().process)
        duration = timed(station, "blank", with_flashgang)
        share = (cpu_s(station.process) - before) / duration
        row("one socket writing", f"{share:.1%} of a core", "20%")
        row("peak memory, 1 socket, 1 MiB", f"{peak_mib(station):.1f} MiB", "")
    with gang(DF081A, 32, 4) as station:
        before = cpu_s(station.start().process)
        time.sleep(10)
        row("idle, 32 sockets", f"{(cpu_s(station.process) - before) / 10:.1%} of a core", "1%")
        timed(station, "blank", with_flashgang)
        row("peak memory, 32 sockets, 1 MiB", f"{peak_mib(station):.1f} MiB", "32 MiB")
    with gang(DL161, 32, 4) as station:
        timed(station.start(), "blank", with_flashgang)
        row("peak memory, 32 sockets, 2 MiB", f"{peak_mib(station):.1f} MiB", "")
    for size in (1, 32):
        row(f"private memory, a {size} MiB write", f"{peak_private_mib(f'SFDP-{size}M'):.2f} MiB",
            "")


def history():
    def measure(station):
        start_up = median_ms(station.start, lambda _: station.stop())
        station.start()
        first_page = median_ms(lambda: station.get("/v1/jobs"), runs=401)
        return start_up, median_ms(lambda: station.submit({"identify": {}}),
                                   station.wait), first_page

    with gang(DF081A, 8) as station:
        without = measure(station)
    with gang(DF081A, 8) as station:
        station.start().passes(station.write(b"firmware"))
        station.stop()
        clone_history(station, 100_000 // 8)
        with_history = measure(station)
    heading("", "no history", "100,000 units", "ratio", "target")
    for name, none, full in zip(("start-up", "job creation", "first page of jobs"), without,
                                with_history):
        row(name, f"{none:.2f} ms", f"{full:.2f} ms", f"{full / none:.2f}x", "2x")


def search():
    heading("GET /v1/units, of 1,000,000", "found", "time", "target")
    with gang(DF081A, 8) as station:
        station.start().passes(station.write(b"firmware"))
        station.stop()
        clone_history(station, 1_000_000 // 8)
        row("the first start, which makes them searchable", "",
            f"{median_ms(station.start, runs=1) / 1000:.0f} s", "")
        oldest, = station.get("/v1/units?serial=FG-0000100")["units"]
        piece = stored_id(station, oldest["number"])[51:61].upper()
        for query in ["search=fg-", "search=g-0000100", "search=0000100", f"search={piece}",
                      "search=lot-0001", "search=nobody", "search=z", "search=0123456789",
                      "search=fg-&reason=NO_CHIP", "until=2001-01-01T00:00:00Z"]:
            found = len(station.get(f"/v1/units?{query}")["units"])
            slowest = max(median_ms(lambda: station.get(f"/v1/units?{query}"), runs=1)
                          for _ in range(5))
            row(query.replace(piece, "(ten digits of an ID)"), str(found), f"{slowest:.0f} ms",
                "200 ms")


LISTENERS = """
import selectors, socket, sys
host, port = sys.argv[1].split(":")
selector = selectors.DefaultSelector()
for _ in range(99):
    listener = socket.create_connection((host, int(port)))
    listener.sendall(b"GET /v1/events HTTP/1.1\\r\\nHost: 127.0.0.1\\r\\n\\r\\n")
    assert b" 200 " in listener.recv(4096)
    selector.register(listener, selectors.EVENT_READ)
print("ready", flush=True)
while all([key.fileobj.recv(65536) for key, _ in selector.select()]):
    pass
"""


@contextlib.contextmanager
def sse_listeners(station):
    with socket.socket() as stalled:
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
        stalled.connect(("127.0.0.1", int(station.address.split(":")[1])))
        stalled.sendall(b"GET /v1/events HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n")
        with subprocess.Popen([sys.executable, "-c", LISTENERS, station.address],
                              stdout=subprocess.PIPE) as readers:
            assert readers.stdout.readline()
            yield readers


@contextlib.contextmanager
def grpc_watchers(station):
    def threads():
        return len(os.listdir(f"/proc/{station.process.pid}/task"))
    before = threads()
    with Wire(station, window=1024) as stalled, subprocess.Popen(
            [*h2load_grpc(station, "WatchEvents"), "-n99", "-c99"],
            stdout=subprocess.DEVNULL) as readers:
        stalled.send(stalled.request("WatchEvents"))
        wait_for(lambda: threads() >= before + 99, "the watchers")
        yield readers


def listeners():
    heading("100 listeners, one stalled", "none", "with them", "slower by", "target")
    for count, buses in [(8, 1), (32, 4)]:
        with gang(DF081A, count, buses) as station:
            alone = median_s(with_grpc(station).start(), "blank")
            for name, listen in [("REST", sse_listeners), ("gRPC", grpc_watchers)]:
                with listen(station) as readers:
                    heard = median_s(station, "blank")
                    assert readers.poll() is None
                    readers.kill()
                row(f"{count} blank chips, {name}", f"{alone:.2f} s", f"{heard:.2f} s",
                    f"{heard / alone - 1:.1%}", "5%")


if __name__ == "__main__":
    sections = {section.__name__: section
                for section in (main, broadcast, parts, doubts, programmers, resources, history,
                                search, listeners, grpc, scale, holdups, fleet, soak)}
    if not set(sys.argv[1:]) <= set(sections):
        sys.exit(__doc__)
    print(f"Simulated chips behind the spidev shim, on {os.cpu_count()} cores.")
    for chosen in sys.argv[1:] or [name for name in sections if name != "soak"]:
        sections[chosen]()
