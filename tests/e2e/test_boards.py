"""Sockets in circuit: who has the bus when, and what holds a board."""
import os
import subprocess

import pytest

from chips import AT26, DF021, DF081A, FF041A, KIB, MIB, random_bytes
from stations import CRAWLING, PATIENCE_S, reasons, span, wait_for
from test_serprog import ACK, FLASHROM, Link

FIRMWARE = random_bytes(3000)
IDENTIFY = {"identify": {}}
TAKEN = ["reset=0", "enable=1", "enable=0"]


@pytest.mark.usefixtures("each_libgpiod")
@pytest.mark.parametrize("lines, keys, order", [
    (("reset", "enable"), {}, "reset=0 enable=1 enable=0 reset=1"),
    (("reset", "enable", "board_power"), {"board_stays_on": "yes"},
     "reset=0 enable=1 enable=0 reset=1"),
    (("reset", "enable", "board_power", "power"), {},
     "reset=0 board_power=0 power=1 enable=1 enable=0 power=0 board_power=1 reset=1"),
    (("board_power",), {}, "board_power=0 board_power=1")])
def test_a_board_is_taken_and_given_back_in_a_safe_order(station, add_board, lines, keys, order):
    board = add_board(*lines, **keys)
    station.start()
    assert not {"reset=0", "enable=1", "board_power=0", "power=1"} & set(board.news())
    station.passes(station.write(FIRMWARE))
    assert board.state() == {"state": "RUNNING"}
    assert board.news() == order.split()
    assert board.chip.cells(0, 3000) == FIRMWARE
    assert "reset" not in lines or board.lines["reset"].with_suffix(".drain").exists()


def test_every_transfer_lies_between_the_buffers_two_edges(station, add_board):
    board = add_board("reset", "enable")
    os.mkfifo(board.lines["enable"].with_suffix(".gate"))
    with open(board.lines["enable"].with_suffix(".gate"), "r+b", buffering=0) as gate:
        station.start()
        board.news()
        job = station.submit(station.write(FIRMWARE))
        wait_for(lambda: "enable=1" in board.outputs()[board.seen:])
        assert station.control.messages == 0
        gate.write(b".")
        wait_for(lambda: "enable=0" in board.outputs()[board.seen:])
        messages = station.control.messages
        gate.write(b".")
        assert station.wait(job)["state"] == "PASSED"
    assert station.control.messages == messages > 0


def test_nothing_touches_a_board_that_runs(station, add_board):
    """Its neighbour is not behind the shim, and takes several looks to find each chip."""
    board = add_board("reset", "enable", "start")
    station.simulate(DF081A, simulate_lines="none").start()
    station.passes(station.write(FIRMWARE), sockets=["a1"])
    board.state()
    messages = station.control.messages
    board.news()
    station.recipe(station.write(FIRMWARE))
    station.start_lot(5)
    station.wait_until("/v1/lots/L1", passed=1)
    station.stop()
    station.start().crash()
    station.start().post("/v1/sockets/s1/chip", {})
    station.wait_until("/v1/lots/L1", passed=2)
    assert station.control.messages == messages
    assert set(board.news()) <= {"reset=1", "enable=0"}


def test_a_lot_needs_a_line_to_know_of_a_board(station, add_board):
    add_board("reset")
    station.add()
    station.start().recipe(station.write(FIRMWARE))
    assert "present_gpio or start_gpio" in station.refusal(
        "/v1/lots", {"name": "L1", "recipe": "fw", "quantity": 1, "sockets": ["a1"]})
    assert station.start_lot(1)["sockets"] == ["a2"]


def test_leave_lasts_through_a_dry_run_and_a_restart(station, add_board):
    board = add_board("reset", "board_power")
    station.start()
    for state, levels in [("IN_RESET", ["reset=0", "board_power=1"]),
                          ("OFF", ["reset=0", "board_power=0"])]:
        station.cli("identify", "--leave", state.lower())
        station.passes({"erase": {}}, dryRun=True)
        assert board.state() == {"state": state}
        station.crash()
        board.news()
        station.start()
        assert board.news() == levels
    station.passes(IDENTIFY)
    assert board.state() == {"state": "RUNNING"}


