"""The gRPC port, as clients that are not ours use it."""
import base64
import concurrent.futures
import hashlib
import json
import os
import socket
import subprocess
import sys

import pytest

from chips import BIN, DF081A, KIB, MIB, ROOT, random_bytes
from rpcs import (HEALTH, REFLECTION, SERVICE, Client, Code, classes, failure, field, fields_of,
                  generate_classes, grpc, with_grpc)
from stations import CONFIRMED, CRAWLING, PATIENCE_S, make_certificate, span, wait_for

SERVING, NOT_SERVING, SERVICE_UNKNOWN = (field(1, number) for number in (1, 2, 3))


@pytest.fixture
def client(station):
    station.add()
    with Client(with_grpc(station).start()) as client:
        yield client


def upload(client, data, **options):
    return client.CreateImage(classes().CreateImageRequest(name="fw.bin", data=data), options)


def test_grpcio_runs_the_main_job_and_follows_it(station, client):
    data = random_bytes(96 * KIB)
    image = upload(client, data).id
    client.CreateSerialPool(name="sn", format="FG-{n:06}")
    events = client.WatchEvents()
    events.initial_metadata()
    job = client.CreateJob(sockets=["a1"], part=DF081A, **CONFIRMED, steps=[
        {"write": {"image": image}}, {"serialize": {"pool": "sn"}},
        {"lockdown": span(0, 64 * KIB)}, {"freeze": {}}])
    last = list(client.WatchJob(id=job.id))[-1]
    assert (last.state, last.units[0].serial) == ("PASSED", "FG-000001")
    assert station.chips["a1"].cells(0, len(data)) == data
    assert last.end_time.ToJsonString()[:19] == station.wait(job.id)["endTime"][:19]
    seen = []
    for event in events:
        seen.append(event)
        if event.job.state == "PASSED":
            break
    assert {"job", "unit", "progress"} <= {event.WhichOneof("kind") for event in seen}
    assert [event.id for event in seen] == list(range(seen[0].id, seen[-1].id + 1))
    assert next(client.WatchEvents(after=seen[0].id)) == seen[1]


def test_a_refusal_has_its_status_its_message_and_its_reason(client):
    client.CreateSerialPool(name="sn", format="{n}")
    client.CreateLease(socket="a1")
    for method, fields, code, reason, words in [
            ("GetJob", {"id": "100% é\n"}, Code.NOT_FOUND, "NOT_FOUND", '"100% é\n"'),
            ("WatchJob", {"id": "x"}, Code.NOT_FOUND, "NOT_FOUND", "no job"),
            ("GetJob", {"id": "é" * 400}, Code.NOT_FOUND, "NOT_FOUND", "éé"),
            ("CreateSerialPool", {"name": "sn", "format": "{n}"}, Code.ALREADY_EXISTS,
             "ALREADY_EXISTS", "sn"),
            ("CreateJob", {"sockets": ["a1"], "steps": [{"identify": {}}]},
             Code.FAILED_PRECONDITION, "IN_USE", "lease"),
            ("CreateRecipe", {"name": "r", "part": DF081A, "steps": [{"erase": span(MIB, 1)}]},
             Code.INVALID_ARGUMENT, "DOES_NOT_FIT", "steps[0]")]:
        error = failure(getattr(client, method), **fields)
        assert (error.code(), words in error.details()) == (code, True), error
        trailers = dict(error.trailing_metadata())
        status = fields_of(trailers["grpc-status-details-bin"])
        assert (status[1], status[2]) == ([code.value[0]], [error.details().encode()])
        assert fields_of(status[3][0]) == {
            1: [b"type.googleapis.com/google.rpc.ErrorInfo"],
            2: [field(1, reason.encode()) + field(2, b"flashgang")]}
        assert trailers["flashgang-reason"] == reason
    for path in (SERVICE + "Nothing", SERVICE + "getJob", HEALTH + "List", "/other.Service/Get"):
        assert failure(client.channel.unary_unary(path), b"").code() == Code.UNIMPLEMENTED


