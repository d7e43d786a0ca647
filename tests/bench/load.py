"""Work of ten times the usual size, and a long load beside a gang."""
import concurrent.futures
import os
import re
import subprocess
import time

from chips import DF081A, MIB, random_bytes
from rig import gang, heading, memory_mib, row

SOAK_S = 600
WARM_UP_JOBS = 500
WRK_SCRIPT = """
local paths = {"/v1/sockets", "/v1/jobs", "/v1/units", "/v1/images", "/metrics", "/v1/jobs/none",
               "/app.js"}
local turn = 0
request = function()
  turn = turn + 1
  if turn % 8 == 0 then
    return wrk.format("POST", "/v1/jobs", {["Content-Type"] = "application/json"}, '{"steps":[{')
  end
  return wrk.format("GET", paths[turn % 8], turn % 5 == 0 and {Connection = "close"} or {})
end
"""


def write_raw(station, size):
    station.chips["a1"].faults.time_percent = 100
    path = station.file("fw.bin", random_bytes(size))
    return lambda: station.cli("write", path, "--all")


def add_hex(station, size):
    path = station.folder / "fw.hex"
    subprocess.run(["objcopy", "-I", "binary", "-O", "ihex",
                    station.file("fw.bin", random_bytes(size)), path], check=True)
    return lambda: station.cli("image", "add", path)


def import_serials(station, count):
    path = station.file("list.csv", "".join(f"SN-{n:08}\n" for n in range(count)))
    return lambda: station.cli("pool", "import", "sn", path)


def run_jobs(station, count):
    return lambda: station.wait([station.submit({"identify": {}}) for _ in range(count)][-1])


def hand_on_leases(station, count):
    """All want one socket, beside an idle one that suits none of them."""
    def work():
        leases = [station.post("/v1/leases", {"socket": "a1", "ttlSeconds": 3600})["id"]
                  for _ in range(count)]
        for lease in leases:
            assert station.post(f"/v1/leases/{lease}/renew", {})["state"] == "HELD"
            station.call("DELETE", f"/v1/leases/{lease}")
    station.stop()
    station.add()
    station.start()
    return work


def cost(part, prepare, amount):
    """The time, and the daemon's sampled peak of private memory."""
    with gang(part) as station, concurrent.futures.ThreadPoolExecutor() as threads:
        work, peak = prepare(station.start(), amount), 0
        start = time.monotonic()
        done = threads.submit(work)
        while not concurrent.futures.wait([done], 0.002).done:
            peak = max(peak, memory_mib(station.process))
        done.result()
        return time.monotonic() - start, peak


def scale():
    heading("usual size", "time", "memory", "ten times: time", "memory")
    for name, part, prepare, amount in [
        ("write 3 MiB", "SFDP-32M", write_raw, 3 * MIB),
        ("add 2 MiB as Intel HEX", DF081A, add_hex, 2 * MIB),
        ("import 20,000 serials", DF081A, import_serials, 20_000),
        ("queue and run 500 jobs", DF081A, run_jobs, 500),
        ("queue and hand on 100 leases", DF081A, hand_on_leases, 100),
    ]:
        (usual_s, usual_mib), (large_s, large_mib) = (
            cost(part, prepare, factor * amount) for factor in (1, 10))
        row(name, f"{usual_s:.2f} s", f"{usual_mib:.1f} MiB",
            f"{large_s:.2f} s, {large_s / usual_s:.1f}x", f"{large_mib:.1f} MiB")


def soak():
    heading("8 sockets beside wrk", "units", "failed", "private memory", "descriptors", "threads")
    with gang(DF081A, 8) as station:
        step = station.start().write(station.image)
        # The ring of events and SQLite's caches have fixed sizes, which this fills.
        for _ in range(WARM_UP_JOBS):
            station.passes({"identify": {}})
        station.get("/v1/units?reason=none")
        process, units, failed, shown = station.process, 0, 0, 0
        with subprocess.Popen(["wrk", "-t1", "-c32", f"-d{SOAK_S}s", "--timeout", "10s", "-s",
                               station.file("load.lua", WRK_SCRIPT), station.url],
                              stdout=subprocess.PIPE, text=True) as wrk:
            start = time.monotonic()
            while wrk.poll() is None:
                for chip in station.chips.values():
                    chip.insert()
                for unit, chip in zip(station.run(step)["units"], station.chips.values()):
                    units += 1
                    failed += unit["state"] != "PASSED" or chip.cells() != station.image
                if (minute := int(time.monotonic() - start) // 60) > shown:
                    shown = minute
                    row(f"minute {minute}", str(units), str(failed),
                        f"{memory_mib(process):.1f} MiB",
                        *(str(len(os.listdir(f"/proc/{process.pid}/{kind}")))
                          for kind in ("fd", "task")))
            print(*re.findall(r"\d+ requests in.*|Socket errors.*", wrk.stdout.read()), sep="\n")
        assert not failed
