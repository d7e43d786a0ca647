"""Shared pools and unit records, while nodes and stations fail."""
import http.client
import shutil

import pytest

from chips import DF081A
from fleets import (STREAMS, has_sent_all, in_blocks, in_step, restore, serialize, share_pool,
                    submit_serials)
from stations import CONFIRMED, reasons, wait_for

POOL = "/v1/serialPools/sn"


def units_of(station):
    return station.get("/v1/units?pageSize=500")["units"]


def check_books(fleet):
    """No serial twice, and in the stream each station's every record once."""
    def key(unit):
        return unit["station"], unit["job"], unit["socket"], unit["state"], unit.get("serial")

    serials = [line["serial"] for station in fleet.stations for line in station.ledger()]
    assert len(set(serials)) == len(serials) > 0
    own = sorted(key(unit) for station in fleet.stations for unit in units_of(station))
    wait_for(lambda: fleet.nats.info("UNITS")["state"]["messages"] >= len(own), "the records")
    for station in fleet.stations:
        wait_for(lambda: has_sent_all(station), f"{station.name} to send its records")
    assert sorted(map(key, fleet.nats.messages("UNITS"))) == own


def serialize_everywhere(stations):
    jobs = [submit_serials(station) for station in stations]
    return [reason for station, job in zip(stations, jobs) for reason in reasons(station.wait(job))]


def work_until_all_pass(stations, rounds):
    for _ in range(rounds):
        def passes():
            outcomes = set(serialize_everywhere(stations))
            assert outcomes <= {"PASSED", "POOL_EXHAUSTED"}
            if "POOL_EXHAUSTED" in outcomes:
                for station in stations:
                    wait_for(lambda: in_blocks(station), "a block")
            return outcomes == {"PASSED"}
        wait_for(passes)