def test_a_step_that_is_half_understood_does_not_run(station, client):
    chip = station.chips["a1"]
    chip.poke(b"precious")
    later = field(900, 1)
    some = field(1, field(1, 4096) + field(2, 4096))
    for step, words in [
            (field(5, some) + later, "steps[0] has a field 900"),
            (field(5, some + later), "steps[0].erase has a field 900"),
            (field(5, field(1, field(2, 4096) + later)), "erase.ranges[0] has a field 900"),
            (field(13, field(2, field(1, b"a1") + later)), "values has a field 900"),
            (field(5, field(1, b"")), "ranges[0] is empty"),
            (field(5, field(1, field(1, 0) + field(3, b""))), "ranges[0] is empty"),
            (field(5, field(1, field(2, 0))), "length"),
            (field(2, field(10, b"")), "keep[0] is empty"),
            (field(2, field(5, field(5, b""))), "images[0].region is empty"),
            (field(5, field(1, field(1, 1 << 32) + field(2, 4096))), "start must be"),
            (field(5, field(1, field(1, field(0, 0)))), "start must be of the type"),
            (field(6, b"") + field(5, b""), "erase cannot stand beside blankCheck"),
            (field(2, field(7, b"WIPE")), "rest must be one of KEEP, ERASE"),
            (field(2, field(1, b"a\0b")), "image must be UTF-8"),
            (field(5, some)[:-1], "cut short"), (b"", "steps[0]")]:
        for error in (failure(client.CreateJob, field(3, b"a1") + field(5, step)),
                      failure(client.CreateRecipe,
                              field(1, b"r") + field(3, DF081A.encode()) + field(4, step))):
            assert (error.code(), words in error.details()) == (Code.INVALID_ARGUMENT, True), error
    job = field(3, b"a1") + field(5, field(5, b""))
    for more, words in [(later, "has a field 900"), (field(2, b"PASSED"), "set by the station"),
                        (field(3, b""), "sockets[1] is empty")]:
        assert words in failure(client.CreateJob, job + more).details()
    assert not client.ListJobs().jobs and not client.ListRecipes().recipes
    assert chip.cells(0, 8) == b"precious"


def test_elsewhere_unknown_fields_and_the_stations_own_are_skipped(client):
    group = b"\xa3\x38" + field(1, b"not the name") + b"\xa4\x38"
    packed, unpacked = field(901, b"\1\2\3"), field(902, 1) + field(902, 2)
    unknown = group + packed + unpacked + b"\xbd\x38abcd" + b"\xc1\x38abcdefgh"
    assert client.GetSocket(field(1, b"a1") + unknown).name == "a1"
    image = client.CreateImage(unknown + field(3, b"firmware") + field(1, b"late.bin")
                               + b"\xa3\x38" + field(3, b"not the data") + b"\xa4\x38")
    assert (image.name, image.id) == ("late.bin", hashlib.sha256(b"firmware").hexdigest())
    token = client.CreateToken(field(1, b"ana") + field(2, b"ENGINEER") + field(3, b"fg_chosen")
                               + field(5, field(1, 1)))
    client.station.token = token.secret
    assert token.secret != "fg_chosen" and not token.HasField("revoke_time")


@pytest.mark.parametrize("compression", [grpc.Compression.NoCompression, grpc.Compression.Gzip])
def test_a_large_image_goes_in_and_comes_out_whole_or_in_pieces(station, client, compression):
    data = random_bytes(5 * MIB) + b"\xff" * (4 * MIB + 1)
    options = {"compression": compression}
    image = upload(client, data, **options)
    assert image.id == hashlib.sha256(data).hexdigest()
    assert failure(client.DownloadImage, None, options, id=image.id).code() == (
        Code.RESOURCE_EXHAUSTED)
    with Client(station, max_receive_message_length=-1) as roomy:
        assert roomy.DownloadImage(None, options, id=image.id).data == data
    pieces = [client.DownloadImage(None, options, id=image.id, start=start, length=3 * MIB)
              for start in range(0, len(data), 3 * MIB)]
    assert b"".join(piece.data for piece in pieces) == data and pieces[0].size == len(data)
    assert len(client.ListParts(None, options).parts) > 5
    wait_for(lambda: not list((station.folder / "state/tmp").iterdir()), "the files to go")


