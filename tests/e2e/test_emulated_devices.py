"""The emulated programmers, held against a driver that is not ours."""
import socket
import subprocess
import sys
from functools import partial

import pytest

from chips import DF021, FLASHROM, KIB, random_bytes
from devices import (DROP, FIRMWARES, FLIP, INSERT, KINDS, Ch341Device, Ch347Device, FtdiDevice,
                     SerprogDevice)
from stations import PATIENCE_S, wait_for

EACH_KIND = pytest.mark.parametrize("make", [SerprogDevice, FtdiDevice, Ch341Device])
READ_ID = "13 010000 030000 9f"


def flashrom(station, programmer, *options):
    return subprocess.run([FLASHROM, "-p", programmer, "-c", DF021, *options],
                          env=station.env, text=True, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, timeout=PATIENCE_S)


def finds_chip(station, device):
    return flashrom(station, device.programmer).returncode == 0


def ask(device, commands, count):
    with socket.create_connection(("127.0.0.1", device.port), PATIENCE_S) as link:
        link.sendall(bytes.fromhex(commands))
        with link.makefile("rb") as answers:
            return answers.read(count).hex()


@pytest.mark.parametrize("make, options, clock_hz", [
    (SerprogDevice, ",spispeed=25M", 62500000 // 3),
    (partial(SerprogDevice, tcp=True, max_read=1000, lacks=["S_SPI_FREQ"]), "", 12500000),
    (FtdiDevice, "", 30000000),
    (partial(FtdiDevice, type="2232H", port="B", csgpiol=2), ",divisor=6", 10000000),
    (partial(FtdiDevice, type="4232H", serial="FT1"), "", 30000000),
    (Ch341Device, "", 1500000),
    (KINDS["ft2232d"], "", 6000000),
    (Ch347Device, "", 15000000),
    (partial(Ch347Device, type="F"), "", 15000000),
    *((KINDS[name], "", settings["default_hz"]) for name, settings in FIRMWARES.items()),
], ids=["pty", "tcp", "232H", "2232H", "4232H", "ch341a", "2232D", "ch347t", "ch347f", *FIRMWARES])
def test_flashrom_writes_and_verifies_through_each_device(station, make, options, clock_hz):
    device = make(station, latency_us=10, speed=1)
    old = random_bytes(device.chip.size, 1)
    new = old[:20 * KIB] + random_bytes(8 * KIB, 2) + old[28 * KIB:]
    device.chip.poke(old)
    assert not device.bytes_received
    result = flashrom(station, device.programmer + options, "-w", station.file("new.bin", new))
    if "Unknown programmer" in result.stdout or "Couldn't find CH347" in result.stdout:
        pytest.skip("this flashrom is older than the device")
    assert result.returncode == 0 and "VERIFIED" in result.stdout, result.stdout
    assert device.chip.cells() == new
    assert device.chip.counts.programs == 8 * KIB // (32 if make is KINDS["opensensor"] else 256)
    assert device.clock_hz == clock_hz and device.round_trips and not device.commands_ahead


@EACH_KIND
def test_a_device_is_unplugged_at_an_operation_and_comes_back(station, make):
    device = make(station)
    device.faults.unplug_in = 1
    if make is SerprogDevice:
        device.path.write_bytes(bytes.fromhex(READ_ID))
    else:
        assert not finds_chip(station, device)
    wait_for(lambda: not device.is_plugged)
    assert not finds_chip(station, device)
    device.plug()
    assert finds_chip(station, device)


@EACH_KIND
def test_a_refused_operation_fails(station, make):
    device = make(station, latency_us=0)
    device.faults.nak_in = 1
    assert not finds_chip(station, device)


def test_usb_devices_are_told_apart_and_can_be_barred(station):
    empty = FtdiDevice(station, None, type="2232H", serial="ONE")
    beside = FtdiDevice(station, port="B", beside=empty)
    other = FtdiDevice(station, type="2232H", serial="TWO")
    assert finds_chip(station, other) and not empty.bytes_received
    assert finds_chip(station, beside) and not finds_chip(station, empty)
    other.usb.is_denied = True
    assert not finds_chip(station, other)


def test_an_interface_is_busy_while_another_process_has_it(station):
    device = Ch341Device(station)
    hold = """
import ctypes, sys
usb = ctypes.CDLL(None)
usb.libusb_open_device_with_vid_pid.restype = ctypes.c_void_p
handle = ctypes.c_void_p(usb.libusb_open_device_with_vid_pid(None, 0x1A86, 0x5512))
print(usb.libusb_claim_interface(handle, 0), flush=True)
sys.stdin.read()
"""
    with subprocess.Popen([sys.executable, "-c", hold], env=station.env, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as holder:
        assert holder.stdout.readline() == b"0\n"
        assert "LIBUSB_ERROR_BUSY" in flashrom(station, device.programmer).stdout
        device.plug()
        assert finds_chip(station, device)


def test_a_serprog_chip_hears_only_its_own_select_with_the_pins_on(station):
    device = SerprogDevice(station, tcp=True, cs=1)
    assert ask(device, "1601" + READ_ID, 5) == "0606ffffff"
    assert ask(device, "1501" + READ_ID, 5) == "06061f4300" and device.pins_on
    assert ask(device, "1600" + READ_ID, 5) == "0606ffffff"


@pytest.mark.parametrize("how, answer", [
    (FLIP, "061f4200"), (DROP, "061f00"), (INSERT, "061f014300")])
def test_an_answer_is_garbled(station, how, answer):
    device = SerprogDevice(station, tcp=True)
    device.garble(how, answer=2, at=2)
    assert ask(device, "1501" + READ_ID + "00", 2 + len(answer) // 2) == f"06{answer}06"


@pytest.mark.parametrize("limits, commands, complaint", [
    ({"max_read": 2}, READ_ID, "the limits are"),
    ({"serial_buffer": 15}, READ_ID * 2, "the serial buffer holds 15"),
    ({"lacks": ["Q_SERBUF"]}, "04", "not in the command map")])
def test_a_breach_of_serprog_is_recorded(station, limits, commands, complaint):
    device = SerprogDevice(station, tcp=True, **limits)
    device.allows_violations = True
    ask(device, commands, 1)
    assert device.violations == 1 and complaint in device.last_violation
