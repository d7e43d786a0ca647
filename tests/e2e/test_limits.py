import contextlib
import os
import select
import socket

from chips import DF081A, MIB
from stations import PATIENCE_S, await_job_event, wait_for

IDENTIFY = {"identify": {}}


def connect(station):
    host, port = station.address.split(":")
    return socket.create_connection((host, int(port)), PATIENCE_S)


def open_sockets(station):
    count, folder = 0, f"/proc/{station.process.pid}/fd"
    for name in os.listdir(folder):
        with contextlib.suppress(FileNotFoundError):
            count += os.readlink(f"{folder}/{name}").startswith("socket:")
    return count


def test_sizes_past_their_limits_are_refused_by_name(station):
    station.simulate(DF081A).start()
    assert "1 to 64 steps" in station.refuse(*[IDENTIFY] * 65)
    assert "32 deep" in station.refusal("/v1/jobs", "[" * 100000)
    assert "100000 values" in station.refusal("/v1/jobs", {"steps": [{}] * 200000})
    assert "1 MiB" in station.refusal("/v1/jobs", " " * (MIB + 1))
    status, answer = station.request("POST", "/v1/images", None,
                                     {"Content-Length": str(256 * MIB + 1)})
    assert status == 413 and "256 MiB" in answer["message"]


def test_a_connection_too_many_is_told_so(station):
    station.simulate(DF081A).start()
    at_rest = open_sockets(station)
    streams = [station.open("GET", "/v1/events") for _ in range(500)]
    while (answer := station.open("GET", "/v1/events")).status == 200:
        streams.append(answer)
    assert answer.status == 429 and b"512 connections" in answer.read()
    assert len(streams) == 512
    for stream in streams:
        stream.close()
    wait_for(lambda: open_sockets(station) == at_rest, "the station to notice every hang-up")
    assert station.request("GET", "/v1/sockets")[0] == 200


def test_a_request_that_trickles_in_is_ended(station):
    station.sections["daemon"]["client_timeout_s"] = 2
    station.simulate(DF081A).start()
    head, body, listener = connect(station), connect(station), station.events()
    head.sendall(b"GET /v1/sockets HTTP/1.1\r\nHost: localhost\r\nX-Slow: ")
    body.sendall(b"POST /v1/images HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n")
    waiting = [head, body]
    while waiting:
        for ended in select.select(waiting, [], [], 0.1)[0]:
            waiting.remove(ended)
            with contextlib.suppress(ConnectionResetError):
                answer = ended.recv(999)
                assert not answer or b"too slowly" in answer
        for slow in waiting:
            with contextlib.suppress(ConnectionError):
                slow.send(b"x")
    await_job_event(listener, station.submit(IDENTIFY))
    wait_for(lambda: not list(station.folder.glob("state/tmp/*")))


def test_a_quiet_stream_may_outlast_the_clients_timeout(station):
    station.sections["daemon"]["client_timeout_s"] = 1
    events = station.simulate(DF081A).start().events()
    with station.open("POST", "/flashgang.v1.Programmer/WatchEvents", b"\0\0\0\0\2{}",
                      {"Content-Type": "application/connect+json"}) as envelopes:
        # Each of these is dropped after a whole timeout.
        for _ in range(4):
            with connect(station) as idle:
                assert idle.recv(999) == b""
        job = station.submit(IDENTIFY)
        await_job_event(events, job)
        while job.encode() not in envelopes.read(int.from_bytes(envelopes.read(5)[1:], "big")):
            assert not envelopes.isclosed()


def test_a_client_that_stalls_is_dropped_however_much_it_has_moved(station):
    station.sections["daemon"]["client_timeout_s"] = 2
    station.simulate(DF081A).start()
    at_rest = open_sockets(station)
    image = station.upload(bytes(32 * MIB))
    with connect(station) as sender, station.open("GET", f"/v1/images/{image}/content") as taker:
        # At 1 ms for each byte, this much earns the request more than an hour.
        sender.sendall(b"POST /v1/images HTTP/1.1\r\nHost: localhost\r\n"
                       b"Content-Length: 9999999\r\n\r\n" + bytes(4 * MIB))
        assert taker.status == 200 and sender.recv(999) == b""
        wait_for(lambda: open_sockets(station) == at_rest, "the station to drop the download")


def test_a_long_poll_may_outlast_the_clients_timeout(station):
    station.sections["daemon"]["client_timeout_s"] = 1
    station.simulate(DF081A).start().post("/v1/leases")
    assert station.post("/v1/leases", {"wait": 4})["state"] == "WAITING"
