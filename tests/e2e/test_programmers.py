"""serprog, FTDI and CH341A devices as sockets, on their emulations."""
import fcntl
import functools
import os
import random
import subprocess
import tty

import pytest

from chips import BIN, DF021, DF081A, FF041A, KIB, random_bytes
from devices import DROP, FLIP, INSERT, Ch341Device, FtdiDevice, SerprogDevice
from stations import CONFIRMED, PATIENCE_S, reasons, span, wait_for

KINDS = {"serprog": SerprogDevice, "tcp": functools.partial(SerprogDevice, tcp=True),
         "ftdi": FtdiDevice, "ch341a": Ch341Device}
each_kind = pytest.mark.parametrize("kind", KINDS)
IMAGE = random_bytes(5000)
IDENTIFY = {"identify": {}}


def add(station, kind, part=DF021, **options):
    return KINDS[kind](station, part, **{"latency_us": 0, **options})


def offline_reason(station, name="a1"):
    return station.wait_until(f"/v1/sockets/{name}", state="OFFLINE")["error"]["message"]


@each_kind
@pytest.mark.parametrize("part", [DF081A, FF041A, "W25Q16JV"])
def test_every_step_works_and_leaves_the_pins_off(station, kind, part):
    # The AT25FF041A must be seen busy with a page, and so has its real times.
    timing = {"latency_us": 1000, "speed": 100} if part == FF041A else {}
    device = add(station, kind, part, **timing)
    chip, first = device.chip, span(0, 64 * KIB)
    chip.poke(random_bytes(8 * KIB, 1))
    station.start().pool()
    assert not device.pins_on and not device.operations
    seal = [{"protect": first}] if part == "W25Q16JV" else [{"lockdown": first}, {"freeze": {}}]
    station.passes(station.write(IMAGE, offset=100), {"serialize": {"pool": "sn"}}, *seal, IDENTIFY,
                   {"reset": {}}, {"powerDown": {"ultraDeep": part == FF041A}}, part=part,
                   **CONFIRMED)
    old = random_bytes(8 * KIB, 1)
    assert chip.cells(0, 8 * KIB) == old[:100] + IMAGE + old[5100:] and not device.pins_on
    chip.reinsert()
    assert chip.serial == "FG-000001" and chip.is_protected(0)
    assert chip.truth.is_frozen == (part != "W25Q16JV")


@pytest.mark.parametrize("kind, limits", [*((kind, {}) for kind in KINDS),
                                          ("serprog", {"max_write": 32, "serial_buffer": 16}),
                                          ("serprog", {"max_write": 64, "baud": 115200})])
def test_the_wrong_end_is_not_frozen(station, kind, limits):
    chip = add(station, kind, FF041A, speed=100, latency_us=1000, **limits).chip
    chip.faults.is_tb_inverted = True
    job = station.start().run({"lockdown": span(0, 64 * KIB)}, {"freeze": {}}, part=FF041A,
                              **CONFIRMED)
    assert reasons(job) == ["NOT_APPLIED"] and not chip.truth.is_frozen


@pytest.mark.parametrize("limits", [
    {"max_write": 32, "max_read": 24, "serial_buffer": 16},
    {"max_write": 256, "max_read": 256, "serial_buffer": 300},
    {"lacks": ["Q_SERBUF", "Q_BUSTYPE", "S_BUSTYPE", "S_SPI_FREQ", "S_PIN_STATE", "S_SPI_CS"]},
    {"baud": 2000000, "cs": 2}])
def test_a_serprog_device_gets_no_more_than_it_says_it_can_take(station, limits):
    chip = add(station, "serprog", "W25Q16JV", **limits).chip
    station.start().passes(station.write(IMAGE), {"writeOtp": {"hex": "5a" * 256, "lock": True}},
                           IDENTIFY, part=chip.part, **CONFIRMED)
    assert chip.cells(0, len(IMAGE)) == IMAGE and chip.otp() == b"Z" * 256


def test_a_device_can_be_given_one_command_at_a_time(station):
    device = add(station, "serprog", latency_us=100)
    station.sections["socket a1"]["programmer"] += ",pipeline=no"
    station.start().passes(station.write(IMAGE))
    assert device.round_trips >= device.operations


def test_a_device_that_cannot_set_its_clock_shows_none(station):
    add(station, "serprog", lacks=["S_SPI_FREQ"])
    assert reasons(station.start().run({"tune": {}})) == ["UNSUPPORTED"]
    assert "clockHz" not in station.get("/v1/sockets/a1")


