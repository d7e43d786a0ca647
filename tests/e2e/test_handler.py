"""The lines to an operator or a handler, through libgpiod and on simulated sockets."""
import fcntl
import struct
import time

import pytest

from chips import AT26, DF081A, random_bytes
from devices import SerprogDevice
from stations import wait_for

LOT = "/v1/lots/L1"
SOCKET = "/v1/sockets/a1"


class Handler:
    def __init__(self, station, *lines, part=DF081A, **keys):
        self.station = station
        self.chip = station.add(part, **keys)
        self.lines = {line: station.wire("a1", line) for line in (*lines, "busy", "pass", "fail")}
        self.part, self.seen = part, 0

    def start(self):
        self.station.start().recipe(self.station.write(random_bytes(3000)), part=self.part)
        self.station.start_lot(9)
        self.news()
        return self

    def drive(self, line, *levels):
        """Each of `levels` is a level and the milliseconds that it is held."""
        at = time.monotonic_ns()
        with open(self.lines[line].with_suffix(".edges"), "ab") as edges:
            for level, held_ms in levels:
                edges.write(struct.pack("=QQ", at, level))
                at += int(held_ms * 1e6)
        time.sleep(max(at - time.monotonic_ns(), 0) / 1e9)

    def outputs(self):
        return (self.station.folder / "outputs").read_text().split()

    def news(self, until=None):
        """The changes of the outputs since the last call."""
        wait_for(lambda: not until or until in self.outputs()[self.seen:], until)
        outputs = self.outputs()
        news, self.seen = outputs[self.seen:], len(outputs)
        return news

    def cycle(self, *levels):
        """One START: these levels, or else held until BUSY answers, as a handler does."""
        self.drive("start", *(levels or [(0, 0)]))
        wait_for(lambda: "busy=1" in self.outputs()[self.seen:], "BUSY")
        if not levels:
            self.drive("start", (1, 100))
        return self.news("busy=0")


@pytest.mark.usefixtures("each_libgpiod")
def test_the_result_is_valid_and_the_power_off_before_busy_falls(station):
    handler = Handler(station, "present", "power").start()
    assert not handler.chip.has_power
    handler.drive("present", (0, 0))
    assert handler.news("busy=0") == ["busy=1", "power=1", "power=0", "pass=1", "busy=0"]
    handler.drive("present", (1, 0))
    assert handler.news("pass=0") == ["pass=0"]

    handler.chip.insert(fails_program=1)
    handler.drive("present", (0, 0))
    assert handler.news("busy=0") == ["busy=1", "power=1", "power=0", "fail=1", "busy=0"]
    station.stop()
    assert handler.news() == ["fail=0", "pass=0", "busy=0"]


@pytest.mark.usefixtures("each_libgpiod")
def test_each_line_has_its_polarity(station):
    handler = Handler(station, "present")
    for line, polarity in [("present", "high"), ("pass", "low"), ("busy", "low")]:
        station.sections["socket a1"][f"{line}_gpio"] += f" active-{polarity}"
    handler.start()
    station.wait_until(SOCKET, signals=["present", "pass"])
    assert handler.outputs() == ["pass=1", "fail=0", "busy=1", "busy=1", "pass=1", "fail=0",
                                 "busy=0", "pass=0", "busy=1"]


@pytest.mark.usefixtures("each_libgpiod")
def test_a_glitch_is_no_start_and_a_bouncing_button_is_one(station):
    handler = Handler(station, "start", "power", part=AT26, debounce_ms=200).start()
    handler.drive("start", (0, 1), (1, 400))
    assert handler.news() == [] and not handler.chip.has_power
    bounce = [(0, 1), (1, 1), (0, 2), (1, 1)]
    assert handler.cycle(*bounce, (0, 400), (1, 1), *bounce, (1, 600)).count("busy=1") == 1
    assert station.get(LOT)["passed"] == 1


@pytest.mark.usefixtures("each_libgpiod")
def test_a_short_pulse_from_a_handler_is_caught_by_its_edges(station):
    handler = Handler(station, "start", debounce_ms=0).start()
    assert handler.cycle((0, 0.05), (1, 200)) == ["busy=1", "pass=1", "busy=0"]


@pytest.mark.parametrize("part", [DF081A, AT26])
@pytest.mark.usefixtures("each_libgpiod")
def test_a_second_start_on_the_same_chip_gives_its_result_but_no_count(station, part):
    handler = Handler(station, "start", part=part).start()
    handler.cycle()
    assert handler.cycle() == ["pass=0", "busy=1", "pass=1", "busy=0"]
    assert station.get(LOT)["passed"] == 1
    handler.chip.insert()
    assert handler.cycle()[-2:] == ["pass=1", "busy=0"]
    handler.chip.pull()
    assert handler.cycle()[-2:] == ["fail=1", "busy=0"]
    lot = station.get(LOT)
    assert (lot["passed"], lot["byReason"]) == (2, [{"reason": "NO_CHIP", "count": 1}])


def test_a_start_counts_from_the_moment_that_its_lot_is_accepted(station):
    """The socket waits for its programmer meanwhile, and so learns of the lot after the START."""
    device = SerprogDevice(station, DF081A, latency_us=0, debounce_ms=0)
    lever = station.wire("a1", "start").with_suffix(".edges")
    station.start().recipe(station.write(b"firmware"))
    device.faults.is_stuck = True
    station.start_lot(9)
    lever.write_bytes(struct.pack("=4Q", time.monotonic_ns(), 0, time.monotonic_ns(), 1))
    device.faults.is_stuck = False
    station.wait_until(LOT, passed=1)


@pytest.mark.usefixtures("each_libgpiod")
def test_a_dry_run_shows_neither_pass_nor_fail(station):
    handler = Handler(station)
    station.start().passes({"erase": {}}, dryRun=True)
    wait_for(lambda: handler.outputs()[6:] == ["busy=1", "busy=0"])


@pytest.mark.usefixtures("each_libgpiod")
def test_a_missing_line_takes_only_its_socket_offline(station):
    station.add(pass_gpio="NO_SUCH_LINE")
    station.add()
    sockets = station.start().get("/v1/sockets")["sockets"]
    assert [socket["state"] for socket in sockets] == ["OFFLINE", "IDLE"]
    assert "NO_SUCH_LINE" in sockets[0]["error"]["message"]


@pytest.mark.usefixtures("each_libgpiod")
def test_a_line_in_use_takes_its_socket_offline_until_it_is_free(station):
    with open(Handler(station, "start").lines["start"]) as holder:
        fcntl.flock(holder, fcntl.LOCK_EX)
        assert "it is in use" in station.start().get(SOCKET)["error"]["message"]
    station.wait_until(SOCKET, state="IDLE")


@pytest.mark.usefixtures("each_libgpiod")
def test_an_input_without_an_interrupt_is_polled(station):
    handler = Handler(station, "start")
    handler.lines["start"].with_suffix(".polled").touch()
    assert handler.start().cycle() == ["busy=1", "pass=1", "busy=0"]


def test_a_simulated_socket_has_the_same_lines(station):
    station.simulate(DF081A, simulate_lines="present, start, busy, pass, fail, power").start()
    station.recipe(station.write(b"firmware"))
    station.start_lot(9)
    station.wait_until("/v1/sockets/s1", occupancy="WAITING", signals=["present"])
    station.cli("sim", "start", "s1")
    station.wait_until(LOT, passed=1)
    station.wait_until("/v1/sockets/s1", signals=["present", "pass"])
    station.cli("sim", "pull", "s1")
    station.wait_until("/v1/sockets/s1", signals=None)
    assert station.get(LOT)["passed"] == 1
