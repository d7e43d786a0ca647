"""Bytes that a write must erase and put back."""
import pytest

from chips import AT26, DF081A, FF041A, KIB, random_bytes
from stations import CONFIRMED, reasons, span, wait_for
from test_serprog import ACK, Link

OLD = random_bytes(12 * KIB)
NEW = random_bytes(300, 1)
AT = 5000
WANTED = OLD[:AT] + NEW + OLD[AT + len(NEW):]


def cut_off(station, part=DF081A, how="pull"):
    """Leaves the chip with a block erased, or half erased, and gives the unit."""
    chip = station.add(part)
    chip.poke(OLD)
    chip.faults.pull_after_writes, chip.faults.stays_busy = (2, 0) if how == "pull" else (0, 1)
    job = station.start().submit(station.write(NEW, offset=AT))
    if how == "crash":
        wait_for(lambda: chip.counts.erases)
        station.crash()
        station.start()
    unit = station.wait(job)["units"][0]
    chip.faults.stays_busy = 0
    chip.reinsert()
    assert chip.cells(4 * KIB, 4 * KIB) != WANTED[4 * KIB:8 * KIB]
    return chip, unit


@pytest.mark.parametrize("part, how", [(DF081A, "pull"), (DF081A, "crash"), (FF041A, "crash")])
def test_the_chips_next_write_restores_them(station, part, how):
    chip, unit = cut_off(station, part, how)
    assert "next write restores them" in unit["error"]["message"]
    step = station.passes(station.write(NEW, offset=AT))[0]["steps"][0]
    assert chip.cells(0, len(OLD)) == WANTED
    assert step["write"]["bytesRestored"] == 4 * KIB - len(NEW)
    assert station.get("/v1/keptBytes")["keptBytes"] == []


def test_another_image_has_the_last_word_over_them(station):
    chip, _ = cut_off(station)
    station.passes(station.write(b"x" * 2000, offset=4000))
    assert chip.cells(0, len(OLD)) == OLD[:4000] + b"x" * 2000 + OLD[6000:]


@pytest.mark.parametrize("part, other", [
    (DF081A, random_bytes(len(OLD), 7)), ("W25Q80DV", random_bytes(len(OLD), 7)),
    (DF081A, OLD[:4 * KIB] + random_bytes(4 * KIB, 7) + OLD[8 * KIB:])], ids=range(3))
def test_they_do_not_go_over_firmware_from_elsewhere(station, part, other):
    chip, unit = cut_off(station, part)
    chip.poke(other)
    warnings = station.passes(station.write(NEW, offset=64 * KIB))[0]["warnings"]
    assert chip.cells(0, len(OLD)) == other and unit["keptBytes"] in str(warnings)
    assert station.get(f"/v1/keptBytes/{unit['keptBytes']}/content")


def test_nor_over_what_a_guest_has_written_to_their_block_alone(station):
    chip = station.add(serprog="0")
    chip.poke(OLD)
    chip.faults.pull_after_writes, station.allows_violations = 2, True
    station.start().run(station.write(NEW, offset=AT))
    chip.reinsert()
    link = Link(station)
    assert link.spi("06") == link.spi("20001000") == ACK
    link.socket.close()
    station.wait_until("/v1/sockets/a1", leasedTo=None)
    chip.poke(b"\xff" * 4 * KIB, 4 * KIB)
    station.passes(station.write(NEW, offset=64 * KIB))
    assert chip.cells(4 * KIB, 4 * KIB) == b"\xff" * 4 * KIB


def test_another_chip_does_not_get_them(station):
    chip, unit = cut_off(station)
    chip.insert()
    station.passes(station.write(NEW, offset=AT))
    assert chip.cells(0, AT) == b"\xff" * AT
    assert unit["keptBytes"] in station.cli("kept", "list")


def test_no_lockdown_runs_until_they_are_back_or_given_up(station):
    chip, unit = cut_off(station)
    lockdown = {"lockdown": span(0, 64 * KIB)}
    assert reasons(station.run(lockdown, part=DF081A, **CONFIRMED)) == ["BYTES_NOT_RESTORED"]
    assert chip.counts.permanent_commands == 0
    station.cli("kept", "delete", unit["keptBytes"])
    assert reasons(station.run(lockdown, part=DF081A, **CONFIRMED)) == ["IN_DOUBT"]
    station.passes({"erase": span(4 * KIB, 4 * KIB)})
    station.passes(lockdown, part=DF081A, **CONFIRMED)


def test_those_of_a_chip_with_no_id_can_be_downloaded(station):
    chip, unit = cut_off(station, AT26)
    assert unit["keptBytes"] in unit["error"]["message"]
    assert reasons(station.run(station.write(NEW, offset=AT))) == ["BYTES_NOT_RESTORED"]
    station.cli("kept", "get", unit["keptBytes"], "kept.hex")
    station.cli("write", "kept.hex")
    assert station.get("/v1/keptBytes")["keptBytes"] == []
    station.passes(station.write(NEW, offset=AT))
    assert chip.cells(0, len(OLD)) == WANTED


def test_a_failure_that_leaves_them_whole_leaves_no_entry(station):
    chip = station.add()
    chip.poke(OLD)
    chip.faults.stuck_address, chip.faults.stuck_high = AT, 1
    unit = station.start().run(station.write(bytes(300), offset=AT))["units"][0]
    assert unit["error"]["reason"] == "VERIFY_MISMATCH" and "keptBytes" not in unit


def test_nothing_is_erased_while_they_cannot_be_saved(station):
    chip = station.add()
    chip.poke(OLD)
    step, control = station.start().write(NEW, offset=AT), station.control
    # The disk fills a little later each time, from the job's acceptance on.
    for control.full_in in range(1, 500, 8):
        status, job = station.request("POST", "/v1/jobs", station.body(step))
        wait_for(lambda: control.is_full or station.get(f"/v1/jobs/{job['id']}").get("endTime"))
        control.is_full = control.full_in = 0
        error = station.wait(job["id"])["units"][0].get("error") if status == 200 else None
        if error and "saving the bytes" in error["message"]:
            break
        chip.insert()
        chip.poke(OLD)
    assert error["reason"] == "STORAGE_ERROR" and chip.counts.erases == 0


def test_a_serial_in_the_array_does_not_take_their_place(station):
    cut_off(station)
    station.pool()
    job = station.run({"serialize": {"pool": "sn", "address": 8000}}, part=DF081A, **CONFIRMED)
    assert reasons(job) == ["NOT_BLANK"]


def test_a_power_dip_on_four_lanes_loses_none(station):
    chip = station.add(FF041A, lanes=4)
    step = station.start().write(NEW, offset=AT)
    station.allows_violations = True
    for point in range(1, 80, 3):
        chip.insert()
        chip.poke(OLD)
        station.control.dip_in = point
        station.run(step)
        station.control.dip_in = 0
        station.passes(step)
        assert chip.cells(0, len(OLD)) == WANTED, point