def test_a_page_that_a_broken_link_left_half_sent_is_ended_with_ff(station):
    device = add(station, "serprog", "W25Q16JV", lacks=["S_PIN_STATE"])
    device.allows_violations = True
    line = os.open(device.path, os.O_RDWR | os.O_NOCTTY)
    tty.setraw(line)
    os.write(line, bytes.fromhex("13 010000 000000 06 13 040100 000000 02000000") + b"Z" * 20)
    wait_for(lambda: device.operations and device.bytes_received == 39)
    os.close(line)
    station.start().await_rest("a1")
    assert device.chip.cells(0, 20) == b"Z" * 20 and device.chip.cells(27, 229) == b"\xff" * 229


def test_flashrom_writes_through_a_port_in_front_of_a_small_programmer(station):
    chip = add(station, "serprog", max_write=64, serprog="0", speed=1).chip
    station.allows_violations = True
    address = station.start().get("/v1/sockets/a1")["serprog"]
    image = IMAGE[:512].ljust(chip.size, b"\xff")
    subprocess.run(["/usr/sbin/flashrom", "-p", f"serprog:ip={address}", "-c", DF021, "-n", "-w",
                    station.file("fw.bin", image)], check=True, capture_output=True)
    assert chip.cells() == image


def test_a_one_shot_otp_that_a_device_cannot_carry_is_refused_before_the_write(station):
    chip = add(station, "serprog", max_write=32).chip
    job = station.start().run(station.write(IMAGE), {"writeOtp": {"text": "x" * 29}}, part=DF021,
                              **CONFIRMED)
    assert reasons(job) == ["UNSUPPORTED"] and not chip.counts.programs


