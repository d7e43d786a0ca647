"""Pools, records and the ledger."""
import binascii
import collections
import http.client
import random
import signal
import time
import zlib

import pytest

from chips import AT26, DF021, DF081A, FF041A, KIB
from stations import CONFIRMED, reasons

FROM_POOL = {"serialize": {"pool": "sn"}}
IN_ARRAY = {"serialize": {"pool": "sn", "address": "0x8000"}}


def serialize(station, part=DF081A, **fields):
    return station.run({"serialize": fields or {"pool": "sn"}}, part=part, **CONFIRMED)


def test_each_kind_of_pool_gives_its_bytes(station):
    chip = station.add()
    station.start()
    for number, (pool, expected) in enumerate([
        ({"format": "FG-{n:06}", "next": 7, "step": 5}, [b"FG-000007", b"FG-000012"]),
        ({"format": "{{{n:04X}}}", "next": "0xAF"}, [b"{00AF}", b"{00B0}"]),
        ({"format": "{lot}/{n}", "next": 0}, [b"L7/0", b"L7/1"]),
        ({"encoding": "BIG_ENDIAN", "next": 0x1020304}, [b"\1\2\3\4", b"\1\2\3\5"]),
        ({"encoding": "LITTLE_ENDIAN", "width": 3, "next": 0x1020}, [b"\x20\x10\0", b"\x21\x10\0"]),
        ({"encoding": "BIG_ENDIAN", "width": 8, "next": str(2**63)}, [b"\x80" + bytes(7)]),
        ({"encoding": "HEX", "format": "A5{n:04x}"}, [b"\xa5\0\1"]),
        ({"encoding": "MAC", "next": "02:00:5E:00:00:FF", "end": "02-00-5e-00-01-00"},
         [bytes.fromhex("02005e0000ff"), bytes.fromhex("02005e000100")]),
        ({"values": ["4711-08", "007"]}, [b"4711-08", b"007"]),
    ]):
        station.pool(f"p{number}", **pool)
        for value in expected:
            chip.insert()
            assert serialize(station, pool=f"p{number}", lot="L7")["state"] == "PASSED"
            assert chip.otp() == value.ljust(64, b"\xff")
    assert station.get("/v1/serials?serial=02:00:5E:00:01:00")["serials"][0]["pool"] == "p7"

    before = time.strftime("%Y%m%d-%y")
    shown = station.pool("dated", format="{date}-{date:%y}-{n}")["nextSerial"]
    assert shown in (before + "-1", time.strftime("%Y%m%d-%y-1"))


def test_a_bad_pool_or_step_is_refused_and_no_value_is_cut(station):
    station.add(), station.add()
    station.start().pool()
    for pool, words in [
        ({"name": "sn"}, "already"),
        ({"name": "a b"}, "cannot name a pool"),
        ({"format": "FG"}, "needs {n}"),
        ({"format": "{n"}, "no partner"),
        ({"format": "{n}{week}"}, "{week} is not a field"),
        ({"format": "%s%n{n:6}"}, "not a number field"),
        ({"format": "{n:03}", "end": 1000}, "does not fit the width"),
        ({"format": "{n:03}", "next": 1000}, "past the end"),
        ({"step": 0}, "step must be"),
        ({"encoding": "BIG_ENDIAN", "width": 1, "next": 256}, "does not fit"),
        ({"encoding": "MAC", "next": 1}, "needs next and end"),
        ({"values": ["a", "b", "a"]}, "values[2]: a is in the pool already"),
        ({"values": [7]}, "must be a string"),
    ]:
        assert words in station.refusal("/v1/serialPools", {"name": "new", **pool})
    assert len(station.get("/v1/serialPools")["serialPools"]) == 1

    station.pool("long", format="x" * 64 + "{n}")
    station.pool("lots", format="{lot}{n}")
    for part, step, words in [
        (DF081A, {}, "exactly one of pool"),
        (DF081A, {"pool": "nope"}, 'no pool "nope"'),
        (DF081A, {"pool": "long"}, "do not fit"),
        (DF081A, {"pool": "lots"}, "{lot}"),
        (DF081A, {"values": {"a1": "1"}}, "none for socket a2"),
        (DF081A, {"values": {"a1": "1", "a2": "1"}}, "given twice"),
        (DF081A, {"values": {"a1": "1", "a2": "x" * 65}}, "do not fit"),
        (DF081A, {"fields": [{"pool": "sn", "width": 8}]}, "does not fit the width of 8"),
        (DF081A, {"fields": [{"text": "fixed"}]}, "no field has a pool"),
        (AT26, {"pool": "sn"}, "give an address in the array"),
        (AT26, {"pool": "sn", "address": 0xFFFFC}, "do not fit"),
    ]:
        assert words in station.refuse({"serialize": step}, part=part, **CONFIRMED)


