"""Factory IDs that clones may share, and serials in OTP registers that have a lock bit."""
import http.client
import json
import os

import pytest

from boards import Provider, pieces
from chips import KIB, MIB, random_bytes
from stations import CONFIRMED, reasons, span, wait_for
from test_handler import Handler
from test_kept import AT, NEW, OLD, WANTED
from test_lots import FIRMWARE, LOT, let_it_look, ready, result, take_out

W25Q, MX25 = "W25Q80DV", "MX25L3233F"
ID, NO_ID = "d1663c4b8f2a1e37", "ff" * 8
PLACE = 64 * KIB
IDENTIFY = {"identify": {}}
IN_OTP = {"serialize": {"pool": "sn"}}
IN_ARRAY = {"serialize": {"pool": "sn", "address": PLACE}}
PROVISION = {"provision": {"provider": "keys", **span(2 * PLACE, 4 * KIB)}}
FOR_GOOD = {"part": W25Q, **CONFIRMED}
FIRST, SECOND = "FG-000001", "FG-000002"


def add(station, unique_id=ID, **keys):
    chip = station.add(W25Q, **keys)
    chip.unique_id = unique_id
    return chip


def put_clone(chip, data=b"", start=0):
    chip.insert()
    chip.unique_id = ID
    chip.poke(data, start)


def swap_unseen(station, chip):
    """Swaps the chip for a blank clone between two of the station's looks."""
    station.stop()
    put_clone(chip)
    station.start()


def on(station, socket, *steps, **fields):
    return station.passes(*steps, sockets=[socket], **fields)[0]


def serialize(station, *steps, socket="a1", part=W25Q):
    unit = on(station, socket, *steps, part=part, **CONFIRMED)
    return unit["serial"], unit.get("alreadyDone", False)


def cut_off(station, chip, step=None):
    chip.faults.pull_after_writes = 2
    unit, = station.run(step or station.write(NEW, offset=AT), sockets=["a1"])["units"]
    chip.reinsert()
    assert unit["state"] == "FAILED"
    return unit


def counts(station):
    lot = station.get(LOT)
    return lot["passed"], lot.get("repeats", 0)


@pytest.fixture
def provider(station):
    with Provider(lambda request: pieces((2 * PLACE, b"key"))) as provider:
        station.sections["provider keys"] = provider.section
        yield provider


def test_a_unit_has_the_factory_id_unless_that_is_blank(station):
    chips = [station.add(part) for part in (W25Q, "GD25Q32C", "GD25Q32B", MX25)]
    for blank in ("00" * 8, NO_ID):
        add(station, blank)
    assert [unit.get("uniqueId") for unit in station.start().passes(IDENTIFY)] == [
        chips[0].unique_id, chips[1].unique_id, None, None, None, None]


def test_a_gang_of_clones_gets_a_serial_each(station):
    chips = [add(station) for _ in range(4)]
    station.start().pool()
    station.passes(IN_OTP, **FOR_GOOD)
    serials = [chip.serial for chip in chips]
    assert len({*serials}) == 4
    station.crash()
    unit = on(station.start(), "a3", IN_OTP, **FOR_GOOD)
    assert (unit["serial"], unit["alreadyDone"], unit["idMayBeShared"]) == (serials[2], True, True)


def test_clones_with_no_serial_never_share_a_key(station, provider):
    chip = add(station)
    write = station.start().write(FIRMWARE)
    for _ in range(3):
        put_clone(chip)
        station.passes(write, PROVISION)
    assert len({*provider.keys()}) == 3


def test_a_look_at_a_large_chip_that_has_passed_reads_little(station):
    chip = station.add("W25Q128JV", speed=1)
    station.start().passes(station.write(random_bytes(512 * KIB)))
    before = chip.counts.bytes_read
    station.passes(IDENTIFY)
    assert chip.counts.bytes_read - before <= 64 * KIB


