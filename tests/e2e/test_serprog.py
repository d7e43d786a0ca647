import shutil
import socket
import subprocess

import pytest

from chips import DF021, DF081A, FF041A, random_bytes
from stations import PATIENCE_S, wait_for

ACK, NAK = b"\x06", b"\x15"
FLASHROM = shutil.which("flashrom", path="/usr/sbin:/usr/bin")


class Link:
    def __init__(self, station):
        host, port = station.get("/v1/sockets/a1")["serprog"].split(":")
        self.socket = socket.create_connection((host, int(port)), PATIENCE_S)

    def ask(self, request, count=1):
        try:
            self.socket.sendall(request)
            return self.socket.recv(count, socket.MSG_WAITALL)
        except ConnectionError:
            return b""

    def spi(self, command, count=0):
        command = bytes.fromhex(command)
        status = self.ask(b"\x13" + len(command).to_bytes(3, "little") +
                          count.to_bytes(3, "little") + command)
        return status + (self.ask(b"", count) if status == ACK and count else b"")


def test_debians_flashrom_writes_through_the_port(station):
    chip = station.add(DF021, speed=1, serprog="0")
    station.start()
    station.allows_violations = True
    data = random_bytes(chip.size)
    address = station.get("/v1/sockets/a1")["serprog"]
    assert address.startswith("127.0.0.1:")
    out = subprocess.check_output([FLASHROM, "-p", f"serprog:ip={address}", "-c", DF021, "-w",
                                   station.file("fw.bin", data)], text=True)
    assert "VERIFIED" in out and chip.cells() == data
    station.wait_until("/v1/sockets/a1", leasedTo=None)
    station.passes({"verify": {"image": station.upload(data)}})


@pytest.mark.parametrize("part", [DF081A, FF041A])
def test_permanent_commands_are_blocked(station, part):
    chip = station.add(part, serprog="0")
    link = Link(station.start())
    for command in ("9b00000041", "33000000d0", "3455aa40d0", "3108", "010008", "710208", "4200"):
        assert (link.spi("06"), link.spi(command)) == (ACK, NAK), command
    assert link.spi("0100", 1) == NAK
    assert link.spi("9f", 1) == ACK + b"\x1f"
    assert chip.counts.permanent_commands == 0


def test_a_connection_holds_the_lease_and_a_lease_keeps_connections_out(station):
    station.add(serprog="0")
    station.add()
    link = Link(station.start())
    assert "serprog" not in station.get("/v1/sockets/a2")
    assert link.ask(b"\x10", 1) == NAK and link.ask(b"") == ACK
    assert "leased to serprog from 127.0.0.1" in station.refuse({"identify": {}})
    link.socket.close()
    lease = station.post("/v1/leases", {"socket": "a1", "wait": PATIENCE_S})
    assert Link(station).ask(b"\0") == b""
    station.call("DELETE", f"/v1/leases/{lease['id']}")
    station.post("/v1/leases", {"socket": "a1", "allowSerprog": True})
    assert Link(station).ask(b"\0") == ACK


def test_an_idle_connection_is_closed(station):
    station.add(serprog="0", serprog_timeout_s=1)
    assert Link(station.start()).ask(b"") == b""
    wait_for(lambda: not station.get("/v1/leases")["leases"])


def test_bad_input_gets_a_nak_and_changes_nothing(station):
    chip = station.add(serprog="0")
    link = Link(station.start())
    assert [link.ask(b"\xee"), link.spi(""), link.spi("03000000", 1 << 20),
            link.spi("02" + "00" * 9000), link.ask(b"\x14\0\0\0\0")] == [NAK] * 5
    assert link.ask(b"\0") == ACK
    link.socket.close()
    link = Link(station)
    assert link.ask(b"POST / HTTP/1.1\r\n\r\n") in (NAK, b"") and link.ask(b"\0") == b""
    assert (chip.counts.programs, chip.counts.erases) == (0, 0)
