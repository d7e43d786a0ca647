"""serprog, FTDI and WCH devices as sockets, on their emulations."""
import fcntl
import os
import random
import subprocess
import tty

import pytest

from chips import BIN, DF021, DF081A, FF041A, KIB, random_bytes
from devices import DROP, FIRMWARES, FLIP, INSERT, KINDS
from stations import CONFIRMED, PATIENCE_S, reasons, span, wait_for

each_kind = pytest.mark.parametrize("kind", KINDS)
IMAGE = random_bytes(5000)
IDENTIFY = {"identify": {}}


def add(station, kind, part=DF021, more="", **options):
    """`more` is further parameters of its line."""
    device = KINDS[kind](station, part, **{"latency_us": 0, **options})
    if more:
        station.sections[f"socket {device.name}"]["programmer"] += (
            "," if ":" in device.programmer else ":") + more
    return device


def offline_reason(station, name="a1"):
    return station.wait_until(f"/v1/sockets/{name}", state="OFFLINE")["error"]["message"]


@each_kind
@pytest.mark.parametrize("part", [DF081A, FF041A, "W25Q16JV"])
def test_every_step_works_and_leaves_the_pins_off(station, kind, part):
    # The AT25FF041A must be seen busy with a page, and so has its real times.
    timing = {"latency_us": 1000, "speed": 100} if part == FF041A else {"latency_us": 50}
    device = add(station, kind, part, **timing)
    chip, first = device.chip, span(0, 64 * KIB)
    chip.poke(random_bytes(8 * KIB, 1))
    station.start().pool()
    assert not (device.pins_on and device.can_let_go) and not device.operations
    seal = [{"protect": first}] if part == "W25Q16JV" else [{"lockdown": first}, {"freeze": {}}]
    if (kind, part) == ("opensensor", FF041A):
        seal = []  # its pieces of a page are too short for that
    station.passes(station.write(IMAGE, offset=100), {"serialize": {"pool": "sn"}}, *seal, IDENTIFY,
                   {"reset": {}}, {"powerDown": {"ultraDeep": part == FF041A}}, part=part,
                   **CONFIRMED)
    old = random_bytes(8 * KIB, 1)
    assert chip.cells(0, 8 * KIB) == old[:100] + IMAGE + old[5100:]
    assert not (device.pins_on and device.can_let_go) and not device.commands_ahead
    chip.reinsert()
    assert chip.serial == "FG-000001" and chip.is_protected(0) == bool(seal)
    assert chip.truth.is_frozen == ({"freeze": {}} in seal)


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
    chip = add(station, "serprog", "W25Q16JV", "pipeline=yes", **limits).chip
    station.start().passes(station.write(IMAGE), {"writeOtp": {"hex": "5a" * 256, "lock": True}},
                           IDENTIFY, part=chip.part, **CONFIRMED)
    assert chip.cells(0, len(IMAGE)) == IMAGE and chip.otp() == b"Z" * 256


@pytest.mark.parametrize("kind", ["serprog", "riku_v", "ch341a"])
def test_a_device_is_sent_commands_ahead_only_if_its_line_says_so(station, kind):
    device = add(station, kind, more="pipeline=yes", latency_us=1000)
    station.start().passes(station.write(IMAGE))
    assert device.commands_ahead and device.chip.cells(0, len(IMAGE)) == IMAGE


@pytest.mark.parametrize("kind", ["stacksmashing", "vserprog", "opensensor"])
def test_a_firmware_that_cannot_take_that_fails_with_the_cause(station, kind):
    device = add(station, kind, more="pipeline=yes", latency_us=1000)
    device.allows_violations = station.allows_violations = True
    unit, = station.start().run(station.write(IMAGE))["units"]
    assert "may not take pipeline=yes" in unit["error"]["message"]
    device.unplug()


def test_a_serprog_device_gets_no_optional_command_that_its_line_did_not_ask_for(station):
    plain, asked = add(station, "serprog"), add(station, "serprog", more="spispeed=2M,cs=0")
    station.start().passes(station.write(IMAGE))
    for command in ("S_SPI_FREQ", "S_SPI_CS"):
        assert not plain.has_heard(command) and asked.has_heard(command)
    assert [socket.get("clockHz") for socket in station.get("/v1/sockets")["sockets"]] == [
        None, asked.clock_hz]
    assert station.passes({"tune": {}})[0]["steps"][0]["tuning"]["steadyHz"] == 31250000


@pytest.mark.parametrize("kind", FIRMWARES)
def test_a_firmware_is_left_with_its_pins_off_after_its_clock_is_set(station, kind):
    device = add(station, kind, more="spispeed=4M")
    station.start()
    assert device.clock_hz <= 4000000 and device.pins_on != device.can_let_go
    station.passes(IDENTIFY)
    assert device.pins_on != device.can_let_go