def test_what_a_socket_has_no_line_for_is_refused(station, add_board):
    add_board("reset")
    station.add()
    station.start()
    assert "no board_power_gpio" in station.refuse(IDENTIFY, sockets=["a1"], leave="OFF")
    assert "no reset_gpio" in station.refuse(IDENTIFY, sockets=["a2"], leave="IN_RESET")
    assert "sleeps" in station.refuse({"powerDown": {}}, sockets=["a1"])
    assert "no board_power_gpio" in station.cli("board", "off", "a1", status=2)
    assert "in circuit" in station.cli("board", "reset", "a2", status=2)


@pytest.mark.parametrize("how", ["fault", "cancel", "kill"])
def test_half_an_image_never_boots(station, add_board, how):
    board = add_board("reset", "enable", **({} if how == "fault" else CRAWLING))
    station.start()
    board.news()
    if how == "fault":
        board.chip.faults.fails_program = 1
        assert station.run(station.write(FIRMWARE))["state"] == "FAILED"
        board.chip.faults.fails_program = 0
    else:
        job = station.submit(station.write(random_bytes(MIB)))
        wait_for(lambda: board.chip.counts.programs)
        if how == "cancel":
            station.post(f"/v1/jobs/{job}/cancel", {})
            station.wait(job)
    station.crash() if how == "kill" else station.stop()
    del station.sections["socket a1"]["clock_hz"]
    station.start().passes(IDENTIFY)
    assert board.state()["state"] == "IN_RESET" and "half an image" in board.state()["held"]
    for action in ("reset", "on"):
        assert "is held" in station.cli("board", action, "a1", status=2)
    assert "held" in station.cli("sockets")
    assert "reset=1" not in board.news()
    # Neither bytes elsewhere nor those that are right already end the hold.
    for step in [station.write(b"beside", offset=MIB - 6)] + 2 * [station.write(FIRMWARE[:256])]:
        station.passes(step)
        assert "held" in board.state() and "reset=1" not in board.news()
    station.passes(station.write(FIRMWARE, rest="KEEP" if how == "fault" else "ERASE"))
    assert board.state() == {"state": "RUNNING"} and board.news()[-1] == "reset=1"


def test_a_write_that_changed_nothing_holds_nothing_and_release_ends_a_hold(station, add_board):
    board = add_board("reset")
    station.start()
    assert station.run(station.write(FIRMWARE), part=DF021)["state"] == "FAILED"
    assert board.state() == {"state": "RUNNING"}
    board.chip.faults.fails_program = 1
    station.run(station.write(FIRMWARE))
    assert "held" in board.state()
    assert "RUNNING" in station.cli("board", "release", "a1")
    station.stop()
    station.start()
    assert board.state() == {"state": "RUNNING"}


def test_an_erase_ends_only_its_own_hold(station, add_board):
    board = add_board("reset")
    board.chip.poke(FIRMWARE * 3)
    station.start().passes({"erase": span(0, 4 * KIB)})
    assert board.state() == {"state": "RUNNING"}
    board.chip.faults.fails_erase = 1
    assert station.run({"erase": span(4 * KIB, 4 * KIB)})["state"] == "FAILED"
    board.chip.faults.fails_erase = 0
    station.passes({"erase": span(512 * KIB, 4 * KIB)})
    assert "held" in board.state()


def test_the_board_commands_work_the_lines_under_the_lease(station, add_board):
    board = add_board("reset", "board_power")
    station.start()
    board.news()
    lease = station.post("/v1/leases", {"socket": "a1", "holder": "ci"})["id"]
    assert "ci" in station.cli("board", "off", "a1", status=2)
    for action, changes in [("hold", "reset=0"), ("release", "reset=1"),
                            ("reset", "reset=0 reset=1"), ("off", "reset=0 board_power=0"),
                            ("on", "board_power=1 reset=1")]:
        station.cli("board", action, "a1", "--lease", lease)
        assert board.news() == changes.split(), action
    assert station.control.messages == 0


