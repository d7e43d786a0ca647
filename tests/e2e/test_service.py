"""What the daemon owes to systemd, and to a handler when it is started again."""
import socket
import subprocess
import uuid

import pytest

from stations import PATIENCE_S


@pytest.mark.parametrize("is_abstract", [False, True])
def test_systemd_is_told_of_the_start_of_life_and_of_the_stop(station, is_abstract):
    name = f"@flashgang-{uuid.uuid4()}" if is_abstract else str(station.folder / "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("\0" + name[1:] if is_abstract else name)
        systemd.settimeout(PATIENCE_S)
        station.env["NOTIFY_SOCKET"] = name
        station.add()
        station.start()
        assert [systemd.recv(99), systemd.recv(99)] == [b"READY=1", b"WATCHDOG=1"]
        station.stop()
        assert set(iter(lambda: systemd.recv(99), b"STOPPING=1")) <= {b"WATCHDOG=1"}


@pytest.mark.parametrize("name", ["absent", "x" * 200], ids=["absent", "too long"])
def test_a_notify_socket_that_cannot_be_reached_is_logged_and_stops_nothing(station, name):
    station.env["NOTIFY_SOCKET"] = str(station.folder / name)
    station.add()
    station.start().passes({"identify": {}})
    station.stop()
    assert station.log().count("cannot notify systemd") == 1


def test_a_start_ends_the_result_and_the_power_before_busy_even_if_the_store_is_bad(station):
    station.add()
    for line in ("power", "busy", "pass", "fail"):
        station.wire("a1", line)
    station.file("state", "a file where the folder should be")
    daemon = subprocess.run([station.daemon, "--config", station.write_config()], env=station.env,
                            capture_output=True, timeout=PATIENCE_S)
    assert daemon.returncode == 1
    outputs = (station.folder / "outputs").read_text().split()
    assert outputs == ["pass=0", "fail=0", "power=0", "busy=0"]
