"""Debian's nats-server as a real cluster on loopback, and stations that join it."""
import base64
import itertools
import json
import os
import re
import shutil
import socket
import subprocess
import time

from chips import BIN, DF081A, ROOT
from nats_relay import Relay
from stations import CONFIRMED, Station, wait_for

SERVER = ROOT / "build-tools/nats/usr/sbin/nats-server"
STREAMS = ("CATALOG", "BLOCKS", "IMAGES", "JOBS", "CLAIMS", "STATIONS", "UNITS", "SERIALS")
clusters = itertools.count()
FORMING_S = 20


class Cluster:
    """Each node has a loopback address that no other process uses, so it finds its ports again."""

    def __init__(self, folder, size, more=""):
        self.folder, self.nodes = folder, {}
        self.addresses, peers = self.place(size)
        self.hosts = [host for host, _ in self.addresses]
        routes = ", ".join(f'"nats://{host}:{port}"' for host, port in peers)
        for n, ((host, port), (_, peer_port)) in enumerate(zip(self.addresses, peers)):
            (folder / f"n{n}.conf").write_text(
                f'server_name: n{n}\nlisten: "{host}:{port}"\n{more}\n'
                f'jetstream {{store_dir: "{folder}/nats/n{n}", max_file_store: 1GB}}\n' + (
                    f'cluster {{name: c, listen: "{host}:{peer_port}", routes: [{routes}]}}\n'
                    if size > 1 else ""))

    def place(self, size):
        """The nodes' addresses for clients, and for each other."""
        pid, first = os.getpid(), 1 + 3 * (next(clusters) % 80)
        hosts = [f"127.{1 + pid // 256 % 250}.{pid % 256}.{first + n}" for n in range(size)]
        return [(host, 4222) for host in hosts], [(host, 6222) for host in hosts]

    def start(self, *numbers):
        for n in numbers or range(len(self.hosts)):
            with open(self.folder / f"n{n}.log", "ab") as log:
                self.nodes[n] = subprocess.Popen([SERVER, "-c", self.folder / f"n{n}.conf"],
                                                 stderr=log)
        return self

    def is_formed(self):
        """Nodes that start together can elect a leader that never places a stream on them all.
        Such a cluster is made anew."""
        request = json.dumps({"name": "PROBE", "num_replicas": len(self.hosts)}).encode()
        deadline = time.monotonic() + FORMING_S
        while time.monotonic() < deadline:
            if "config" in (self.exchange("$JS.API.STREAM.CREATE.PROBE", request) or {}):
                return self.ask("$JS.API.STREAM.DELETE.PROBE")
            time.sleep(0.1)
        self.go_back()
        self.start()

    def kill(self, *numbers):
        for n in numbers or list(self.nodes):
            node = self.nodes.pop(n)
            node.kill()
            node.wait()

    def save(self):
        self.kill()
        shutil.copytree(self.folder / "nats", self.folder / "saved")
        self.start()

    def go_back(self):
        """To what was saved, or else to nothing. It is left stopped."""
        self.kill()
        shutil.rmtree(self.folder / "nats")
        if (self.folder / "saved").exists():
            (self.folder / "saved").rename(self.folder / "nats")

    def exchange(self, subject, data):
        """One request, or None if it gets no answer."""
        inbox = "_INBOX." + os.urandom(8).hex()
        try:
            with socket.create_connection(self.addresses[min(self.nodes)], 3) as link, \
                    link.makefile("rb") as lines:
                link.sendall(f'CONNECT {{"verbose":false}}\r\nSUB {inbox} 1\r\n'
                             f"PUB {subject} {inbox} {len(data)}\r\n".encode() + data + b"\r\n")
                for line in lines:
                    if line.startswith(b"MSG"):
                        answer = json.loads(lines.read(int(line.split()[-1])))
                        return None if answer.get("error", {}).get("code") == 503 else answer
        except OSError:
            return None

    def ask(self, subject, request=b""):
        data = request if isinstance(request, bytes) else json.dumps(request).encode()
        return wait_for(lambda: self.exchange(subject, data), f"NATS to answer {subject}")

    def nudge(self):
        """Has every station look at the streams now."""
        with socket.create_connection(self.addresses[min(self.nodes)]) as link, \
                link.makefile("rb") as lines:
            link.sendall(b'CONNECT {"verbose":false}\r\nPUB flashgang.news 0\r\n\r\nPING\r\n')
            assert b"PONG\r\n" in lines

    def info(self, stream):
        return self.ask(f"$JS.API.STREAM.INFO.FLASHGANG_{stream}")

    def leader(self, stream):
        return int(wait_for(lambda: self.info(stream).get("cluster", {}).get("leader"))[1:])

    def messages(self, stream, subjects=">"):
        found, number = [], 0
        while message := self.ask(f"$JS.API.STREAM.MSG.GET.FLASHGANG_{stream}", {
                "seq": number + 1,
                "next_by_subj": f"flashgang.{stream.lower()}.{subjects}"}).get("message"):
            found.append(json.loads(base64.b64decode(message["data"])))
            number = message["seq"]
        return found