def test_pieces_of_different_downloads_never_mix(station, client):
    images = [upload(client, random_bytes(3 * KIB, seed)).id for seed in range(2)]
    kinds = [{}, {"format": "HEX"}, {"format": "HEX", "offset": 16}, {"format": "SREC"},
             {"format": "BIN"}, {"format": "BIN", "bitOrder": "LSB_FIRST"}]
    wanted = [{"id": image, **kind} for image in images for kind in kinds]
    for one, other in zip(wanted, wanted[1:] + wanted[:1]):
        client.DownloadImage(**one, length=KIB)
        assert client.DownloadImage(**other, start=KIB, length=KIB).data == (
            client.DownloadImage(**other).data[KIB:2 * KIB])
    client.DownloadImage(id=images[0], length=KIB)
    (station.folder / "state/images" / images[0]).write_bytes(bytes(3 * KIB))
    assert "damaged" in failure(client.DownloadImage, id=images[0], length=KIB).details()
    assert "damaged" in failure(client.DownloadImage, id=images[0], start=1).details()


def test_a_call_that_waits_holds_up_no_other_on_its_channel(station):
    station.add(**CRAWLING)
    with Client(with_grpc(station).start()) as client, (
            concurrent.futures.ThreadPoolExecutor(20)) as pool:
        job = station.submit(station.write(random_bytes(MIB)))
        waits = [pool.submit(client.GetJob, id=job, wait=600) for _ in range(20)]
        watchers = [client.WatchJob(id=job) for _ in range(100)]
        assert all(next(watcher).id == job for watcher in watchers)
        assert failure(client.GetJob, None, {"timeout": 0.05}, id=job, wait=600).code() == (
            Code.DEADLINE_EXCEEDED)
        client.CancelJob(id=job)
        assert {wait.result().state for wait in waits} == {"CANCELLED"}
        assert {list(watcher)[-1].state for watcher in watchers} == {"CANCELLED"}


def test_health_needs_no_token_and_a_stop_ends_every_stream_with_its_cause(station, client):
    secret = client.CreateToken(name="ana", role="ENGINEER").secret
    assert client.health() == client.health(b"flashgang.v1.Programmer") == SERVING
    assert failure(client.health, b"other").code() == Code.NOT_FOUND
    watch = client.channel.unary_stream(HEALTH + "Watch")
    health, other = watch(b""), watch(field(1, b"other"))
    assert (next(health), next(other)) == (SERVING, SERVICE_UNKNOWN)
    assert failure(client.reflect, field(7, b"")).code() == Code.UNAUTHENTICATED
    station.token = secret
    events = client.WatchEvents()
    events.initial_metadata()
    station.stop()
    assert next(health) == NOT_SERVING
    for stream in (health, events):
        error = failure(lambda: stream)
        assert (error.code(), error.details()) == (Code.UNAVAILABLE, "the station is stopping")


def test_reflection_gives_what_protoc_makes_of_the_proto_file(station, client):
    from google.protobuf.descriptor_pb2 import FileDescriptorProto, FileDescriptorSet
    out = station.folder / "set.bin"
    subprocess.run(["protoc", f"-I{ROOT}/proto", f"-o{out}", "flashgang/v1/programmer.proto"],
                   check=True)
    wanted, = FileDescriptorSet.FromString(out.read_bytes()).file
    symbols = ["Programmer", "Programmer.GetJob", "Range", "Range.start"]
    for path in (REFLECTION, REFLECTION.replace("v1", "v1alpha")):
        services, *files, missing, extensions = client.reflect(
            field(7, b""), field(3, wanted.name.encode()),
            *(field(4, f"flashgang.v1.{symbol}".encode()) for symbol in symbols * 4),
            field(4, b"flashgang.v1.Nothing"), field(6, b"flashgang.v1.Job"), path=path)
        assert fields_of(services[6][0])[1] == [field(1, b"flashgang.v1.Programmer"),
                                                field(1, b"grpc.health.v1.Health")]
        assert len(files) == 17 and all(answer[4] == files[0][4] for answer in files)
        ours, imported = map(FileDescriptorProto.FromString, fields_of(files[0][4][0])[1])
        comments = {tuple(place.path): place.leading_comments
                    for place in ours.source_code_info.location}
        assert "Describes the station" in comments[6, 0, 2, 0]
        ours.ClearField("source_code_info")
        assert ours == wanted and [imported.name] == wanted.dependency
        assert fields_of(missing[7][0])[1] == [5] and 5 in extensions


