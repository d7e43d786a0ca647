"""The gRPC port, before clients that break its rules or its limits."""
import contextlib
import gzip
import os
import struct
import urllib.parse

import pytest

from chips import DF081A, KIB, MIB, random_bytes
from rpcs import (ACK, CONTINUATION, DATA, END_STREAM, ENHANCE_YOUR_CALM, GOAWAY, HEADERS, HEALTH,
                  PING, REFLECTION, RST_STREAM, SETTINGS, WINDOW_UPDATE, Client, Wire, classes,
                  envelope, field, frame, varint, with_grpc)
from stations import CRAWLING, wait_for

GZIP = {"grpc-encoding": "gzip"}
ERASE = field(3, b"s1") + field(5, field(5, b""))
CANCEL = struct.pack(">I", 8)


@pytest.fixture
def port(station):
    return with_grpc(station).simulate(DF081A).start()


def outcome(answer):
    return int(answer["grpc-status"]), urllib.parse.unquote(answer.get("grpc-message", ""))


def goodbye(wire):
    return struct.unpack(">II", wire.next(GOAWAY)[:8])[1]


def test_a_request_that_is_not_whole_and_sound_runs_nothing(port):
    packed = gzip.compress(ERASE)
    with Wire(port) as wire:
        for body, headers, code, words in [
                (b"", {}, 13, "exactly one"), (envelope(ERASE) * 2, {}, 13, "exactly one"),
                (envelope(ERASE + field(8, 1))[:-2], {}, 13, "ends inside"),
                (envelope(ERASE) + b"\0", {}, 13, "ends inside"),
                (envelope(ERASE, 2), {}, 13, "flag"), (envelope(packed, 1), {}, 13, "not say gzip"),
                (envelope(packed[:-1], 1), GZIP, 13, "cut short"),
                (envelope(packed[:-8] + bytes(8), 1), GZIP, 13, "not sound gzip"),
                (envelope(packed + b"junk", 1), GZIP, 13, "not sound gzip"),
                (envelope(ERASE), {"grpc-encoding": "zstd"}, 12, "identity and gzip"),
                (envelope(ERASE), {"grpc-timeout": "1x"}, 13, "grpc-timeout"),
                (envelope(ERASE), {"grpc-timeout": "1n"}, 4, "deadline"),
                (envelope(ERASE), {"origin": "http://site.example"}, 7, "a page from"),
                (envelope(ERASE), {"content-type": "application/grpc-web"}, 3, "HTTP port"),
                (envelope(ERASE), {":method": "PUT"}, 3, "POST")]:
            got, message = outcome(wire.call("CreateJob", body, headers))
            assert (got, words in message) == (code, True), message
        assert wire.call("CreateJob", headers={"content-type": "text/plain"})[":status"] == "415"
        wire.send(wire.request("CreateJob", envelope(ERASE), ends=False)
                  + frame(RST_STREAM, 0, wire.stream, CANCEL))
        assert outcome(wire.call("CreateImage", envelope(field(3, b"firmware")[:-1])))[0] == 3
        assert outcome(wire.call("CreateImage", envelope(field(3, b"a") * 2)))[0] == 3
        wire.send(wire.request("CreateJob", envelope(ERASE), ends=False))
    with Wire(port) as wire:
        assert port.get("/v1/jobs")["jobs"] == port.get("/v1/images")["images"] == []
        halves = gzip.compress(ERASE[:3]) + gzip.compress(ERASE[3:])
        wire.send(wire.request("CreateJob", b"", GZIP, ends=False) + b"".join(
            frame(DATA, 0, wire.stream, bytes([byte])) for byte in envelope(halves, 1))
            + frame(DATA, END_STREAM, wire.stream))
        assert outcome(wire.answer()) == (0, "")


def test_sizes_past_their_limits_are_refused_by_name_before_the_requests_end(port):
    for method, body, headers, words in [
            ("GetJob", struct.pack(">BI", 0, MIB + 1), {}, "limit of 1 MiB"),
            ("CreateImage", struct.pack(">BI", 0, 2**32 - 1), {}, "limit of 257 MiB"),
            ("GetJob", envelope(gzip.compress(bytes(64 * MIB)), 1), GZIP, "after gzip"),
            ("CreateImage", envelope(gzip.compress(field(1, bytes(2 * MIB))), 1), GZIP, "1 MiB"),
            (HEALTH + "Check", envelope(bytes(9 * KIB)), {}, "8 KiB"),
            ("GetJob", b"", {"padding": "x" * 17 * KIB}, "16 KiB")]:
        with Wire(port) as wire:
            code, message = outcome(wire.call(method, body, headers, ends=False))
            assert (code, words in message) == (8, True), message
            assert wire.next(RST_STREAM) == bytes(4)
    entries = b"".join(field(2, field(1, b"%d" % number)) for number in range(1001))
    with Wire(port) as wire:
        for method, body, words in [("GetJob", varint(900 << 3 | 3) * 33, "32 deep"),
                                    ("CreateJob", field(5, b"") * 25001, "25000 items"),
                                    ("CreateJob", field(5, field(13, field(2, b"") * 25000)),
                                     "25000 items"),
                                    ("CreateJob", field(5, field(13, entries)), "1000 entries")]:
            assert words in outcome(wire.call(method, envelope(body)))[1]