def test_several_fields_and_a_crc_go_in_one_command(station):
    chip = station.add()
    station.start().pool()
    station.pool("mac", encoding="MAC", next="02:00:00:00:00:01", end="02:00:00:00:00:09")
    job = serialize(station, fields=[
        {"hex": "A5"}, {"pool": "sn", "width": 12, "pad": 0}, {"pool": "mac"}, {"pool": "mac"},
        {"values": {"a1": "0x0102"}, "encoding": "LITTLE_ENDIAN", "width": 2}, {"text": "r2"},
        {"crc": "CRC16"}, {"crc": "CRC32", "encoding": "LITTLE_ENDIAN"}])
    record = b"\xa5FG-000001\0\0\0" + bytes.fromhex("020000000001 020000000002 0201") + b"r2"
    record += binascii.crc_hqx(record, 0xFFFF).to_bytes(2, "big")
    record += zlib.crc32(record).to_bytes(4, "little")
    assert chip.otp() == record.ljust(64, b"\xff") and chip.counts.permanent_commands == 1
    assert job["units"][0]["serial"] == "FG-000001" and len(station.ledger()) == 4


def test_the_at25ff_takes_register_1_and_locks_it(station):
    chip = station.add(FF041A)
    station.start().pool()
    assert serialize(station, FF041A)["state"] == "PASSED"
    assert chip.otp(1) == b"FG-000001".ljust(127, b"\xff") + b"\0" and chip.send("35", 1) == "08"


def test_values_from_the_job_stay_as_typed_and_go_to_one_chip_only(station):
    first, second = station.add(), station.add()
    options = ["--part", DF081A, "--confirm-irreversible"]
    station.start().cli("serialize", "--all", "--value", "a1=4711-08", "--value", "a2=007",
                        *options)
    assert (first.serial, second.serial) == ("4711-08", "007")
    assert "already done" in station.cli("serialize", "--socket=a2", "--value=007", *options)
    assert "has the serial 007" in station.cli("serialize", "--socket=a2", "--value=8", *options,
                                               status=1)
    first.insert()
    assert "SERIAL_IN_USE" in station.cli("serialize", "--socket=a1", "--value=007", *options,
                                          status=1)
    assert first.serial == ""


def test_a_short_pool_fails_the_extra_chips_before_they_are_touched(station):
    chips = [station.add() for _ in range(6)]
    station.start().pool(format="{n}", end=4)
    job = station.run(station.write(bytes(20 * KIB)), FROM_POOL, part=DF081A, **CONFIRMED)
    assert sorted(reasons(job)) == ["PASSED"] * 4 + ["POOL_EXHAUSTED"] * 2
    assert sorted(chip.serial for chip in chips) == ["", "", "1", "2", "3", "4"]
    assert all(chip.serial or chip.counts.programs == 0 for chip in chips)
    assert station.get("/v1/serialPools/sn")["remaining"] == 0
    assert reasons(serialize(station)) == reasons(job)


def test_the_ledger_ties_a_serial_to_its_chip_and_outlives_its_pool(station):
    chip = station.add()
    station.start().pool()
    step = station.write(b"fw")
    job = station.run(step, FROM_POOL, part=DF081A, **CONFIRMED)
    line, = station.cli_json("serials", "--chip", chip.unique_id)["serials"]
    assert station.cli_json("serials", "--serial", "FG-000001")["serials"] == [line]
    assert (line["state"], line["job"], line["images"]) == (
        "WRITTEN", job["id"], [step["write"]["image"]])
    assert line["takeTime"] <= line["writeTime"]

    station.cli("pool", "delete", "sn")
    assert station.pool()["nextSerial"] == "FG-000002"
    assert station.pool("twin")["nextSerial"] == "FG-000002"


def test_foreign_otp_data_fails_before_the_first_step(station):
    chip = station.add(DF021)
    chip.command("9B 000020 42")
    station.start().pool()
    job = station.run(station.write(b"fw"), FROM_POOL, part=DF021, **CONFIRMED)
    assert reasons(job) == ["OTP_IN_USE"] and chip.counts.programs == 0 and not station.ledger()


def test_a_serial_that_does_not_take_is_void_and_never_used_again(station):
    chip = station.add()
    chip.faults.is_otp_used_up = True
    station.start().pool()
    assert reasons(serialize(station)) == ["OTP_IN_USE"]
    chip.insert()
    serialize(station)
    assert [(line["serial"], line["state"]) for line in station.ledger()] == [
        ("FG-000001", "VOID"), ("FG-000002", "WRITTEN")]


@pytest.mark.parametrize("part", [AT26, DF081A])
def test_a_serial_in_the_array_is_kept_when_the_image_is_written_again(station, part):
    chip = station.add(part)
    station.start().pool()
    options = {"part": part, **CONFIRMED}
    step = station.write(bytes(64 * KIB))
    expected = bytes(0x8000) + b"FG-000001" + bytes(0x8000 - 9)
    for is_repeat in (False, True):
        unit = station.passes(step, IN_ARRAY, **options)[0]
        assert unit.get("alreadyDone", False) == is_repeat and chip.cells(0, 64 * KIB) == expected
    assert reasons(station.run(IN_ARRAY, step, **options)) == ["INVALID_ARGUMENT"]

    chip.insert()
    chip.poke(b"calibration", 0x8004)
    assert reasons(station.run(IN_ARRAY, **options)) == ["NOT_BLANK"]
    assert len(station.ledger()) == 1