@pytest.mark.parametrize("leaves", ["pull", "insert"])
def test_a_chip_that_moves_keeps_its_id_and_gets_its_kept_bytes_back(station, leaves):
    first, second = add(station), add(station)
    first.poke(OLD)
    cut_off(station.start(), first)
    second.poke(first.cells(0, len(OLD)))
    getattr(first, leaves)()
    station.crash()
    assert on(station.start(), "a2", station.write(NEW, offset=AT))["uniqueId"] == ID
    assert second.cells(0, len(OLD)) == WANTED


def test_kept_bytes_outlast_a_second_write_that_is_cut_off_beside_them(station):
    chip = add(station)
    chip.poke(OLD)
    cut_off(station.start(), chip)
    step = station.write(NEW, offset=100)
    cut_off(station, chip, step)
    station.passes(step, station.write(NEW, offset=AT))
    assert chip.cells(0, len(OLD)) == WANTED[:100] + NEW + WANTED[400:]


@pytest.mark.parametrize("data", [b"", random_bytes(len(OLD), 9)], ids=["blank", "used"])
def test_the_next_clone_does_not_get_the_kept_bytes(station, data):
    chip = add(station)
    chip.poke(OLD)
    kept = cut_off(station.start(), chip)["keptBytes"]
    put_clone(chip, data)
    before = chip.cells(0, AT)
    unit, = station.passes(station.write(NEW, offset=AT))
    assert chip.cells(0, AT) == before and kept in unit["warnings"][0]
    assert station.get(f"/v1/keptBytes/{kept}/content")


@pytest.mark.parametrize("block", [random_bytes(4 * KIB, 9), b"\xff" * 4 * KIB], ids=range(2))
def test_a_clone_with_the_same_firmware_and_its_own_data_waits_for_a_word(station, block):
    chip = add(station)
    chip.poke(OLD)
    kept = cut_off(station.start(), chip)["keptBytes"]
    own = OLD[:4 * KIB] + block + OLD[8 * KIB:]
    put_clone(chip, own)
    write = station.write(NEW, offset=AT)
    assert reasons(station.run(write)) == ["BYTES_NOT_RESTORED"]
    station.cli("kept", "delete", kept)
    station.passes(write)
    assert chip.cells(0, len(OLD)) == own[:AT] + NEW + own[AT + len(NEW):]


def test_a_clones_write_does_not_end_the_doubt_of_another(station):
    chip, twin = add(station), add(station)
    chip.poke(OLD), twin.poke(OLD)
    cut_off(station.start(), chip)
    on(station, "a2", station.write(NEW, offset=AT))
    assert on(station, "a1", IDENTIFY)["inDoubt"] == [{"start": 4 * KIB, "length": 4 * KIB}]


def test_provisioned_bytes_are_still_missed_after_a_look_at_a_clone(station, provider):
    chip, _ = add(station), add(station)
    on(station.start(), "a1", PROVISION)
    on(station, "a1", station.write(NEW, offset=2 * PLACE + 100))
    cut_off(station, chip, station.write(NEW[::-1], offset=2 * PLACE + 100))
    on(station, "a2", IDENTIFY)
    assert "provision the chip again" in on(station, "a1", IDENTIFY)["warnings"][-1]


def test_a_clone_with_a_blank_register_gets_a_serial_of_its_own(station):
    chip = add(station)
    station.start().pool()
    assert [serialize(station, IN_OTP) for _ in range(2)] == [(FIRST, False), (FIRST, True)]
    assert station.ledger()[0]["uniqueId"] == ID
    put_clone(chip)
    station.passes(IN_OTP, **FOR_GOOD)
    assert chip.serial == SECOND


def test_a_clone_gets_neither_the_serial_in_another_ones_array_nor_a_void_one(station):
    chip = add(station)
    station.start().pool()
    assert serialize(station, IN_ARRAY) == (FIRST, False)
    put_clone(chip)
    chip.faults.pull_after_writes = 1
    station.run(IN_ARRAY, **FOR_GOOD)
    put_clone(chip)
    assert serialize(station, IN_ARRAY) == ("FG-000003", False)


def test_a_serial_comes_back_only_within_the_job_that_erased_it(station):
    add(station)
    erase = {"erase": span(PLACE, 4 * KIB)}
    station.start().pool()
    serialize(station, IN_ARRAY)
    assert serialize(station, erase, IN_ARRAY)[0] == FIRST
    station.passes(erase)
    assert serialize(station, IN_ARRAY) == (SECOND, False)