def buf_curl(station, method, *options):
    env = {key: value for key, value in os.environ.items() if "proxy" not in key.lower()}
    return subprocess.run(
        [ROOT / "node_modules/.bin/buf", "curl", "--protocol", "grpc", *options,
         f"{station.url.split(':')[0]}://{station.grpc_address}{method}"], cwd=station.folder,
        env=env, capture_output=True, text=True, timeout=PATIENCE_S)


def test_buf_curl_needs_no_file(station, client):
    plain = "--http2-prior-knowledge"
    job = json.loads(buf_curl(station, SERVICE + "CreateJob", plain, "-d", json.dumps(
        {"sockets": ["a1"], "steps": [{"identify": {}}]})).stdout)
    assert "PASSED" in buf_curl(station, SERVICE + "WatchJob", plain, "-d",
                                json.dumps({"id": job["id"]})).stdout
    assert "SERVING" in buf_curl(station, HEALTH + "Check", plain).stdout
    refusal = json.loads(buf_curl(station, SERVICE + "GetJob", plain, "-d", '{"id":"x"}').stderr)
    assert b"NOT_FOUND" in base64.b64decode(refusal["details"][0]["value"] + "==")


def test_tls_comes_from_the_same_files_and_offers_h2(station):
    certificate = make_certificate(with_grpc(station))
    station.simulate(DF081A).start()
    data = random_bytes(3 * MIB)
    with Client(station, grpc.ssl_channel_credentials(certificate.read_bytes())) as client:
        station.token = client.CreateToken(name="ana", role="ENGINEER").secret
        assert client.DownloadImage(id=upload(client, data).id).data == data
    with Client(station) as plain:
        assert failure(plain.GetStation).code() == Code.UNAVAILABLE
    assert '"ana"' in buf_curl(station, SERVICE + "GetStation", "--cacert", certificate, "-H",
                               f"Authorization: Bearer {station.token}", "--reflect-header",
                               "*").stdout


def test_a_port_that_cannot_be_served_stops_the_start(station):
    daemon = [BIN / "flashgangd", "--config", station.simulate(DF081A).write_config()]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for address, status, words in [("0.0.0.0:0", 1, "--create-token"), ("8421", 2, "a port"),
                                       (f"127.0.0.1:{taken.getsockname()[1]}", 1, "in use")]:
            done = subprocess.run([*daemon, "--grpc-listen", address], capture_output=True,
                                  text=True, timeout=PATIENCE_S)
            assert (done.returncode, words in done.stderr) == (status, True), done.stderr
    assert "grpcAddress" not in station.start().get("/v1/station")


def test_the_example_writes_a_chip_and_tells_of_a_failure(station, client):
    assert station.get("/v1/station")["grpcAddress"] == station.grpc_address
    generate_classes(station.folder)
    data = random_bytes(8 * KIB)

    def run():
        return subprocess.run(
            [sys.executable, ROOT / "examples/grpc_write.py", station.grpc_address, "a1",
             station.file("fw.bin", data)], capture_output=True, text=True, timeout=PATIENCE_S,
            env={"PYTHONPATH": station.folder, "FLASHGANG_TOKEN": station.token})
    station.token = client.CreateToken(name="ana", role="ENGINEER").secret
    done = run()
    assert (done.returncode, "PASSED" in done.stdout) == (0, True), done.stderr
    assert station.chips["a1"].cells(0, len(data)) == data
    station.chips["a1"].pull()
    done = run()
    assert (done.returncode, "NO_CHIP" in done.stdout) == (1, True), done.stderr
