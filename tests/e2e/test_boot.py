"""The boot step and the console."""
import fcntl
import os
import pathlib
import socket
import subprocess
import termios
import xml.etree.ElementTree as xml

import pytest

from chips import DF081A, DL161, KIB, random_bytes
from stations import CONFIRMED, PATIENCE_S, reasons, span, wait_for

FIRMWARE = random_bytes(3000)
U_BOOT = pathlib.Path("/usr/lib/u-boot/qemu_arm/u-boot.bin")
LOCKDOWN = {"lockdown": span(0, 64 * KIB)}
FOR_GOOD = {"part": DF081A, **CONFIRMED}


def boot(timeout=PATIENCE_S, **fields):
    return {"boot": {"timeoutSeconds": timeout, **fields}}


def failure(job):
    assert reasons(job) == ["BOOT_FAILED"]
    return job["units"][0]["error"]["message"]


@pytest.fixture
def board(add_board):
    return add_board("reset", "enable").with_console()


def test_debians_u_boot_starts_from_the_cells_and_a_damaged_one_does_not(station, add_board):
    # Debian 13's is larger than 1 MiB.
    board = add_board("reset", "enable", part=DL161).with_console()
    machines = []

    def start():
        flash = station.file("flash.img", board.chip.cells())
        os.truncate(flash, 64 << 20)
        link = wait_for(board.accept)[-1]
        machines.append(subprocess.Popen(
            ["qemu-system-arm", "-M", "virt", "-nodefaults", "-display", "none", "-serial", "stdio",
             "-drive", f"if=pflash,format=raw,readonly=on,file={flash}"],
            stdin=subprocess.DEVNULL, stdout=link))

    def stop():
        for machine in machines:
            machine.kill()
            machine.wait()

    board.on_start, board.on_stop = start, stop
    station.start().cli("write", U_BOOT, "--expect", "=> ", "--boot-timeout", PATIENCE_S,
                        "--junit", "boot.xml")
    log = xml.parse(station.folder / "boot.xml").findtext(".//system-out")
    assert "U-Boot 20" in log and "=> " in log
    damaged = b"\xff" * 256 + U_BOOT.read_bytes()[256:]
    job = station.run(station.write(damaged), boot(5, expect="U-Boot"), LOCKDOWN, part=DL161,
                      **CONFIRMED)
    assert 'did not print "U-Boot" within 5 s' in failure(job)
    assert len(machines) == 2 and board.chip.counts.permanent_commands == 0


@pytest.mark.usefixtures("each_libgpiod")
def test_a_done_line_must_be_low_first_and_then_come(station, add_board):
    board = add_board("reset", "done")
    station.start()
    assert "proves nothing" in failure(station.run(boot()))
    board.drive("done", 0)
    assert "did not come within 1 s" in failure(station.run(boot(1)))
    board.on_start = lambda: board.drive("done", 1)
    station.passes(station.write(FIRMWARE), boot())


def test_a_done_line_that_only_follows_the_supply_proves_nothing(station, add_board):
    board = add_board("reset", "board_power", "done")
    os.mkfifo(board.lines["board_power"].with_suffix(".gate"))
    with open(board.lines["board_power"].with_suffix(".gate"), "r+b", buffering=0) as gate:
        station.start()
        board.news()
        job = station.submit(boot())
        for level in (0, 1):
            wait_for(lambda: f"board_power={level}" in board.outputs()[board.seen:])
            board.drive("done", level)
            gate.write(b".")
        assert "proves nothing" in failure(station.wait(job))


def test_a_tty_is_read_as_plain_text(station, add_board):
    master, slave = os.openpty()
    board = add_board("reset", console=f"{os.ttyname(slave)}:115200")

    def start():
        for piece in (b"\x1b[2J\x1b[1mboot\x1b[0m\r\n\xff\x00<b>\xc3", b"\xa9\r\nlog", b"in: "):
            os.write(master, piece)
            wait_for(lambda: fcntl.ioctl(slave, termios.FIONREAD, bytes(4)) == bytes(4))
    board.on_start = start
    unit, = station.start().passes(boot(expect="login: "))
    assert unit["console"].replace("\ufffd", "") == "boot\n<b>\u00e9\nlogin: "
    board.close()
    os.close(master)
    os.close(slave)


def test_what_came_before_the_start_proves_nothing(station, add_board):
    master, slave = os.openpty()
    add_board("reset", console=f"{os.ttyname(slave)}:115200")
    os.write(master, b"login: \n")
    job = station.start().run(boot(1, expect="login: "))
    assert "did not print" in failure(job) and "console" not in job["units"][0]
    os.close(master)
    os.close(slave)


def test_a_port_that_opens_only_after_the_start_is_not_believed(station, add_board):
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        board = add_board("reset", console=f"127.0.0.1:{port.getsockname()[1]}")
        board.on_start = port.listen
        job = station.start().submit(boot(expect="login: "))
        wait_for(lambda: port.getsockopt(socket.SOL_SOCKET, socket.SO_ACCEPTCONN))
        with port.accept()[0] as link:
            link.sendall(b"login: ")
            assert "from before" in failure(station.wait(job))


