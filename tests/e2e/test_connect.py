import json
import subprocess

import pytest

from chips import BIN, DF081A, ROOT
from fleets import in_step
from rpcs import SERVICE, classes, envelope, field, with_grpc

STREAM = {"Content-Type": "application/connect+json"}
PROTO = {"Content-Type": "application/proto"}


@pytest.mark.parametrize("client", ["connect-json", "connect-proto", "grpc-js"])
def test_a_generated_client_calls_every_method_and_parses_the_answers_strictly(fleet, client):
    station = fleet.start().add(0).simulate(DF081A).simulate(DF081A, simulate_lines="start")
    in_step(with_grpc(station).simulate(DF081A, in_circuit="yes").start())
    out = BIN.parent / client
    template = {"version": "v2", "plugins": [
        {"local": "node_modules/.bin/protoc-gen-es", "out": str(out), "opt": "target=js"}]}
    subprocess.run(["node_modules/.bin/buf", "generate", "--template", json.dumps(template)],
                   cwd=ROOT, check=True)
    station.token = "the script turns logins on"
    subprocess.run(["node", ROOT / "tests/rpc/every_method.js", client, station.url,
                    station.grpc_address, out / "flashgang/v1/programmer_pb.js"], check=True)


def test_the_proto_file_is_the_one_that_the_daemon_serves(station):
    station.simulate(DF081A).start()
    assert station.get("/programmer.proto") == (
        ROOT / "proto/flashgang/v1/programmer.proto").read_bytes()


def test_a_bad_unary_call_gets_the_protocols_error(station):
    station.simulate(DF081A).start()
    for method, body, headers, status, words in [
            ("Nothing", "{}", {}, 404, "no method"),
            ("GetJob", "{", {}, 400, "JSON"),
            ("GetJob", {"idd": "x"}, {}, 400, "idd"),
            ("GetJob", {"id": "x"}, {}, 404, "no job"),
            ("GetJob", b"", {"Content-Type": "application/grpc"}, 415, "application/proto or"),
            ("GetJob", b"\n\2x", PROTO, 400, "cut short"),
            ("CreateJob", field(5, field(5, field(1, b""))), PROTO, 400, "ranges[0] is empty"),
            ("CreateImage", field(3, b"ab")[:-1], PROTO, 400, "cut short"),
            ("GetJob", "{}", {"Content-Encoding": "gzip"}, 501, "identity"),
            ("GetJob", "{}", {"Connect-Protocol-Version": "2"}, 400, "must be 1"),
            ("GetJob", " " * (2 << 20), {}, 429, "1 MiB"),
            ("CreateImage", {"data": "not base64!"}, {}, 400, "base64"),
            ("CreateImage", '{"data": "AA==", "data": "AA=="}', {}, 400, "twice"),
            ("CreateImage", {"data": "AA==", "nme": "x"}, {}, 400, "nme")]:
        got, answer = station.request("POST", SERVICE + method, body, headers)
        assert (got, words in answer["message"]) == (status, True), answer
    assert station.request("GET", SERVICE + "ListSockets")[0] == 405
    assert station.get("/v1/images")["images"] == []


def test_a_bad_stream_request_ends_the_stream_with_its_cause(station):
    station.simulate(DF081A).start()
    for body, words in [(b"\0\0", "no whole envelope"), (envelope(b"{}", 1), "do not compress"),
                        (envelope(b"{}") * 2, "exactly one"), (envelope(b"{}"), "names no job"),
                        (b"\0\xff\xff\xff\xff{}", "4294967295")]:
        status, answer = station.request("POST", SERVICE + "WatchJob", body, STREAM)
        error = json.loads(answer[5:])["error"]
        assert (status, answer[0], error["code"]) == (200, 2, "invalid_argument")
        assert words in error["message"]
    assert station.request("POST", SERVICE + "WatchJob", "{}")[0] == 415


def test_the_binary_codec_shows_contents_to_an_engineer_alone(station):
    station.simulate(DF081A).start().recipe({"writeOtp": {"text": "hush"}})
    for role, text in [("ENGINEER", "hush"), ("OPERATOR", "")]:
        station.token = station.post("/v1/tokens", {"name": role, "role": role})["secret"]
        _, answer = station.request("POST", SERVICE + "GetRecipe", field(1, b"fw"), PROTO)
        assert classes().Recipe.FromString(answer).steps[0].write_otp.text == text