def test_a_csv_list_is_imported_whole_or_not_at_all(station):
    chip = station.add()
    file = station.start().file("list.csv", "Order 12;\r\nNo;Serial\r\n1;007\r\n;\r\n2;008\r\n")
    assert "Added 2 serials, from 007 to 008" in station.cli("pool", "import", "sn", file)
    serialize(station)
    assert chip.serial == "007"
    for text, words in [("009\n007\n", "line 2: 007 has gone to a chip already"),
                        ("009\n008\n", "line 2: 008 is in the pool already")]:
        assert words in station.refusal("/v1/serialPools/sn/values", text.encode())
    assert station.get("/v1/serialPools/sn")["remaining"] == 1


@pytest.mark.parametrize("part, sockets, kills", [
    (DF081A, 1, None), (FF041A, 1, None), (AT26, 1, None), (DF081A, 4, 100)])
@pytest.mark.long
def test_no_kill_repeats_a_serial_or_hides_one_from_the_ledger(station, part, sockets, kills):
    """With one socket it kills at every point of the job, and with four at seeded ones."""
    chips = [station.add(part, speed=1) for _ in range(sockets)]
    body = station.body(IN_ARRAY if part == AT26 else FROM_POOL, part=part, **CONFIRMED)
    seen = collections.Counter()
    states = set()

    def serial_of(chip):
        return chip.cells(0x8000, 9).rstrip(b"\xff").decode() if part == AT26 else chip.serial

    def check_ledger():
        lines = {line["serial"]: line for line in station.ledger()}
        states.update(line["state"] for line in lines.values())
        for chip in chips:
            if serial_of(chip):
                assert lines[serial_of(chip)].get("uniqueId") == (
                    None if part == AT26 else chip.unique_id)

    station.start().pool()
    before = station.control.points
    station.wait(station.post("/v1/jobs", body)["id"])
    total = station.control.points - before
    rng = random.Random(1)
    points = [rng.randint(1, total) for _ in range(kills)] if kills else range(1, total + 1)
    assert len(points) >= 34

    for point in points:
        for chip in chips:
            assert chip.counts.violations == 0
            chip.insert()
        station.control.kill_in = point
        try:
            station.wait(station.post("/v1/jobs", body)["id"])
        except (OSError, http.client.HTTPException):
            pass
        station.control.kill_in = 0
        station.stop(signal.SIGKILL)
        station.start()
        check_ledger()
        # Half the chips are run again, and must keep what they have. The others leave as they are.
        if rng.random() < 0.5:
            held = [serial_of(chip) for chip in chips]
            units = station.wait(station.post("/v1/jobs", body)["id"])["units"]
            assert [unit["serial"] for unit in units] == [serial_of(chip) for chip in chips]
            assert all(old in ("", serial_of(chip)) for old, chip in zip(held, chips))
            check_ledger()
        seen.update(filter(None, map(serial_of, chips)))
    assert max(seen.values()) == 1 and states == {"TAKEN", "WRITTEN"}


def test_a_unit_draws_all_its_serials_at_once(station):
    chips = [station.add(speed=speed) for speed in (1, 10, 40, 90)]
    station.start().pool()
    station.pool("mac", format="MAC-{n:06}")
    mac = {"serialize": {"pool": "mac", "address": 0x8000}}
    steps = FROM_POOL, station.write(bytes(range(256)) * 16), mac
    for order in (chips, chips[::-1]):
        for chip, speed in zip(order, (1, 10, 40, 90)):
            chip.insert(time_percent=speed)
        for unit in station.passes(*steps, part=DF081A, **CONFIRMED):
            assert unit["serials"][0][-6:] == unit["serials"][1][-6:]
    chips[0].insert(stuck_address=1, stuck_low=1)
    unit, = station.run(*steps, sockets=["a1"], part=DF081A, **CONFIRMED)["units"]
    assert [line["state"] for line in station.ledger()[-2:]] == ["WRITTEN", "VOID"]
    chips[0].faults.stuck_low = 0
    again, = station.passes(*steps, sockets=["a1"], part=DF081A, **CONFIRMED)
    assert again["serials"] == unit["serials"] == ["FG-000009", "MAC-000009"]


def test_a_chip_that_its_first_serial_proves_gets_the_second_that_was_drawn_with_it(station):
    chip = station.add(AT26)
    station.start().pool()
    station.pool("mac", format="MAC-{n:06}")
    steps = (IN_ARRAY, station.write(bytes(range(256))),
             {"serialize": {"pool": "mac", "address": 0x9000}})
    chip.faults.pull_after_writes = 2
    station.run(*steps, part=AT26, **CONFIRMED)
    chip.reinsert()
    assert station.passes(*steps, part=AT26, **CONFIRMED)[0]["serials"] == ["FG-000001",
                                                                            "MAC-000001"]