def test_a_read_of_any_length_gets_past_a_firmware_that_sends_no_empty_packet(station):
    chip = add(station, "vserprog").chip
    chip.poke(IMAGE)
    lengths = [63, 64, 65, 128, 191, 192, 3840 + 64]
    unit, = station.start().passes(*({"read": {"length": length}} for length in lengths))
    for step, length in zip(unit["steps"], lengths, strict=True):
        assert station.get(f"/v1/images/{step['read']['image']}/content") == IMAGE[:length]


def test_a_chip_select_that_was_chosen_is_not_left_for_the_next_user(station):
    device = add(station, "serprog", cs=2)
    station.start().passes(IDENTIFY)
    station.stop()
    station.sections["socket a1"]["programmer"] = f"serprog:dev={device.path}"
    assert reasons(station.start().run(IDENTIFY)) == ["NO_CHIP"]


@pytest.mark.parametrize("kind", ["serprog", "ftdi", "ch341a", "ch347"])
def test_a_chip_that_leaves_an_open_line_that_reads_as_ready_is_soon_missed(station, kind):
    device = add(station, kind, "W25Q16JV", speed=1)
    device.chip.pull(floats_low=True)
    device.chip.reinsert()
    device.chip.faults.pull_after_writes = 10
    job = station.start().run(station.write(random_bytes(512 * KIB)))
    assert reasons(job) == ["CHIP_REMOVED"] and device.operations < 512 * KIB // 256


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
    ("serprog", "", {"clock_hz": "10 MHz"}, 62500000 // 7, 31250000),
    ("serprog", "spispeed=20M", {}, 15625000, 31250000),
    ("ftdi", "divisor=2", {"clock_hz": "20 MHz"}, 15000000, 30000000),
    ("ftdi", "divisor=14", {}, 4285714, 30000000),
    ("ft2232d", "", {}, 6000000, 6000000),
    ("ft2232d", "divisor=10", {}, 1200000, 6000000),
    ("ch341a", "", {}, 1500000, 1500000),
    ("ch347", "", {}, 7500000, 30000000),
    ("ch347", "spispeed=937.5K", {"type": "F"}, 937500, 30000000)])
def test_the_clock_is_the_one_that_the_device_really_set(station, kind, more, keys, clock_hz,
                                                         fastest_hz):
    device = add(station, kind, more=more, **keys)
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
    devices += [add(station, "ch347", type=type) for type in "TF"]
    for device in devices[2:4] + devices[6:]:
        station.sections[f"socket {device.name}"]["programmer"] += f":usbpath={device.usb_path}"
    station.start()
    for _ in range(2):
        assert [unit["uniqueId"] for unit in station.passes(IDENTIFY)] == [
            device.chip.unique_id for device in devices]
        for device in devices[:5:-1] + devices[3::-1]:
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
    add(station, "riku_v", more="cs=1"), add(station, "ft2232d", port="B")
    station.sections["socket a9"] = {"programmer": f"serprog:dev={station.file('plain', '')}"}
    holder = os.open(held.path, os.O_RDWR | os.O_NOCTTY)
    fcntl.flock(holder, fcntl.LOCK_EX)
    station.start()
    for name, words in [("a1", "no permission to open the FT232H at USB port 1-1.1: install"),
                        ("a2", "2 CH341A devices fit"), ("a4", "held by another program"),
                        ("a5", "has no SPI"), ("a6", "no such cs"), ("a7", "leave cs out"),
                        ("a8", "has SPI on port A alone"), ("a9", "not a serial port")]:
        assert words in offline_reason(station, name)
    assert not held.bytes_received
    os.close(holder)
    station.await_rest("a4")


@pytest.mark.parametrize("kind", ["ftdi", "ch341a", "ch347"])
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
               add(station, "ftdi", type="4232H", usb_path="2-1"),
               add(station, "ft2232d", usb_path="2-2"), add(station, "ch347", usb_path="2-3"),
               add(station, "ch347", type="F", usb_path="2-4")]
    text = subprocess.check_output([BIN / "flashgangd", "--detect"], env=station.env, text=True,
                                   timeout=PATIENCE_S)
    assert not any(device.usb.opens or device.bytes_received for device in devices)
    assert "drive 5 V" in text and "The FT2232C/D at USB port 2-2" in text
    lines = [line.split(" = ")[1] for line in text.splitlines()
             if line.startswith("programmer") and "serprog" not in line]
    for device, line in zip([devices[1], devices[0], *devices[2:]], lines, strict=True):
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


@pytest.mark.parametrize("kind", ["serprog", "ftdi", "ch341a", "ch347"])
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
