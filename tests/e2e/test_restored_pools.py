"""After a restore no pool repeats what any pool gave out since the backup."""
import random
import shutil
import subprocess

import pytest

from chips import BIN, DF081A
from stations import CONFIRMED

SN = {"format": "FG-{n:06}"}


def step(pool, lot="L1"):
    return {"serialize": {"pool": pool, "lot": lot}}


def draw(station, pools, lot="L1"):
    serials = []
    for pool in pools:
        station.chips["a1"].insert()
        serials.append(station.passes(step(pool, lot), part=DF081A, **CONFIRMED)[0]["serial"])
    return serials


def refusal(station, pool):
    return station.refuse(step(pool), part=DF081A, **CONFIRMED)


def resume(station, pool, skip):
    return station.post(f"/v1/serialPools/{pool}/resume", {"skip": skip})


def listed(*numbers):
    return {"values": [f"FG-{number:06}" for number in numbers]}


def start(station, **pools):
    station.add(speed=1)
    station.start()
    for name, fields in pools.items():
        station.pool(name, **fields)


def bytes_given(station):
    return {line["hex"] for line in station.ledger()}


def lose(station, pools):
    """Draws between a backup and its restore, and returns the bytes that the ledger loses."""
    saved = station.file("saved", station.get("/v1/backup"))
    kept = bytes_given(station)
    draw(station, pools)
    lost = bytes_given(station) - kept
    station.stop()
    shutil.rmtree(station.folder / "state")
    subprocess.run([BIN / "flashgangd", "--config", station.config, "--restore", saved], check=True,
                   capture_output=True)
    station.start()
    return lost


@pytest.mark.parametrize("seed, pools", list(enumerate([
    {"a": SN, "b": SN},
    {"a": SN, "b": {**SN, "next": 6}},
    {"a": {**SN, "step": 2}, "b": {**SN, "step": 3}, "c": {"format": "FG-0{n:05}"}},
    {"a": {"format": "{lot}-{date:%Y}-{n}"}, "b": {"format": "L1-{date:%Y}-{n}"}},
    {"a": SN, "b": listed(*range(2, 60, 2)), "c": listed(*range(30, 0, -1), *range(70, 90))},
    {"a": {"encoding": "BIG_ENDIAN", "width": 2}, "b": {"encoding": "HEX", "format": "{n:04X}"}},
])))
def test_pools_that_can_give_the_same_bytes_repeat_none(station, seed, pools):
    chance = random.Random(seed)
    start(station, **pools)
    order = [*pools] * 3
    chance.shuffle(order)
    lost = lose(station, order)
    for name in chance.sample([*pools], len(pools)):
        resume(station, name, 3)
    draw(station, [*pools] * 4)
    assert not lost & bytes_given(station)


@pytest.mark.parametrize("first, second", [("a", "b"), ("b", "a")])
def test_a_resumed_pool_waits_for_its_rival_even_across_a_restart(station, first, second):
    start(station, a=SN, b=SN, other={"format": "X-{n}"}, low={**SN, "end": 0, "next": 0})
    lose(station, "abab")
    assert f"these are resumed: {second}" in station.cli("pool", "resume", first, "--skip", 2)
    assert resume(station, "other", 1)["nextSerial"] == "X-2"
    station.crash()
    station.start()
    assert f"the pool {second} gave out" in refusal(station, first)
    for name in "ab":
        assert "resume` both" in station.refusal(f"/v1/serialPools/{name}", verb="DELETE")
    assert "isHeld" not in resume(station, second, 2)
    assert draw(station, [first, second, "other"]) == ["FG-000005", "FG-000006", "X-2"]


def test_a_backup_between_two_resumes_needs_both_again(station):
    start(station, a=SN, b=SN)
    lose(station, "ab")
    resume(station, "a", 1)
    lose(station, "")
    assert resume(station, "b", 1)["waitsFor"] == ["a"]
    assert resume(station, "a", 0)["nextSerial"] == "FG-000003"


def test_a_pool_that_is_made_after_a_restore_steps_over_what_was_passed(station):
    start(station, a=SN)
    lose(station, "aa")
    assert station.pool("early", **SN)["waitsFor"] == ["a"]
    assert station.pool("list", **listed(2, 9))["waitsFor"] == ["a"]
    resume(station, "a", 2)
    station.call("DELETE", "/v1/serialPools/a")
    station.pool("late", **SN)
    assert draw(station, ["late", "early", "list"]) == ["FG-000003", "FG-000004", "FG-000009"]
    assert "line 1: FG-000002 may have gone" in station.refusal("/v1/serialPools/more/values",
                                                                b"FG-000002\n")


def test_a_counter_that_was_deleted_while_held_is_made_again_only_beyond(station):
    start(station, a=SN)
    lose(station, "aa")
    station.call("DELETE", "/v1/serialPools/a")
    assert "give a next beyond" in station.refusal("/v1/serialPools", {"name": "a", **SN})
    station.pool("a", next=10, **SN)
    assert station.pool("b", **SN)["nextSerial"] == "FG-000010"


def test_a_skip_does_not_count_what_a_lot_had_used_or_an_earlier_resume_had_passed(station):
    by_lot = {"format": "{lot}-{n:03}"}
    start(station, old=by_lot)
    draw(station, ["old"] * 2)
    lose(station, ["old"])
    resume(station, "old", 1)
    station.call("DELETE", "/v1/serialPools/old")
    station.pool("new", **by_lot)
    assert lose(station, ["new"]) == {b"L1-004".hex()}
    resume(station, "new", 1)
    assert draw(station, ["new"]) == ["L1-005"]


def test_the_longest_skip_is_passed_at_once(station):
    start(station, a={"format": "{n}"}, b={"format": "{n}", "step": 2})
    lose(station, "")
    resume(station, "a", 2**32 - 1)
    resume(station, "b", 0)
    station.pool("c", format="{n}")
    assert draw(station, "c") == [str(2**32)]