def test_the_id_does_not_let_an_image_put_a_serial_on_a_clone(station):
    chip = add(station)
    station.start().pool()
    serialize(station, IN_ARRAY)
    write = station.write(FIRST.encode(), offset=PLACE)
    station.passes(write)
    put_clone(chip)
    assert reasons(station.run(write)) == ["SERIAL_IN_USE"]


def test_a_serial_from_before_the_id_was_read_is_known_by_its_bytes_and_adopted(station):
    chip = add(station, NO_ID)
    ready(station, IN_ARRAY, part=W25Q).start_lot(5)
    result(station)
    station.stop()
    chip.unique_id = ID
    let_it_look(station.start())
    assert counts(station) == (1, 0)
    take_out(station)
    chip.reinsert()
    assert result(station)["alreadyDone"] and counts(station) == (1, 1)
    assert [(line["serial"], line["uniqueId"]) for line in station.ledger()] == [(FIRST, ID)]


@pytest.mark.parametrize("steps", [[], [IN_ARRAY], [IN_OTP]], ids=["none", "array", "otp"])
def test_a_lot_counts_a_repeat_once_and_sees_and_counts_the_next_clone(station, steps):
    chip = add(station)
    ready(station, *steps, part=W25Q).start_lot(5)
    result(station)
    take_out(station)
    chip.reinsert()
    assert result(station)["repeat"]
    swap_unseen(station, chip)
    station.wait_until(LOT, passed=2)
    assert counts(station) == (2, 1) and chip.cells(0, len(FIRMWARE)) == FIRMWARE


def test_a_clone_that_fails_takes_no_other_out_of_the_count(station):
    chip = add(station)
    ready(station, IN_ARRAY, part=W25Q).start_lot(5)
    result(station)
    station.stop()
    put_clone(chip)
    chip.faults.stuck_address, chip.faults.stuck_high = 7, 0xFF
    station.start().wait_until(LOT, failed=1)
    assert counts(station) == (1, 0)


def test_a_chip_that_only_its_otp_serial_names_leaves_the_count_when_it_fails(station):
    station.add(MX25)
    ready(station, IN_OTP, part=MX25).start_lot(5)
    result(station)
    station.post(f"{LOT}/pause")
    unit, = station.run({"blankCheck": span(0, KIB)}, sockets=["a1"])["units"]
    assert unit["state"] == "FAILED" and counts(station) == (0, 0)


def test_a_job_that_rewrites_the_held_chip_does_not_make_its_lot_run_it_again(station):
    add(station)
    ready(station, part=W25Q).start_lot(5)
    result(station)
    station.post(f"{LOT}/pause")
    station.passes(station.write(NEW))
    station.post(f"{LOT}/resume")
    let_it_look(station)
    assert len(station.get("/v1/units")["units"]) == 2


def test_a_start_on_the_next_clone_writes_it(station):
    handler = Handler(station, "start", part=W25Q)
    handler.chip.unique_id = ID
    handler.start().cycle()
    put_clone(handler.chip)
    assert handler.cycle()[-2:] == ["pass=1", "busy=0"]
    assert handler.chip.cells(0, len(FIRMWARE)) == FIRMWARE


@pytest.mark.parametrize("model, part, offset", [
    ("GD25Q32B", "GD25Q32", 0), ("W25Q256JV", "W25Q256JV", 17 * MIB)])
def test_a_lot_holds_a_chip_and_sees_it_swapped_whatever_its_generation_or_mode(
        station, model, part, offset):
    def power_up():
        if offset:
            chip.unique_id = ID
            chip.set_status(2, chip.truth.status[2] | 0x02)
            chip.reinsert()
    chip = station.add(model)
    power_up()
    station.start().recipe(station.write(FIRMWARE, offset=offset), part=part)
    station.start_lot(5)
    result(station)
    station.stop()
    power_up()
    let_it_look(station.start())
    assert counts(station) == (1, 0)
    station.stop()
    chip.insert()
    power_up()
    station.start().wait_until(LOT, passed=2)


