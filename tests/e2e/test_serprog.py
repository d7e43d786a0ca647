import concurrent.futures
import contextlib
import re
import select
import shutil
import socket
import subprocess
import threading
import time

import pytest

from chips import DF021, DF081A, FF041A, PARTS, random_bytes
from stations import CONFIRMED, PATIENCE_S, Station, reasons, wait_for

ACK, NAK = b"\x06", b"\x15"
FLASHROM = shutil.which("flashrom", path="/usr/sbin:/usr/bin")
W25Q, GD25, MX25 = OTHER_PARTS = ("W25Q32JV", "GD25Q32C", "MX25L12835F")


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


def found_by_flashrom(programmer, env=None):
    out = subprocess.run([FLASHROM, "-p", programmer], env=env, text=True, stdout=subprocess.PIPE)
    return re.findall(r"^Found (.*) on \w+\.$", out.stdout, re.MULTILINE)


def test_flashrom_finds_through_the_port_what_it_finds_through_spidev(station):
    chips = [station.add(part, serprog="0") for part in PARTS + OTHER_PARTS]
    station.allows_violations = True
    with concurrent.futures.ThreadPoolExecutor(len(chips)) as pool:
        direct = list(pool.map(
            lambda chip: found_by_flashrom(f"linux_spi:dev={chip.path}", station.env), chips))
        served = pool.map(lambda each: found_by_flashrom(f"serprog:ip={each['serprog']}"),
                          station.start().get("/v1/sockets")["sockets"])
        assert list(served) == direct and all(direct)
    assert not any(chip.counts.permanent_commands + chip.counts.programs for chip in chips)


def test_the_probe_for_an_eeprom_is_answered_but_never_reaches_the_chip(station):
    chip = station.add(serprog="0")
    link = Link(station.start())
    assert link.spi("83000000", 3) == ACK + b"\xff" * 3 and link.spi("83000000") == NAK
    assert not chip.counts.violations


def test_a_macronix_chip_gets_no_command_for_qpi_or_its_otp(station):
    chip = station.add(MX25, serprog="0")
    link = Link(station.start())
    for command, count in (("35", 0), ("35", 1), ("b1", 0), ("b1", 1), ("2f", 0), ("68", 0)):
        assert (link.spi("06"), link.spi(command, count)) == (ACK, NAK), command
    assert link.spi("9f", 1) == ACK + b"\xc2" and not chip.counts.permanent_commands


def test_what_suits_one_chip_is_judged_anew_on_the_next(station):
    chip = station.add(DF081A, serprog="0")
    link = Link(station.start())
    assert [link.spi(each) for each in ("06", "3110", "06", "3118")] == [ACK] * 3 + [NAK]
    assert not chip.counts.permanent_commands
    for part, answer in ((MX25, NAK), (W25Q, ACK)):
        chip.insert(part)
        station.allows_violations = True
        wait_for(lambda: link.spi("9f", 1) != ACK + b"\xff")
        assert [link.spi(each) for each in ("06", "3110", "710502")] == [ACK, NAK, NAK]
        assert link.spi("35", 1)[:1] == answer and not chip.counts.permanent_commands


def test_the_longest_write_counts_the_opcode_and_the_address(station):
    station.add(serprog="0")
    station.allows_violations = True
    link = Link(station.start())
    assert link.ask(b"\x08") + link.ask(b"", 3) == ACK + (261).to_bytes(3, "little")
    assert [link.spi("12" + "00" * count) for count in (260, 261)] == [ACK, NAK]


@pytest.fixture
def near(tmp_path):
    """A second station, for sockets that are the first one's ports."""
    (tmp_path / "near").mkdir()
    near = Station(tmp_path / "near")
    yield near
    near.close()


def test_another_station_writes_through_the_port_but_changes_nothing_for_good(station, near):
    chips = [station.add(part, serprog="0") for part in PARTS + OTHER_PARTS]
    for each in station.start().get("/v1/sockets")["sockets"]:
        near.sections[f"socket {each['name']}"] = {"programmer": f"serprog:ip={each['serprog']}",
                                                   "voltage": each["voltage"]}
    # An identify would try SLE on two of them, and read the Macronix's OTP.
    near.start().passes({"identify": {}}, sockets=["a1", "a4", "a5", "a6", "a7"])
    for seed in (1, 2):
        near.passes(near.write(random_bytes(600, seed)))
        assert {chip.cells(0, 600) for chip in chips} == {random_bytes(600, seed)}
    job = near.run({"writeOtp": {"text": "x"}}, sockets=["a2"], part=DF081A, **CONFIRMED)
    assert reasons(job) == ["BUS_ERROR"] and not chips[1].counts.permanent_commands


def relay_pages_late(listener, far):
    """Holds each page back for longer than a chip may take over it. The poll then catches up."""
    with listener.accept()[0] as client, far, contextlib.suppress(ConnectionError):
        while True:
            for source in select.select([client, far], [], [])[0]:
                if source is client and len(client.recv(999, socket.MSG_PEEK)) > 256:
                    time.sleep(0.02)
                if not (data := source.recv(65536)):
                    return
                (far if source is client else client).sendall(data)


def test_a_page_that_arrives_late_is_not_taken_for_a_chip_that_hangs(station, near):
    station.add(speed=200, serprog="0")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        far = Link(station.start()).socket
        far.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        threading.Thread(target=relay_pages_late, args=(listener, far), daemon=True).start()
        port = listener.getsockname()[1]
        near.sections["socket a1"] = {"programmer": f"serprog:ip=127.0.0.1:{port}"}
        near.start().passes(near.write(random_bytes(2048)))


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
