"""Sockets with GPIO chip selects on one node, which take their pages together."""
import struct
import time

import pytest

from chips import DF081A, FF041A, KIB, Chip, random_bytes
from stations import CONFIRMED, span, wait_for

# At this clock the wire is the limit on any machine, so a chip that is behind always catches up.
FULL_BUS = {"clock_hz": 2000000}
IMAGE = random_bytes(48 * KIB)


def shared_pages(unit):
    return unit["steps"][0]["write"].get("pagesShared", 0)


@pytest.mark.usefixtures("each_libgpiod")
@pytest.mark.parametrize("gpiochips", [1, 3])
def test_only_pages_are_shared_and_each_chip_gets_its_own_permanent_steps(station, gpiochips):
    chips = station.add_gang(6, gpiochips=gpiochips, **FULL_BUS)
    alone, = station.add_gang(1, broadcast="no", **FULL_BUS)
    native = station.add(bus=0, **FULL_BUS)
    station.start().pool()
    assert [each.get("broadcast") for each in station.get("/v1/sockets")["sockets"]] == (
        [True] * 6 + [None] * 2)
    units = station.passes(station.write(IMAGE), {"writeOtp": {"text": "same"}},
                           {"lockdown": span(0, 64 * KIB)}, {"freeze": {}}, part=DF081A,
                           **CONFIRMED)
    for unit, chip in zip(units, [*chips, alone, native]):
        assert (chip.cells(0, len(IMAGE)), chip.serial) == (IMAGE, "same")
        assert (chip.counts.programs, chip.counts.permanent_commands) == (len(IMAGE) // 256, 3)
        assert chip.counts.shared_programs == shared_pages(unit)
        assert chip.counts.bytes_read >= len(IMAGE)
    assert any(map(shared_pages, units[:6])) and not any(map(shared_pages, units[6:]))


def test_a_cancelled_job_leaves_its_group_and_the_others_go_on(station):
    chips = station.add_gang(4, clock_hz=1000000)
    step = station.start().write(IMAGE)
    others = station.submit(step, sockets=["a2", "a3", "a4"])
    job = station.submit(station.write(IMAGE + random_bytes(900 * KIB, 1)), sockets=["a1"])
    wait_for(lambda: chips[0].counts.programs, "a page")
    station.post(f"/v1/jobs/{job}/cancel")
    assert (station.wait(job)["state"], station.wait(others)["state"]) == ("CANCELLED", "PASSED")
    assert all(chip.cells(0, len(IMAGE)) == IMAGE for chip in chips[1:])


def test_a_protect_gets_its_timed_answers_beside_chips_that_are_being_read(station):
    readers = station.add_gang(4, "W25Q32JV", clock_hz=10000000)
    chip, = station.add_gang(1, FF041A, speed=100)
    others = station.start().submit(*[{"blankCheck": {}}] * 30, sockets=["a1", "a2", "a3", "a4"])
    wait_for(lambda: all(reader.counts.bytes_read > 64 * KIB for reader in readers))
    station.passes({"protect": span(0, 64 * KIB)}, sockets=["a5"])
    chip.insert(is_tb_inverted=1)
    unit, = station.run({"protect": span(0, 64 * KIB)}, sockets=["a5"])["units"]
    assert "TB bit" in unit["error"]["message"]
    station.post(f"/v1/jobs/{others}/cancel")


def test_the_shim_reports_a_chip_on_the_nodes_own_select_that_answers_too(station):
    station.allows_violations = True
    chip, = station.add_gang(1)
    own = Chip(station.folder / "spidev0.0", DF081A)
    station.start().run({"identify": {}})
    assert b"another chip is selected" in chip.counts.last_violation and own.counts.violations
    own.close()


def test_simulated_sockets_with_a_select_line_share_their_wire(station):
    station.simulate(*[DF081A] * 6, simulate_bus=0, simulate_lines="cs", **FULL_BUS).start()
    assert "of them with other chips" in station.cli("write", station.file("a.bin", IMAGE), "--all")
    for socket in station.get("/v1/sockets")["sockets"]:
        assert socket["simulation"].get("sharedPrograms", 0) == shared_pages(socket["unit"])


def wire_lever(station):
    lever = station.wire("a1", "start")
    for name in station.chips:
        station.sections[f"socket {name}"]["start_gpio"] = (
            station.sections["socket a1"]["start_gpio"])
    return lever


@pytest.mark.usefixtures("each_libgpiod")
def test_one_lever_starts_every_socket_of_a_lot_once(station):
    chips = station.add_gang(6, **FULL_BUS)
    lever = wire_lever(station)

    def pull_lever(passed):
        now = time.monotonic_ns()
        with open(lever.with_suffix(".edges"), "ab") as edges:
            edges.write(struct.pack("=4Q", now, 0, now + 30_000_000, 1))
        station.wait_until("/v1/lots/L1", passed=passed)
        for name in station.chips:
            station.await_rest(name)

    station.start().recipe(station.write(IMAGE))
    station.start_lot(99)
    for passed in (6, 12):
        pull_lever(passed)
        assert all(chip.cells(0, len(IMAGE)) == IMAGE for chip in chips)
        assert any(chip.counts.shared_programs for chip in chips)
        for chip in chips:
            chip.insert()
    assert station.get("/v1/lots/L1")["failed"] == 0


def test_a_lever_that_was_pulled_before_the_lot_starts_nothing(station):
    station.add_gang(4, debounce_ms=0)
    lever = wire_lever(station)
    station.start().recipe(station.write(IMAGE))
    lever.with_suffix(".edges").write_bytes(struct.pack("=2Q", time.monotonic_ns(), 0))
    station.start_lot(99)
    for name in station.chips:
        wait_for(lambda: "start" in station.get(f"/v1/sockets/{name}").get("signals", []))
    station.post("/v1/lots/L1/pause")
    station.passes({"identify": {}})
    assert not any(chip.counts.programs for chip in station.chips.values())


@pytest.mark.usefixtures("each_libgpiod")
def test_a_lever_that_was_unplugged_comes_back_though_an_idle_socket_still_has_it(station):
    station.add_gang(2)
    lever = wire_lever(station)
    station.start().recipe(station.write(IMAGE))
    station.start_lot(99, sockets=["a1"])
    wiring = lever.read_text()
    lever.unlink()
    station.wait_until("/v1/sockets/a1", state="OFFLINE")
    lever.write_text(wiring)
    station.await_rest("a1")


@pytest.mark.usefixtures("each_libgpiod")
def test_a_socket_that_starts_offline_has_its_chip_deselected_all_the_same(station):
    station.add_gang(2)
    station.sections["socket a1"]["pass_gpio"] = "NO_SUCH_LINE"
    # As a kill leaves it, on a board whose released outputs stay driven.
    level = station.file("gpiochip0/0.level", "0")
    assert station.start().get("/v1/sockets/a1")["state"] == "OFFLINE"
    assert level.read_text() == "1"
