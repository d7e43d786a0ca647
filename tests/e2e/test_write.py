"""The main job, through the client, the daemon and the spidev back end."""
import fcntl
import pathlib
import subprocess

import pytest

from chips import AT26, DF021, DF081A, DL161, FF041A, KIB, MIB, PARTS, Chip, random_bytes
from stations import reasons, span, wait_for

FIRMWARE = {
    "/usr/share/seabios/bios-256k.bin": PARTS,
    "/usr/lib/u-boot/qemu-x86/u-boot.rom": (DF081A, DL161, AT26),
    "/usr/share/ovmf/OVMF.fd": (DL161, "SFDP-16M"),  # 2 MiB in Debian 12, and 4 MiB in 13
}


@pytest.mark.parametrize("path", FIRMWARE)
def test_debians_firmware_is_written_to_every_part_that_it_fits(station, path):
    image = pathlib.Path(path).read_bytes()
    for chip in [station.add(part, bus=0) for part in FIRMWARE[path]]:
        chip.poke(random_bytes(chip.size))
    fitting = {name: chip for name, chip in station.chips.items() if chip.size >= len(image)}
    sockets = ["--socket", ",".join(fitting)]
    count = len(fitting)
    assert f"{count} of {count} passed" in station.start().cli("write", path, *sockets)
    station.cli("verify", path, *sockets)
    for chip in fitting.values():
        assert chip.cells() == image + random_bytes(chip.size)[len(image):]