@pytest.mark.parametrize("kind, more, keys, clock_hz, fastest_hz", [
    ("serprog", "", {}, 62500000 // 7, 31250000),
    ("serprog", ",spispeed=20M", {}, 15625000, 31250000),
    ("ftdi", ",divisor=2", {"clock_hz": "20 MHz"}, 15000000, 30000000),
    ("ftdi", ",divisor=14", {}, 4285714, 30000000),
    ("ch341a", "", {}, 1500000, 1500000)])
def test_the_clock_is_the_one_that_the_device_really_set(station, kind, more, keys, clock_hz,
                                                         fastest_hz):
    device = add(station, kind, **keys)
    station.sections["socket a1"]["programmer"] += more
    station.start().passes({"blankCheck": span(0, 256)})
    assert station.get("/v1/sockets/a1")["clockHz"] == device.clock_hz == clock_hz
    assert station.passes({"tune": {}})[0]["steps"][0]["tuning"]["steadyHz"] == fastest_hz


@each_kind
def test_an_unplugged_device_fails_its_unit_and_comes_back(station, kind):
    device, other = add(station, kind), add(station, "serprog")
    write = station.start().write(IMAGE)
    device.faults.unplug_in = 150
    assert reasons(station.run(write)) == ["BUS_ERROR", "PASSED"]
    words = "no programmer answers" if kind == "tcp" else "no such device"
    wait_for(lambda: words in offline_reason(station))
    device.plug()
    station.await_rest("a1")
    station.passes(write)
    assert device.chip.cells(0, len(IMAGE)) == IMAGE == other.chip.cells(0, len(IMAGE))

    device.unplug()
    offline_reason(station)
    device.plug()
    station.await_rest("a1")
    device.plug()
    station.passes(IDENTIFY)


@each_kind
def test_a_device_that_falls_silent_fails_its_unit(station, kind):
    device = add(station, kind)
    device.allows_violations = True
    station.start()
    device.faults.mute_in = 10
    job = station.run(IDENTIFY)
    assert reasons(job) == ["BUS_ERROR"]
    assert "stopped answering" in job["units"][0]["error"]["message"]
    device.unplug()


def test_equal_devices_are_told_apart_whatever_their_order(station):
    devices = [add(station, "ftdi", serial="FT1"), add(station, "ftdi", serial="FT10"),
               add(station, "ch341a", usb_path="1-2"), add(station, "ch341a", usb_path="1-2.1"),
               add(station, "ftdi", type="2232H", csgpiol=1)]
    devices.append(add(station, "ftdi", beside=devices[-1], port="B"))
    for device in devices[2:4]:
        station.sections[f"socket {device.name}"]["programmer"] += f":usbpath={device.usb_path}"
    station.start()
    for _ in range(2):
        assert [unit["uniqueId"] for unit in station.passes(IDENTIFY)] == [
            device.chip.unique_id for device in devices]
        for device in devices[3::-1]:
            device.plug()
        for device in devices:
            station.await_rest(device.name)


def test_each_reason_for_being_offline_says_what_to_do(station):
    add(station, "ftdi", denied=True)
    add(station, "ch341a"), add(station, "ch341a", socket=False)
    held = add(station, "serprog")
    add(station, "serprog", lacks=["O_SPIOP"])
    add(station, "serprog", chip_selects=1)
    station.sections["socket a6"]["programmer"] += ",cs=3"
    station.sections["socket a7"] = {"programmer": f"serprog:dev={station.file('plain', '')}"}
    holder = os.open(held.path, os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(holder, fcntl.LOCK_EX)
    station.start()
    for name, words in [("a1", "no permission to open the FT232H at USB port 1-1.1: install"),
                        ("a2", "2 CH341A devices fit"), ("a4", "held by another program"),
                        ("a5", "has no SPI"), ("a6", "no such cs"), ("a7", "not a serial port")]:
        assert words in offline_reason(station, name)
    assert not held.bytes_received
    os.close(holder)
    station.await_rest("a4")


@pytest.mark.parametrize("kind", ["ftdi", "ch341a"])
def test_a_usb_device_that_another_station_has_is_left_alone(station, kind):
    add(station, kind)
    station.start()
    with subprocess.Popen([BIN / "flashgangd", "--config", station.config, "--state-dir",
                           station.folder / "other"], env=station.env, text=True,
                          stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as other:
        line = other.stderr.readline()
        other.kill()
    assert "is held by another program" in line
    station.passes(IDENTIFY)


def test_detect_sends_nothing_and_prints_a_configuration_that_works(station):
    devices = [add(station, "ch341a", usb_path="1-10"), add(station, "ch341a", usb_path="1-9"),
               add(station, "ftdi", type="4232H", usb_path="2-1")]
    text = subprocess.check_output([BIN / "flashgangd", "--detect"], env=station.env, text=True,
                                   timeout=PATIENCE_S)
    assert not any(device.usb.opens or device.bytes_received for device in devices)
    assert "drive 5 V" in text
    lines = [line.split(" = ")[1] for line in text.splitlines()
             if line.startswith("programmer") and "serprog" not in line]
    for device, line in zip([devices[1], devices[0], devices[2]], lines, strict=True):
        station.sections[f"socket {device.name}"]["programmer"] = line
    assert [unit["uniqueId"] for unit in station.start().passes(IDENTIFY)] == [
        device.chip.unique_id for device in devices]


def test_linux_spi_is_a_spidev_socket(station):
    chip = station.add()
    station.sections["socket a1"] = {"programmer": f"linux_spi:dev={chip.path.name},spispeed=8000"}
    station.start().passes(station.write(IMAGE))
    assert station.get("/v1/sockets/a1")["clockHz"] == 8000000


def test_a_board_is_let_go_only_after_the_pins(station):
    device = add(station, "ftdi", in_circuit="yes")
    reset = station.wire("a1", "reset").with_suffix(".level")
    station.start().passes(station.write(IMAGE))
    assert not device.pins_on and reset.read_text() == "1"
    device.faults.unplug_in = 60
    assert reasons(station.run(station.write(IMAGE[::-1]))) == ["BUS_ERROR"]
    assert reset.read_text() == "0"


@pytest.mark.parametrize("kind", ["serprog", "ftdi", "ch341a"])
def test_no_fault_of_a_device_makes_a_false_pass(station, every, kind):
    """Each seed garbles an answer, fails an operation or pulls the plug, anywhere in the job."""
    device = add(station, kind, DF081A, speed=1)
    device.allows_violations = station.allows_violations = True
    chip, image = device.chip, IMAGE[:1024]
    station.start().pool()
    steps = [station.write(image, forceErase=True), {"serialize": {"pool": "sn"}},
             {"lockdown": span(0, 64 * KIB)}]
    station.passes(*steps, part=DF081A, **CONFIRMED)
    answers, operations, serials = device.answers, device.operations, [chip.serial]
    for seed in every(range(200), 3):
        draw = random.Random(seed)
        chip.insert()
        chip.poke(random_bytes(1024, seed))
        device.plug()
        station.await_rest("a1")
        how = draw.choice([FLIP, FLIP, FLIP, INSERT, INSERT, DROP, "nak_in", "unplug_in"])
        if isinstance(how, str):
            setattr(device.faults, how, draw.randrange(1, operations))
        else:
            device.garble(how, draw.randrange(1, answers), draw.randrange(4),
                          draw.choice([1, 2, 6, 0x15, 0x80]))
        state = station.run(*steps, part=DF081A, **CONFIRMED)["state"]
        device.faults.garble_in = device.faults.nak_in = device.faults.unplug_in = 0
        if state == "PASSED" or chip.counts.permanent_commands:
            assert chip.cells(0, 8 * KIB) == image.ljust(8 * KIB, b"\xff"), seed
        if state == "PASSED":
            assert chip.truth.locked_down == 1 and chip.serial not in ["", *serials], seed
        serials.append(chip.serial)