def test_large_requests_share_a_budget_that_spares_the_small_ones(port):
    almost = envelope(gzip.compress(bytes(MIB)), 1)[:-8]
    with Wire(port) as wire:
        wire.send(b"".join(wire.request("GetJob", almost, GZIP, ends=False) for _ in range(17)))
        assert "too many large" in outcome(wire.answer())[1]
        assert outcome(wire.call("GetStation")) == (0, "")
    with Wire(port) as wire:
        large = envelope(field(9, bytes(9 * KIB)))
        wait_for(lambda: outcome(wire.call("GetStation", large)) == (0, ""))


def test_requests_that_swell_in_memory_count_for_as_long_as_they_run(station):
    with_grpc(station).simulate(DF081A, tags="t").start()
    station.post("/v1/leases", {"socket": "s1", "ttlSeconds": 3600})
    tags = field(5, b"t") * 25000
    waiting = envelope(gzip.compress(tags + classes().CreateLeaseRequest(wait=600)
                                     .SerializeToString()), 1)
    with Wire(station) as wire:
        wire.send(b"".join(wire.request("CreateLease", waiting, GZIP) for _ in range(30)))
        assert "too many large" in outcome(wire.next(HEADERS))[1]
        assert outcome(wire.call("GetStation")) == (0, "")
    with Wire(station) as wire:
        steps = envelope(gzip.compress(field(3, b"s1") + field(5, field(2, b"")) * 24000), 1)
        wait_for(lambda: "64 steps" in outcome(wire.call("CreateJob", steps, GZIP))[1], "room")


