"""Twenty stations and three NATS nodes, all on this machine."""
import concurrent.futures
import time

from fleets import STREAMS, Fleet, in_step, serialize, share_pool
from rig import cpu_s, heading, median_ms, memory_mib, row, scratch
from stations import wait_for

STATIONS = 20
SOCKETS = 8
WORK_S = 60
IDLE_S = 30


def work(stations, seconds):
    """Each station gives serials to fresh chips without a pause. Returns how many."""
    def toil(station):
        count, deadline = 0, time.monotonic() + seconds
        while time.monotonic() < deadline:
            assert serialize(station)["state"] == "PASSED"
            count += SOCKETS
        return count

    with concurrent.futures.ThreadPoolExecutor(len(stations)) as threads:
        return sum(threads.map(toil, stations))


def await_records(nats, count):
    while nats.info("UNITS")["state"]["messages"] < count:
        time.sleep(0.1)


def measure(stations, nats):
    def nats_cpu_s():
        return sum(map(cpu_s, nats.nodes.values()))

    def nats_mib():
        return max(map(memory_mib, nats.nodes.values()))

    share_pool(stations)
    before, mib = nats_cpu_s(), nats_mib()
    time.sleep(IDLE_S)
    row("NATS, idle, three nodes together", f"{(nats_cpu_s() - before) / IDLE_S:.1%} of a core")

    start, before = time.monotonic(), nats_cpu_s()
    units = work(stations, WORK_S)
    await_records(nats, units)
    row("units that reach the stream", f"{units / (time.monotonic() - start):.0f} a second")
    row("NATS's time for a unit, three nodes together",
        f"{(nats_cpu_s() - before) / units * 1000:.2f} ms")
    stored = sum(nats.info(stream)["state"]["bytes"] for stream in STREAMS)
    row("stored for a unit, on each node", f"{stored / units:.0f} bytes")
    row("a node's memory", f"{mib:.0f} MiB, and {nats_mib():.0f} MiB after {units} units")
    serials = [line["serial"] for station in stations for line in station.ledger()]
    assert len(set(serials)) == units == nats.info("UNITS")["state"]["messages"]
    for name, path in [("list the fleet", "/v1/fleet"),
                       ("locate a serial", f"/v1/fleet/serials?serial={serials[-1]}")]:
        row(name, f"{median_ms(lambda: stations[0].get(path)):.1f} ms")

    # With no chips at work, the machine is left to the outboxes and to NATS.
    stations[0].cli("pool", "delete", "sn")
    for station in stations:
        station.wait_until("/v1/serialPools", serialPools=[])
    share_pool(stations, format="B{n}", next=1_000_000, blockSize=100_000)
    nats.kill()
    backlog = work(stations, WORK_S / 2)
    nats.start()
    wait_for(lambda: nats.info("UNITS")["state"]["messages"] > units + backlog // 5)
    start, sent = time.monotonic(), nats.info("UNITS")["state"]["messages"]
    await_records(nats, units + backlog)
    row("records after an outage",
        f"{(units + backlog - sent) / (time.monotonic() - start):.0f} a second")


def fleet():
    heading(f"{STATIONS} stations of {SOCKETS} sockets", "measured")
    with scratch() as folder:
        whole = Fleet(folder).start(3)
        try:
            stations = [whole.add(SOCKETS).start() for _ in range(STATIONS)]
            measure([in_step(station) for station in stations], whole.nats)
        finally:
            whole.close()