@pytest.mark.parametrize("part", [DF021, DF081A, DL161, AT26])
def test_flashrom_writes_and_verifies_the_simulated_chip(station, part):
    chip = station.add(part, speed=1)
    # flashrom spins while a chip works, so only the chip's two ends differ from the image.
    new = random_bytes(chip.size, 2)
    chip.poke(random_bytes(96 * KIB, 1) + new[108 * KIB:-64 * KIB], 0x3000)
    image = station.file("image.bin", new)
    result = subprocess.run(
        ["/usr/sbin/flashrom", "-p", f"linux_spi:dev={chip.path},spispeed=30000", "-c", part, "-w",
         image], env=station.env, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0 and "VERIFIED" in result.stdout, result.stdout + result.stderr
    assert chip.cells() == image.read_bytes()


def test_a_write_at_an_odd_offset_keeps_its_neighbours_and_the_protection(station):
    chips = [station.add(part) for part in PARTS]
    for chip in chips:
        chip.poke(random_bytes(64 * KIB))
        chip.command("01 9C" if chip.part == FF041A else "01 FF")
    before = [chip.send("05", 1) for chip in chips]
    station.start().cli("write", station.file("a.bin", b"patch" * 1000), "--offset=0xFFD", "--all")
    expected = bytearray(random_bytes(64 * KIB))
    expected[0xFFD:0xFFD + 5000] = b"patch" * 1000
    assert all(chip.cells(0, 64 * KIB) == expected for chip in chips)
    assert [chip.send("05", 1) for chip in chips] == before


def test_erase_blank_check_read_and_rest_take_ranges(station):
    chip = station.add(DF021)
    old = random_bytes(chip.size)
    chip.poke(old)
    station.start().cli("erase", "--range", "0x1001+3", "--range", "0x20000-0x2FFFF")
    station.cli("blank-check", "--offset", "0x20000", "--length", "64K")
    assert "NOT_BLANK: 0x001004" in station.cli("blank-check", "--range", "0x1001+4", status=1)
    station.cli("read", "dump.bin", "--offset", "0x1000", "--length", "6")
    assert (station.folder / "dump.bin").read_bytes() == old[0x1000:0x1001] + b"\xff" * 3 + old[
        0x1004:0x1006]
    station.passes(station.write(b"only", offset="4K", rest="ERASE"))
    assert chip.cells() == (b"\xff" * 4096 + b"only").ljust(chip.size, b"\xff")


def test_each_fault_fails_its_own_unit_while_the_others_pass(station):
    image = bytearray(random_bytes(300 * KIB))
    image[0x1F3A0] = 0x5A
    good, high, low, pulled, busy, epe, stuck, locked, alias = [
        station.add(bus=0) for _ in range(9)]
    station.add(DF021, bus=0)
    high.pull()
    low.pull(floats_low=True)
    pulled.faults.pull_after_writes = 100
    busy.faults.stays_busy = epe.faults.fails_program = locked.faults.is_wp_tied_low = True
    stuck.faults.stuck_address, stuck.faults.stuck_high = 0x1F3A0, 0x01
    locked.command("01 FF")
    alias.faults.dead_address_lines = 0xC0000

    job = station.start().run(station.write(image))
    assert reasons(job) == ["PASSED", "NO_CHIP", "NO_CHIP", "CHIP_REMOVED", "BUSY_TIMEOUT",
                            "PROGRAM_FAILED", "VERIFY_MISMATCH", "PROTECTION_LOCKED",
                            "VERIFY_MISMATCH", "DOES_NOT_FIT"]
    assert job["units"][6]["error"]["message"] == "0x01F3A0: expected 5A, read 5B"
    assert (job["state"], job["passed"], job["failed"]) == ("FAILED", 1, 9)
    assert good.cells(0, len(image)) == image
    assert reasons(station.run({"blankCheck": {}}, sockets=["a2", "a3"])) == ["NO_CHIP"] * 2


def test_a_wrong_part_is_left_untouched(station):
    station.add(DF081A)
    other = station.add(AT26)
    job = station.start().run(station.write(b"x"), part="at25df081a")
    assert reasons(job) == ["PASSED", "WRONG_PART"]
    assert job["units"][1]["part"] == AT26 and other.counts.programs == 0


def test_a_failed_verify_says_where_the_differences_lie(station):
    station.add().poke(b"\0\0", 0x5000)
    job = station.start().run({"verify": {"image": station.upload(b"\xff" * 64 * KIB)}})
    assert job["units"][0]["steps"][0]["differences"] == {"bytes": 2, **span(0x5000, 4096)}


def test_a_chip_is_brought_back_from_the_state_that_it_is_met_in(station):
    moods = {DF021: "ASLEEP", DL161: "SUSPENDED", AT26: "SEQUENTIAL", FF041A: "ULTRA_DEEP"}
    for part, mood in moods.items():
        station.add(part).set_mood(mood)
    units = station.start().passes(station.write(b"awake"))
    assert [unit["recoveredFrom"] for unit in units] == [
        ["ASLEEP"], ["SUSPENDED"], ["SEQUENTIAL"], ["ASLEEP"]]
    assert [unit.get("uniqueId") for unit in units] == [
        None if chip.part == AT26 else chip.unique_id for chip in station.chips.values()]


@pytest.mark.parametrize("granted", [1, 2, 4])
def test_wide_lanes_are_used_as_far_as_the_controller_grants_them(station, granted):
    station.control.lanes = granted
    chips = [station.add(part, lanes=4) for part in (DF081A, FF041A)]
    station.start().passes(station.write(random_bytes(20 * KIB)))
    assert station.get("/v1/sockets/a2")["lanes"] == granted
    for chip in chips:
        assert chip.cells(0, 20 * KIB) == random_bytes(20 * KIB)
        assert (chip.counts.wide_frames > 0) == (granted > 1)
    assert chips[1].send("35", 1) == "00"


@pytest.mark.usefixtures("each_libgpiod")
def test_sockets_with_a_gpio_chip_select_share_a_node_beside_a_native_one(station):
    shared = Chip(station.folder / "spidev0.0")
    for name in ("a1", "a2", "a3"):
        station.add(bus=9, spidev=shared.path)
        station.wire(name, "cs", bus=0)
    station.add(bus=0)
    station.start()
    jobs = [station.submit(station.write(random_bytes(80 * KIB, name)), sockets=[name])
            for name in station.chips]
    assert [station.wait(job)["state"] for job in jobs] == ["PASSED"] * 4
    for name, chip in station.chips.items():
        assert chip.cells(0, 80 * KIB) == random_bytes(80 * KIB, name)
    shared.close()


@pytest.mark.usefixtures("each_libgpiod")
def test_power_is_on_only_during_a_unit_and_never_for_a_named_part_that_it_would_harm(station):
    chip = station.add()
    for line in ("power", "wp", "hold"):
        station.wire("a1", line)
    station.start()
    assert not chip.has_power
    station.passes(station.write(b"powered"))
    assert not chip.has_power and chip.cells(0, 7) == b"powered"

    messages = station.control.messages
    assert reasons(station.run({"identify": {}}, part=DL161)) == ["VOLTAGE_MISMATCH"]
    assert station.control.messages == messages


@pytest.mark.usefixtures("each_libgpiod")
def test_a_line_may_go_by_name(station):
    chip = station.add(power_gpio="SOCKET1_PWR")
    station.wire("a1", "wp")
    (station.folder / "gpiochip1").mkdir()
    station.file("gpiochip1/7", f"power 0 {chip.path}")
    (station.folder / "gpiochip1/SOCKET1_PWR").symlink_to("7")
    station.start().passes({"identify": {}})
    assert not chip.has_power


@pytest.mark.usefixtures("each_libgpiod")
def test_a_missing_or_busy_node_or_line_takes_only_its_socket_offline(station):
    station.add()
    missing, busy = station.add(), station.add()
    station.add(wp_gpio="NO_SUCH_LINE")
    station.add(spidev=station.file("plain-file", b""))
    hidden = missing.path.rename(station.folder / "hidden")
    with open(busy.path) as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        sockets = station.start().get("/v1/sockets")["sockets"]
        assert [socket["state"] for socket in sockets] == ["IDLE"] + ["OFFLINE"] * 4
        for socket, words in zip(sockets[1:], (
                "No such file", "in use", "NO_SUCH_LINE", "does not answer as a spidev node")):
            assert words in socket["error"]["message"]
        assert reasons(station.run(station.write(b"x"))) == ["PASSED"] + ["SOCKET_OFFLINE"] * 4
    hidden.rename(missing.path)
    wait_for(lambda: all(station.get(f"/v1/sockets/{name}")["state"] == "IDLE"
                         for name in ("a2", "a3")))
    station.passes(station.write(b"x"), sockets=["a2", "a3"])


def test_an_ioctl_error_fails_the_unit_and_the_socket_recovers(station):
    chip = station.add()
    step = station.start().write(random_bytes(MIB // 8))
    station.control.error_in = 200
    assert reasons(station.run(step)) == ["BUS_ERROR"]
    station.passes(step)
    assert chip.cells(0, MIB // 8) == random_bytes(MIB // 8)


def test_an_image_that_rots_on_disk_is_never_written(station):
    chip = station.add()
    step = station.start().write(b"genuine")
    (station.folder / "state/images" / step["write"]["image"]).write_bytes(b"gEnuine")
    status, answer = station.request("POST", "/v1/jobs", station.body(step))
    assert status == 500 and "damaged on disk" in answer["message"]
    assert chip.counts.programs == 0
    station.passes(station.write(b"genuine"))
