"""Kills and freezes NATS nodes and stations at random, while four stations race for blocks."""
import argparse
import collections
import concurrent.futures
import http.client
import pathlib
import random
import signal
import sys
import tempfile
import threading
import time

from fleets import Fleet, has_sent_all, serialize, share_pool
from stations import wait_for


def work(station, is_over):
    while not is_over.is_set():
        try:
            if serialize(station)["state"] != "PASSED":
                time.sleep(0.3)
        except (OSError, http.client.HTTPException):
            time.sleep(0.3)


def strike(fleet, draw):
    nats = fleet.nats
    fault = draw.choice(["kill a node", "kill a leader", "freeze a leader", "kill all nodes",
                         "kill a station"])
    node = nats.leader(draw.choice(["BLOCKS", "UNITS"])) if "leader" in fault else draw.randrange(3)
    pause_s = draw.uniform(0, 8)
    if fault == "kill a station":
        station = draw.choice(fleet.stations)
        station.crash()
        station.start()
    elif fault == "freeze a leader":
        nats.nodes[node].send_signal(signal.SIGSTOP)
        time.sleep(pause_s)
        nats.nodes[node].send_signal(signal.SIGCONT)
    else:
        nodes = () if fault == "kill all nodes" else (node,)
        nats.kill(*nodes)
        time.sleep(pause_s)
        nats.start(*nodes)
    time.sleep(draw.uniform(0, 12))
    return fault


def units_of(station):
    token = ""
    while token is not None:
        page = station.get(f"/v1/units?pageSize=500&pageToken={token}")
        yield from page["units"]
        token = page.get("nextPageToken")


def judge(fleet):
    def count(units):
        return collections.Counter((unit["station"], unit["job"], unit["socket"]) for unit in units)

    for station in fleet.stations:
        wait_for(lambda: has_sent_all(station), f"{station.name} to send its records")
    serials = [line["serial"] for station in fleet.stations for line in station.ledger()]
    own = count(unit for station in fleet.stations for unit in units_of(station))
    streamed = count(fleet.nats.messages("UNITS"))
    print(f"{len(serials)} serials, {len(own)} records")
    return {"repeated serials": len(serials) - len(set(serials)),
            "missing records": len(own - streamed), "doubled records": len(streamed - own)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--faults", type=int, default=50)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    draw, is_over = random.Random(options.seed), threading.Event()
    with tempfile.TemporaryDirectory() as folder, \
            concurrent.futures.ThreadPoolExecutor() as threads:
        fleet = Fleet(pathlib.Path(folder)).start(3)
        try:
            stations = [fleet.join(2) for _ in range(4)]
            share_pool(stations, blockSize=4)
            for station in stations:
                station.pin_port()
            workers = [threads.submit(work, station, is_over) for station in stations]
            print(dict(collections.Counter(strike(fleet, draw) for _ in range(options.faults))))
            is_over.set()
            for worker in workers:
                worker.result()
            found = judge(fleet)
        finally:
            is_over.set()
            fleet.close()
    print(found)
    return any(found.values())


if __name__ == "__main__":
    sys.exit(main())