def test_a_board_cannot_be_released_under_a_job(station, add_board):
    board = add_board("reset", **CRAWLING)
    job = station.start().submit(station.write(random_bytes(MIB)))
    wait_for(lambda: board.chip.counts.programs)
    board.news()
    station.cli("board", "release", "a1", status=2)
    assert board.news() == [] and station.get(board.path)["board"]["taken"]
    station.post(f"/v1/jobs/{job}/cancel", {})


@pytest.mark.parametrize("part, mood", [(DF081A, "ASLEEP"), (FF041A, "XIP"),
                                        (FF041A, "ULTRA_DEEP"), (AT26, "SEQUENTIAL")])
def test_a_chip_is_met_as_left_and_handed_back_awake(station, add_board, part, mood):
    chip = add_board("reset", part=part).chip
    identity = chip.send("9f", 3)
    chip.set_mood(mood)
    station.start().passes(station.write(FIRMWARE, offset=64 * KIB))
    assert chip.send("9f", 3) == identity and int(chip.send("05", 1), 16) & 3 == 0
    assert chip.send("03010000", 4) == FIRMWARE[:4].hex()


@pytest.mark.parametrize("part", ["SFDP-32M", "SFDP-32M-OLD"])
def test_four_byte_addresses_are_handed_back_as_three(station, add_board, part):
    chip = add_board("reset", part=part).chip
    chip.command("0104")
    chip.send("06")
    chip.send("b7")
    station.start().passes(station.write(FIRMWARE, offset=KIB))
    assert chip.cells(KIB, 3000) == FIRMWARE
    assert chip.send("03000400", 4) == FIRMWARE[:4].hex() and chip.send("05", 1) == "04"


def test_a_bus_that_another_master_drives_is_named(station, add_board):
    board = add_board("reset")
    board.chip.poke(FIRMWARE)
    board.chip.faults.flip_one_read_in = 2
    station.allows_violations = True
    job = station.start().run(station.write(random_bytes(3000, 1)))
    assert "another master" in job["units"][0]["error"]["message"], reasons(job)
    assert board.chip.cells(0, 3000) == FIRMWARE and board.state() == {"state": "RUNNING"}


def test_serprog_takes_the_board_and_holds_it_if_it_breaks_off(station, add_board):
    board = add_board("reset", "enable", part=DF021, speed=1, serprog="0")
    station.allows_violations = True
    station.start()
    board.news()
    link = Link(station)
    assert (link.spi("06"), link.spi("20000000")) == (ACK, ACK)
    link.socket.close()
    station.wait_until(board.path, leasedTo=None)
    assert board.news() == TAKEN and "held" in board.state()
    subprocess.run([FLASHROM, "-p", f"serprog:ip={station.get(board.path)['serprog']}", "-c", DF021,
                    "-w", station.file("fw.bin", FIRMWARE.ljust(256 * KIB, b"\xff"))],
                   check=True, timeout=PATIENCE_S)
    station.wait_until(board.path, leasedTo=None)
    assert board.state() == {"state": "RUNNING"} and board.news()[-1] == "reset=1"


@pytest.mark.parametrize("keys, cause", [
    ({"reset_gpio": "gpiochip0:1"}, "needs in_circuit = yes"),
    ({"in_circuit": "maybe"}, "not yes or no"),
    ({"in_circuit": "yes", "console": "/dev/ttyUSB0"}, "baud rate"),
    ({"in_circuit": "yes", "console": "/dev/ttyUSB0:11520"}, "no usual baud rate"),
    ({"in_circuit": "yes", "console": "ttyUSB0:115200"}, "needs its path")])
def test_a_wrong_key_is_named(station, keys, cause):
    station.add(**keys)
    with pytest.raises(AssertionError, match=cause):
        station.start()
    assert station.process.wait() == 2
    station.process = None