@pytest.mark.long
def test_no_serial_repeats_and_no_record_doubles_while_nodes_die(fleet):
    nats = fleet.start(3).nats
    stations = [fleet.join(2) for _ in range(3)]
    assert {nats.info(stream)["config"]["num_replicas"] for stream in STREAMS} == {3}
    share_pool(stations, blockSize=4)
    work_until_all_pass(stations, 4)

    for stream in ("CATALOG", "UNITS"):
        leader = nats.leader(stream)
        jobs = [submit_serials(station) for station in stations]
        nats.kill(leader)
        for station, job in zip(stations, jobs):
            station.wait(job)
        work_until_all_pass(stations, 4)
        nats.start(leader)
        wait_for(lambda: all([peer["current"] for peer in nats.info(each)["cluster"].get(
            "replicas", [])] == [True, True] for each in STREAMS), "the node to catch up")

    for station in stations:
        wait_for(lambda: in_blocks(station) > 2, "a block ahead of need")
    nats.kill()
    for station in stations:
        left = in_blocks(station)
        outcomes = [unit for _ in range(left // 2 + 1) for unit in serialize(station)["units"]]
        assert sum(unit["state"] == "PASSED" for unit in outcomes) == left
        error = next(unit["error"] for unit in outcomes if "error" in unit)
        assert error["reason"] == "POOL_EXHAUSTED" and "cannot be reached" in error["message"]
        assert not station.get("/v1/fleet")["connected"]
    stations[0].crash()
    stations[0].start()
    nats.start()
    work_until_all_pass(stations, 3)
    check_books(fleet)


def test_stations_that_race_for_every_number_get_each_once(fleet):
    fleet.start(3)
    stations = [fleet.join(4) for _ in range(4)]
    share_pool(stations, blockSize=1)
    work_until_all_pass(stations, 10)
    check_books(fleet)


@pytest.mark.long
def test_a_station_that_dies_while_it_takes_a_block_repeats_nothing(fleet):
    fleet.start(3)
    victim, other = stations = [fleet.join(), fleet.join()]
    share_pool(stations, blockSize=1)

    def is_over():
        try:
            return in_blocks(victim) or "store failed" in str(victim.get("/v1/fleet"))
        except (OSError, http.client.HTTPException):
            return True

    # It dies with the block won but not written, or just before or after the sync.
    for fault, count in [("is_full", 1), ("kill_in", 1), ("kill_in", 2)]:
        wait_for(lambda: in_blocks(victim))
        victim.stop()
        # After a start it waits before it takes another block, which leaves time to use this one.
        work_until_all_pass([in_step(victim.start())], 1)
        wait_for(lambda: has_sent_all(victim))
        setattr(victim.control, fault, count)
        wait_for(is_over)
        victim.crash()
        setattr(victim.control, fault, 0)
        work_until_all_pass([other], 2)
        in_step(victim.start())
    work_until_all_pass(stations, 2)
    check_books(fleet)


def fill_disk_at_next_block(fleet):
    """Gives a station that holds a block of one."""
    station = fleet.start_relayed().join(nats=fleet.relay.url)
    share_pool([station], blockSize=1)
    fleet.relay.before("flashgang.blocks.", lambda: setattr(station.control, "is_full", 1))
    return station


def test_an_empty_block_blames_the_disk_or_the_stream_that_is_full(fleet):
    station = fill_disk_at_next_block(fleet)
    two = {"serialize": {"fields": [{"pool": "sn"}] * 2}}
    job = station.submit(two, part=DF081A, **CONFIRMED)
    wait_for(lambda: "cannot record the result yet" in station.log())
    station.control.is_full = 0
    error = station.wait(job)["units"][0]["error"]
    assert error["reason"] == "POOL_EXHAUSTED" and "disk is full" in error["message"]

    config = {**fleet.nats.info("BLOCKS")["config"], "max_msgs": 2, "discard": "new"}
    fleet.nats.ask("$JS.API.STREAM.UPDATE.FLASHGANG_BLOCKS", config)
    error = station.run(two, part=DF081A, **CONFIRMED)["units"][0]["error"]
    assert error["reason"] == "POOL_EXHAUSTED" and "NATS has no room" in error["message"]


def test_a_full_disk_loses_one_block_and_no_more(fleet):
    station = fill_disk_at_next_block(fleet)
    # While there is a lease, the store has transactions that write nothing.
    lease = station.post("/v1/leases", {"ttlSeconds": 3600})["id"]
    job = station.submit({"serialize": {"pool": "sn"}}, part=DF081A, lease=lease, **CONFIRMED)
    wait_for(lambda: "disk is full" in str(station.get("/v1/fleet").get("problems")))
    for _ in range(40):
        fleet.relay.before("$JS.API.STREAM.MSG.GET.FLASHGANG_CATALOG", lambda: None)
        fleet.nats.nudge()
        wait_for(lambda: not fleet.relay.traps)
    assert len(fleet.nats.messages("BLOCKS")) == 2
    station.control.is_full = 0
    station.wait(job)
    fleet.nats.nudge()
    assert station.wait_until(POOL, nextSerial="FG-000003")


def test_a_station_keeps_its_block_over_a_restart_and_takes_the_next_ahead_of_need(fleet):
    fleet.start()
    share_pool([fleet.join()], blockSize=10)
    late = fleet.join()
    wait_for(lambda: in_blocks(late))
    late.crash()
    in_step(late.start())
    serials = [serialize(late)["units"][0]["serial"] for _ in range(6)]
    assert serials == [f"FG-{n:06}" for n in range(11, 17)]
    wait_for(lambda: in_blocks(late) == 14)


def test_any_station_locates_a_serial_even_when_its_station_is_gone(fleet):
    fleet.start()
    maker, asker = stations = [fleet.join(), fleet.join()]
    share_pool(stations, format="A.B *>{n}")
    [unit] = serialize(maker)["units"]
    assert maker.chips["a1"].serial == unit["serial"] == "A.B *>1"
    wait_for(lambda: fleet.nats.messages("UNITS"))
    maker.stop()
    [line] = asker.cli_json("locate", "A.B *>1")["serials"]
    assert (line["station"], line["socket"], line["job"], line["state"]) == (
        "st1", "a1", unit["job"], "WRITTEN")
    assert line["writeTime"] and "st1" in asker.cli("locate", "A.B *>1")
    assert asker.cli_json("locate", "A.B *>2")["serials"] == []


def test_a_pool_that_ends_gives_each_number_once(fleet):
    fleet.start()
    stations = [fleet.join(4), fleet.join(4)]
    share_pool(stations[:1], next=10, step=5, end=55, blockSize=3)
    wait_for(lambda: in_blocks(stations[1]))
    outcomes = [reason for _ in range(3) for reason in serialize_everywhere(stations)]
    assert sorted(set(outcomes)) == ["PASSED", "POOL_EXHAUSTED"]
    assert sorted(line["serial"] for station in stations for line in station.ledger()) == [
        f"FG-{n:06}" for n in range(10, 56, 5)]
    assert stations[0].get(POOL)["remaining"] == 0


def test_a_count_that_nats_has_lost_holds_the_pool_and_lost_records_come_again(fleet):
    nats = fleet.start().nats
    ahead, behind = stations = [fleet.join(), fleet.join()]
    share_pool(stations, blockSize=2)
    nats.save()
    work_until_all_pass([ahead], 4)
    wait_for(lambda: has_sent_all(ahead))
    nats.go_back()
    behind.stop()
    nats.start()
    ahead.wait_until(POOL, isHeld=True)
    wait_for(lambda: len(nats.messages("UNITS")) == len(units_of(ahead)), "the lost records")
    in_step(behind.start()).wait_until(POOL, isHeld=True)
    assert [serialize(behind)["state"] for _ in range(2)] == ["PASSED"] * 2
    assert "pool resume" in serialize(behind)["units"][0]["error"]["message"]
    behind.cli("pool", "resume", "sn", "--skip", 1000)
    work_until_all_pass(stations, 4)
    check_books(fleet)
    assert behind.cli_json("locate", "FG-000001")["serials"][0]["station"] == "st1"


def test_a_pool_that_nats_has_lost_comes_back_held(fleet):
    nats = fleet.start().nats
    old = fleet.join()
    share_pool([old])
    nats.go_back()
    nats.start()
    old.wait_until(POOL, isHeld=True)
    assert "already" in fleet.join().cli("pool", "create", "sn", "--shared", status=2)


def test_a_restored_station_drops_its_blocks(fleet):
    fleet.start()
    station = fleet.join()
    share_pool([station])
    station.cli("backup", "saved.db")
    assert serialize(station)["units"][0]["serial"] == "FG-000001"
    station.stop()
    assert serialize(restore(station))["units"][0]["serial"] == "FG-000101"


def test_a_stations_own_pool_of_the_same_name_moves_the_shared_one_on_and_stops(fleet):
    fleet.start()
    first, second = fleet.join(), fleet.join()
    second.pool()
    assert serialize(second)["units"][0]["serial"] == "FG-000001"
    assert "has given out FG-000001" in second.cli(
        "pool", "create", "other", "--shared", "--format", "FG-{n:06}", status=2)
    share_pool([first])
    second.wait_until(POOL, isShadowing=True)
    assert "delete this one" in second.refuse({"serialize": {"pool": "sn"}}, part=DF081A,
                                              **CONFIRMED)
    wait_for(lambda: first.get(POOL).get("nextSerial", "FG-000001") != "FG-000001")
    second.cli("pool", "delete", "sn")
    work_until_all_pass([first, second], 1)
    check_books(fleet)


def test_a_deleted_pool_goes_everywhere_and_cannot_start_over(fleet):
    fleet.start()
    first, second = stations = [fleet.join(), fleet.join()]
    share_pool(stations)
    assert "already" in second.cli("pool", "create", "sn", "--shared", status=2)
    assert "cannot be shared" in first.refusal(
        "/v1/serialPools", {"name": "list", "values": ["a"], "shared": True})
    assert "shared pool" in first.refusal("/v1/serialPools", {"name": "own", "blockSize": 5})
    second.cli("pool", "delete", "sn")
    first.wait_until("/v1/serialPools", serialPools=[])
    status, answer = first.patiently("POST", "/v1/serialPools",
                                     {"name": "sn", "format": "FG-0{n:05}", "shared": True})
    assert status == 400 and "at least 201" in answer["message"]


def test_a_copied_state_folder_under_a_new_name_repeats_no_serial(fleet):
    first = fleet.start_lone().join()
    share_pool([first], blockSize=50)
    first.stop()
    second = fleet.add()
    shutil.copytree(first.folder / "state", second.folder / "state")
    stations = [in_step(first.start()), in_step(second.start())]
    work_until_all_pass(stations, 2)
    assert len({line["serial"] for station in stations for line in station.ledger()}) == 4