@pytest.mark.parametrize("writes", [True, False], ids=["array", "otp"])
def test_a_pass_does_not_stand_beside_the_next_clone(station, writes):
    def does_pass_stand():
        station.passes(IDENTIFY)
        return station.await_rest("a1")["unit"]["job"] == unit["job"]
    chip = add(station)
    station.start().pool()
    unit, = station.passes(station.write(FIRMWARE) if writes else IN_OTP, **FOR_GOOD)
    assert does_pass_stand()
    put_clone(chip)
    assert not does_pass_stand()


def test_a_clone_that_is_swapped_in_during_a_unit_gets_no_permanent_step(station, provider):
    chip = add(station)
    provider.stall()
    station.start().pool()
    job = station.submit(station.write(FIRMWARE), PROVISION, IN_OTP, **FOR_GOOD)
    provider.await_request()
    put_clone(chip)
    provider.may_answer.set()
    assert reasons(station.wait(job)) == ["CHIP_CHANGED"] and chip.serial == ""


def test_a_clone_that_is_swapped_in_does_not_get_the_serial_that_was_found(station, provider):
    chip = add(station)
    station.start().pool()
    serialize(station, IN_OTP)
    provider.stall()
    job = station.submit(PROVISION, IN_OTP, **FOR_GOOD)
    provider.await_request()
    put_clone(chip)
    provider.may_answer.set()
    assert reasons(station.wait(job)) == ["CHIP_CHANGED"] and chip.serial == ""


def test_a_provider_is_asked_under_each_clones_own_serial(station, provider):
    chip = add(station)
    station.start().pool()
    station.passes(IN_ARRAY, PROVISION, **FOR_GOOD)
    station.passes(PROVISION)
    put_clone(chip)
    station.passes(IN_ARRAY, PROVISION, **FOR_GOOD)
    keys = [headers["Idempotency-Key"] for headers, _ in provider.posts]
    assert keys[0] == keys[1] != keys[2]
    assert [json.loads(body)["serial"] for _, body in provider.posts] == [FIRST, FIRST, SECOND]


def strike(station, countdown, point, part):
    """Runs a serialize step with a fault at that point."""
    def has_ended():
        try:
            job = station.request("POST", "/v1/jobs", body)[1]
            return job["state"] not in ("QUEUED", "RUNNING")
        except (OSError, http.client.HTTPException):
            station.crash()
            station.start()
    body = station.body(IN_OTP, part=part, requestId=os.urandom(8).hex(), **CONFIRMED)
    setattr(station.control, countdown, point)
    wait_for(has_ended)
    setattr(station.control, countdown, 0)
    station.crash()
    station.start()


@pytest.mark.parametrize("countdown", ["kill_in", "error_in"])
@pytest.mark.parametrize("part", [W25Q, MX25])
def test_a_serial_that_was_cut_off_before_its_lock_is_kept_and_locked(station, part, countdown):
    chip = station.add(part, speed=1)
    station.start().pool()
    point, stride = 64, 32
    for _ in range(60):
        chip.insert()
        strike(station, countdown, point, part)
        if chip.serial and not chip.truth.otp_locked:
            break
        point, stride = point + (-stride if chip.serial else stride), max(stride * 3 // 4, 3)
    serial = chip.serial
    assert serial and not chip.truth.otp_locked
    assert serialize(station, IN_OTP, part=part) == (serial, False)
    assert chip.truth.otp_locked == 1 and station.ledger()[-1]["state"] == "WRITTEN"
    assert serialize(station, IN_OTP, part=part) == (serial, True)


def test_a_status_lock_before_a_serial_is_refused_before_anything_runs(station):
    chip = add(station)
    station.start().pool()
    unit, = station.run({"protect": {"lock": "SOFTWARE"}}, IN_OTP, **FOR_GOOD)["units"]
    assert unit["error"]["reason"] == "PROTECTION_LOCKED" and not unit.get("steps")
    assert not chip.is_protected(0) and station.ledger() == []
