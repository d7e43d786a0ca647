import random

import pytest

pytest.register_assert_rewrite("stations", "chips", "devices", "fleets", "rpcs")

from boards import Board  # noqa: E402
from chips import BIN  # noqa: E402
from fleets import Fleet  # noqa: E402
from stations import Station  # noqa: E402


@pytest.fixture
def station(tmp_path):
    """Not yet started. A chip's or a device's violation fails the test, as does a bad exit."""
    station = Station(tmp_path)
    station.allows_violations = False
    station.devices = []
    yield station
    try:
        found = [chip.counts.last_violation for chip in station.chips.values()
                 if chip.counts.violations]
        if station.process and not station.token:
            chips = [socket.get("simulation", {})
                     for socket in station.get("/v1/sockets")["sockets"]]
            found += [chip["lastViolation"] for chip in chips if chip.get("violations")]
        assert station.allows_violations or not found
    finally:
        try:
            station.close()
        finally:
            for device in station.devices:
                device.close()
    assert not [device.last_violation for device in station.devices
                if device.violations and not device.allows_violations]


@pytest.fixture(params=["system", "gpiod2"])
def each_libgpiod(request, station):
    """For a test with GPIO lines: it runs on the system's libgpiod, and again on libgpiod 2."""
    if request.param == "gpiod2":
        station.daemon = BIN / "flashgangd-gpiod2"
        station.env["LD_PRELOAD"] = str(BIN / "libshim-gpiod2.so")


@pytest.fixture
def add_board(station):
    """Adds a socket that is in circuit."""
    boards = []

    def add(*lines, **keys):
        boards.append(Board(station, *lines, **keys))
        return boards[-1]
    yield add
    for board in boards:
        board.close()


@pytest.fixture
def fleet(tmp_path):
    """Its NATS is not yet started."""
    fleet = Fleet(tmp_path)
    yield fleet
    violations = sum(chip.counts.violations for station in fleet.stations
                     for chip in station.chips.values())
    fleet.close()
    assert not violations


@pytest.fixture
def every(request):
    """Gives a few cases of a long list, the same each time; or all of them, with --every-case."""
    def choose(cases, count):
        if request.config.getoption("--every-case"):
            return cases
        return random.Random(f"{request.node.name} {cases}").sample(cases, count)
    return choose