def test_an_answer_is_in_gzip_only_for_a_client_that_sends_and_takes_it(port):
    with Wire(port, window=MIB) as wire:
        wire.send(frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", MIB)))
        plain = wire.call("ListParts", headers={"grpc-accept-encoding": "gzip"})["data"]
        assert wire.call("ListParts", headers=GZIP)["data"] == plain
        answer = wire.call("ListParts", headers={**GZIP, "grpc-accept-encoding": "deflate, gzip"})
    assert (answer["grpc-encoding"], answer["data"][0], plain[0]) == ("gzip", 1, 0)
    assert gzip.decompress(answer["data"][5:]) == plain[5:]


def test_a_connection_too_many_is_told_so(station):
    with_grpc(station, client_timeout_s=3600).simulate(DF081A).start()
    with contextlib.ExitStack() as stack:
        for _ in range(256):
            stack.enter_context(Wire(station)).next(SETTINGS)

        def refusal():
            with Wire(station) as wire, contextlib.suppress(AssertionError):
                return outcome(wire.call("GetStation"))
        assert wait_for(refusal) == (8, "the station has its limit of 256 gRPC connections")
    wait_for(lambda: refusal() == (0, ""), "a place")


def test_an_idle_connection_gives_its_place_to_a_new_one(station):
    with_grpc(station, client_timeout_s=2).simulate(DF081A).start()
    with contextlib.ExitStack() as stack:
        def is_served():
            wire = Wire(station)
            with contextlib.ExitStack() as refused, contextlib.suppress(AssertionError):
                refused.push(wire)
                return outcome(wire.call("GetStation"))[0] == 0 and stack.push(refused.pop_all())
        for _ in range(257):
            wait_for(is_served, "a place")


def test_calls_are_limited_and_abandoned_waits_give_their_places_back(station):
    station.add(**CRAWLING)
    with_grpc(station, client_timeout_s=3600).start()
    job = station.submit(station.write(random_bytes(MIB)), sockets=["a1"])
    station.post("/v1/leases", {"socket": "a1", "ttlSeconds": 3600})
    pb = classes()
    waits = [("GetJob", pb.GetJobRequest(id=job, wait=600)),
             ("WatchJob", pb.WatchJobRequest(id=job)),
             ("CreateLease", pb.CreateLeaseRequest(socket="a1", wait=600))]

    def fill(stack, requests):
        """Gives a connection for one call more."""
        for at in range(0, 512, 128):
            wire = stack.enter_context(Wire(station))
            wire.send(b"".join(wire.request(*request) for request in requests[at:at + 128])
                      + frame(PING, payload=bytes(8)))
            wire.next(PING)
        return stack.enter_context(Wire(station))

    with contextlib.ExitStack() as stack:
        wire = fill(stack, [(name, envelope(request.SerializeToString()))
                            for name, request in waits[:2] * 250 + waits[2:] * 12])
        assert outcome(wire.call("GetStation")) == (
            8, "the station has its limit of 512 gRPC calls")
        assert outcome(wire.call(HEALTH + "Check")) == (0, "")

    wait_for(lambda: len(os.listdir(f"/proc/{station.process.pid}/task")) < 12, "the waits to end")
    with contextlib.ExitStack() as stack:
        wire = fill(stack, [(HEALTH + "Watch",)] * 512)
        assert outcome(wire.call(HEALTH + "Watch"))[0] == 8
        assert outcome(wire.call(HEALTH + "Check")) == (0, "")
        wire = fill(stack, [("GetStation", b"", {}, False)] * 511)
        assert outcome(wire.call("GetStation")) == (0, "")


def test_watchers_that_have_left_keep_nobody_out(port):
    def watch(wire):
        wire.send(b"".join(wire.request("WatchEvents") for _ in range(150)))
        return [wire.next(HEADERS).get("grpc-message") for _ in range(150)]

    with Wire(port) as one, Wire(port) as other:
        assert not any(watch(one) + watch(other))
        for wire in (one, other):
            wire.send(b"".join(frame(RST_STREAM, 0, stream, CANCEL)
                               for stream in range(1, wire.stream + 1, 2))
                      + frame(PING, payload=bytes(8)))
            wire.next(PING)
        assert not any(watch(one) + watch(other))


def test_a_flood_of_frames_ends_only_its_own_connection(port):
    with Wire(port) as bystander:
        with Wire(port) as wire:
            settings = dict(struct.iter_unpack(">HI", wire.next(SETTINGS)))
            assert (settings[3], settings[6]) == (200, 16 * KIB)
            wire.send(frame(SETTINGS, ACK) + b"".join(
                wire.request("GetStation", b"", ends=False) for _ in range(201)))
            assert goodbye(wire)
        with Wire(port) as wire:
            wire.send(b"".join(wire.request("GetStation", b"", ends=False)
                               + frame(RST_STREAM, 0, wire.stream, CANCEL) for _ in range(900)))
            assert goodbye(wire) == ENHANCE_YOUR_CALM
        with Wire(port) as wire:
            wire.send(frame(HEADERS, 0, 1, b"\x83") + frame(CONTINUATION, 0, 1) * 9)
            assert not any(kind == HEADERS for kind, *_ in wire.frames())
        with Wire(port, window=0) as wire:
            question = envelope(field(4, b"flashgang.v1.Programmer"))
            wire.send(wire.request(REFLECTION, question * 2000, ends=False))
            wire.send(frame(WINDOW_UPDATE, 0, 0, struct.pack(">I", MIB))
                      + frame(WINDOW_UPDATE, 0, wire.stream, struct.pack(">I", MIB)))
            assert "too many questions" in outcome(wire.answer())[1]
        bystander.send(frame(PING, payload=b"12345678") * 200)
        assert [bystander.next(PING) for _ in range(200)] == [b"12345678"] * 200
        assert outcome(bystander.call("GetStation")) == (0, "")
    port.address = port.grpc_address
    status, text = port.request("GET", "/v1/station")
    port.address = port.url.split("//")[1]
    assert status == 505 and b"gRPC port" in text


def test_the_station_keeps_a_deadline_that_the_client_does_not(port):
    with Wire(port) as wire:
        assert outcome(wire.call("WatchEvents", headers={"grpc-timeout": "50m"}))[0] == 4


def test_a_stalled_watcher_holds_up_no_socket_and_learns_what_it_has_missed(station):
    with_grpc(station, client_timeout_s=3600).simulate(*[DF081A] * 16).start()
    steps = [{"identify": {}}] * 8
    with Wire(station, window=0) as wire, Client(station) as client:
        wire.send(wire.request("WatchEvents"))
        wire.next(HEADERS)
        station.passes(*steps)
        first = next(client.WatchEvents(after=0)).id
        station.passes(*steps)
        while next(client.WatchEvents(after=first)).WhichOneof("kind") != "resync":
            station.passes(*steps)
        wire.send(b"".join(frame(WINDOW_UPDATE, 0, stream, struct.pack(">I", 64 * MIB))
                           for stream in (0, wire.stream)))
        data, kind = b"", None
        while kind != "resync":
            while len(data) < 5 or len(data) < (end := 5 + int.from_bytes(data[1:5], "big")):
                data += wire.next(DATA)
            kind, data = classes().Event.FromString(data[5:end]).WhichOneof("kind"), data[end:]


def test_clients_that_stall_are_dropped_after_the_timeout(station):
    with_grpc(station, client_timeout_s=2).simulate(DF081A).start()
    image = station.upload(random_bytes(MIB))
    with Wire(station) as slow, Wire(station) as deaf, Wire(station) as dead:
        slow.send(slow.request("CreateImage", envelope(field(3, bytes(99)))[:50], ends=False))
        deaf.send(deaf.request("DownloadImage", envelope(field(1, image.encode()))))
        dead.send(dead.request("WatchEvents"))
        assert outcome(slow.answer()) == (4, "the request came too slowly")
        for kind, _, _, payload in deaf.frames():
            if kind == PING:
                deaf.send(frame(PING, ACK, 0, payload))
            if kind == RST_STREAM:
                break
        assert payload == struct.pack(">I", ENHANCE_YOUR_CALM)
        assert [kind for kind, *_ in dead.frames() if kind in (PING, GOAWAY)] == [PING, GOAWAY]
    wait_for(lambda: not list((station.folder / "state/tmp").iterdir()), "the upload to go")