class LoneServer(Cluster):
    """On 127.0.0.1, at a port of its own choice. So it is for tests that never restart it."""

    def place(self, size):
        return [("127.0.0.1", -1)], [("127.0.0.1", -1)]

    def start(self):
        super().start()
        port = wait_for(lambda: re.search(r"client connections on \S+:(\d+)\n",
                                          (self.folder / "n0.log").read_text()), "NATS to listen")
        self.addresses = [("127.0.0.1", int(port[1]))]
        return self


class Fleet:
    def __init__(self, folder):
        self.folder, self.stations, self.nats, self.relay = folder, [], None, None

    def start(self, size=1, more=""):
        self.nats = Cluster(self.folder, size, more).start()
        if size > 1:
            wait_for(self.nats.is_formed, "the cluster to form")
        return self

    def start_lone(self, more=""):
        self.nats = LoneServer(self.folder, 1, more).start()
        return self

    def start_relayed(self):
        """A station that is given `nats=fleet.relay.url` goes through the relay."""
        self.relay = Relay(self.start_lone().nats.addresses[0])
        return self

    def add(self, count=1, part=DF081A, tags=None, **keys):
        """A station st1, st2... with chips behind the shim. It is not yet started."""
        name = f"st{len(self.stations) + 1}"
        (self.folder / name).mkdir()
        station = Station(self.folder / name)
        station.name = name
        station.sections["fleet"] = {
            "nats": ", ".join(f"nats://{host}:{port}" for host, port in self.nats.addresses),
            "station": name, **keys}
        for _ in range(count):
            station.add(part, **({"tags": tags} if tags else {}))
        self.stations.append(station)
        return station

    def join(self, *arguments, **keys):
        return in_step(self.add(*arguments, **keys).start())

    def close(self):
        try:
            for station in self.stations:
                station.close()
        finally:
            for station in self.stations:
                if station.process:
                    station.crash()
            if self.relay:
                self.relay.close()
            if self.nats:
                self.nats.kill()


def in_step(station):
    station.wait_until("/v1/fleet", connected=True, problems=None)
    return station


def restore(station):
    """From its backup saved.db. It must be stopped."""
    shutil.rmtree(station.folder / "state")
    subprocess.run([BIN / "flashgangd", "--config", station.config, "--restore",
                    station.folder / "saved.db"], check=True)
    return in_step(station.start())


def share_pool(stations, **fields):
    status, answer = stations[0].patiently(
        "POST", "/v1/serialPools", {"name": "sn", "format": "FG-{n:06}", "shared": True, **fields})
    assert status == 200 or answer["code"] == "already_exists", answer
    for station in stations:
        wait_for(lambda: in_blocks(station), f"{station.name} to take a block")


def in_blocks(station):
    return sum(block["count"] for block in
               station.request("GET", "/v1/serialPools/sn")[1].get("blocks", []))


def submit_serials(station):
    """Puts fresh chips in, and gives them serials."""
    for chip in station.chips.values():
        chip.insert()
    return station.submit({"serialize": {"pool": "sn"}}, part=DF081A, **CONFIRMED)


def serialize(station):
    return station.wait(submit_serials(station))


def has_sent_all(station):
    fleet = station.get("/v1/fleet")
    return fleet["connected"] and any(
        each["name"] == station.name and not each["pendingUnits"] for each in fleet["stations"])