def test_reject_fails_at_once_and_beats_expect(station, board):
    board.on_start = lambda: board.print(b"Kernel panic\r\nlogin: ")
    job = station.start().run(boot(3600, expect="login: ", reject="panic"))
    assert 'printed "panic"' in failure(job) and "Kernel panic" in job["units"][0]["console"]


def test_a_console_that_cannot_be_read_is_named(station, add_board):
    add_board("reset", console=f"{station.folder}/absent:9600")
    assert "No such file" in failure(station.start().run(boot(1, expect="login: ")))


def test_a_long_log_keeps_its_start_and_its_end(station, board):
    board.on_start = lambda: board.print(b"first\n" + b"noise\n" * 100000 + b"login: ")
    unit, = station.start().passes(boot(expect="login: "))
    log = unit["console"]
    assert log.startswith("first\n") and log.endswith("login: ") and len(log) < 17 * KIB
    assert "\n[...]\n" in log


def test_only_a_board_that_has_booted_is_locked(station, board):
    station.start()
    board.news()
    station.passes(station.write(FIRMWARE), boot(expect="login: "), LOCKDOWN, **FOR_GOOD)
    board.state()
    assert board.news() == "reset=0 enable=1 enable=0 reset=1".split() * 2
    assert board.chip.send("35000000", 1) == "ff"


@pytest.mark.parametrize("change", ["firmware", "chip"])
def test_what_changed_during_the_boot_is_not_locked(station, board, change):
    def start():
        board.on_start = lambda: None
        board.chip.poke(b"\0\0", 100) if change == "firmware" else board.chip.insert()
        board.print(b"login: ")
    board.on_start = start
    job = station.start().run(station.write(FIRMWARE), boot(expect="login: "), LOCKDOWN,
                              **FOR_GOOD)
    assert reasons(job) == ["VERIFY_MISMATCH" if change == "firmware" else "CHIP_CHANGED"]
    assert board.chip.counts.permanent_commands == 0


def test_firmware_may_write_beside_what_is_locked(station, board):
    def start():
        board.chip.poke(b"\0\0", 64 * KIB + 100)
        board.print(b"login: ")
    board.on_start = start
    station.start().passes(station.write(random_bytes(65 * KIB)), boot(expect="login: "), LOCKDOWN,
                           **FOR_GOOD)


def test_a_board_that_is_held_is_neither_booted_nor_locked(station, board):
    station.start().passes(station.write(FIRMWARE))
    board.chip.faults.fails_program = 1
    station.run(station.write(random_bytes(4 * KIB), offset=512 * KIB))
    board.chip.faults.fails_program = 0
    board.news()
    for is_dry in (True, False):
        assert "is held" in failure(station.run(boot(expect="login: "), dryRun=is_dry))
    assert "is held" in station.run(LOCKDOWN, **FOR_GOOD)["units"][0]["error"]["message"]
    assert "reset=1" not in board.news() and board.chip.counts.permanent_commands == 0
    steps = station.write(FIRMWARE), boot(expect="login: "), LOCKDOWN
    assert "write 0x080000-0x080FFF again" in failure(station.run(*steps, **FOR_GOOD))
    station.passes({"erase": span(512 * KIB, 4 * KIB)}, *steps, **FOR_GOOD)
    assert reasons(station.run(station.write(b"other"))) == ["LOCKED_DOWN"]
    assert board.state()["state"] == "RUNNING"


def test_a_cancel_ends_the_wait_and_a_dry_run_does_not_wait(station, board):
    station.start().passes(boot(3600, expect="never"), dryRun=True)
    board.state()
    board.news()
    job = station.submit(boot(3600, expect="never"))
    wait_for(lambda: "reset=1" in board.outputs()[board.seen:])
    station.post(f"/v1/jobs/{job}/cancel", {})
    assert station.wait(job)["state"] == "CANCELLED"


def test_a_boot_that_could_prove_nothing_is_refused(station, add_board):
    add_board("reset")
    station.add()
    station.start()
    assert "no done_gpio" in station.refuse(boot(), sockets=["a1"])
    assert "no done_gpio" in station.refuse(boot(expect=""), sockets=["a1"])
    assert "no console" in station.refuse(boot(expect="x"), sockets=["a1"])
    assert "no board" in station.refuse(boot(), sockets=["a2"])
    assert "from 1 to 3600" in station.refuse(boot(0), sockets=["a1"])


def test_the_client_follows_the_console(station, board):
    station.start()
    with station.spawn("console", "a1") as client:
        wait_for(board.accept)
        board.print(b"\x1b]0;title\x07one\r\n")
        assert client.stdout.readline() == "one\n"
        board.on_start = lambda: board.print(b"two\r\n")
        station.passes(boot(expect="two"))
        assert client.stdout.readline() == "two\n"
        client.terminate()


def test_a_simulated_board_boots_what_is_not_blank(station):
    station.simulate(DF081A, in_circuit="yes").start()
    assert "blank" in station.cli("boot", "--reject", "panic", status=1)
    station.cli("write", station.file("fw.bin", FIRMWARE), "--expect", "login:")
    station.cli("boot")
