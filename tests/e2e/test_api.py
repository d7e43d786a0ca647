"""Bad requests, and the controls of simulated sockets."""
import hashlib

import pytest

from chips import AT26, DF021, DF081A, FF041A, MIB
from stations import reasons

IDENTIFY = {"identify": {}}


def test_a_bad_job_is_refused_with_its_cause_and_nothing_changes(station):
    image = station.simulate(DF081A).start().upload(b"x")
    job = station.body
    for body, words in [
        ('{"sockets": ["s1"],\n "steps": [}', "bad JSON at line 2"),
        ('{"part": "a", "part": "b"}', "duplicate object key"),
        ("[]", "must be a JSON object"),
        ("[" * 100, "nested more than"),
        ({}, "no sockets"),
        (job(IDENTIFY, sockets=["s9"]), 'no socket "s9"; the sockets are s1'),
        (job(IDENTIFY, sockets=["s1", "s1"]), "named twice"),
        (job(), "from 1 to 64 steps"),
        (job({}), "steps[0] is empty"),
        (job({"identify": {}, "erase": {}}), "steps[0].erase cannot stand beside identify"),
        (job({"format": {}}), 'unknown field "steps[0].format"'),
        (job({"write": {"image": image, "ofset": 1}}), 'unknown field "steps[0].write.ofset"'),
        (job(IDENTIFY, state="PASSED"), "state is set by the station"),
        (job(IDENTIFY, part="W25X"), 'unknown part "W25X"'),
        (job(IDENTIFY, dryRun="yes"), "dryRun must be true or false"),
        (job({"write": {}}), "names no image"),
        (job({"write": {"image": "0" * 64}}), "there is no image"),
        (job({"write": {"image": image, "offset": -1}}), "offset must be a whole number"),
        (job({"write": {"image": image, "offset": 1.5}}), "offset must be a whole number"),
        (job({"write": {"image": image, "offset": 2**32}}), "offset must be a whole number"),
        (job({"write": {"image": image, "offset": 2**32 - 1}}), "does not fit any chip"),
        (job({"write": {"image": image, "rest": "ZAP"}}), "one of KEEP, ERASE"),
        (job({"erase": {"ranges": [{"start": 0, "length": 0}]}}), "length 0"),
        (job({"erase": {"ranges": [{"start": 2, "length": 2**32 - 1}]}}), "does not fit any chip"),
        (job({"powerDown": {}}, IDENTIFY), "no step can follow a powerDown"),
    ]:
        status, answer = station.request("POST", "/v1/jobs", body)
        assert (status, answer["code"]) == (400, "invalid_argument") and words in answer["message"]
    assert station.get("/v1/jobs") == {"jobs": []}


def test_an_image_is_stored_by_its_sha256_and_an_empty_one_is_refused(station):
    station.simulate(DF081A).start()
    assert "empty" in station.refusal("/v1/images?name=a.bin", b"")
    assert station.get("/v1/images") == {"images": []}
    assert station.upload(b"abc") == hashlib.sha256(b"abc").hexdigest()
    assert not list((station.folder / "state/tmp").iterdir())


@pytest.mark.parametrize("verb, path, body, headers, status, code", [
    ("GET", "/v1/jobs/nope", None, {}, 404, "not_found"),
    ("GET", "/v1/nope", None, {}, 404, "not_found"),
    ("PUT", "/v1/jobs", None, {}, 405, "invalid_argument"),
    ("GET", "/v1/jobs?colour=red", None, {}, 400, "invalid_argument"),
    ("GET", "/v1/images/..%2Fflashgang.db/content", None, {}, 404, "not_found"),
    ("POST", "/v1/jobs", " " * (MIB + 1), {}, 413, "resource_exhausted"),
    ("POST", "/v1/images", None, {"Content-Length": str(257 * MIB)}, 413, "resource_exhausted"),
    ("POST", "/v1/jobs", "{}", {"Content-Type": "text/plain"}, 415, "invalid_argument"),
    ("POST", "/v1/images", b"x", {"Content-Type": "multipart/form-data; boundary=x"}, 415,
     "invalid_argument"),
    ("GET", "/v1/sockets", None, {"Host": "evil.example"}, 403, "permission_denied"),
    ("POST", "/v1/images", b"x", {"Origin": "http://evil.example"}, 403, "permission_denied"),
], ids=range(11))
def test_a_refusal_has_a_status_and_a_code(station, verb, path, body, headers, status, code):
    answer = station.simulate(DF081A).start().request(verb, path, body, headers)
    assert (answer[0], answer[1]["code"]) == (status, code)


def test_both_spellings_of_a_field_and_typed_addresses_are_taken(station):
    image = station.simulate(DF081A).start().upload(b"x")
    job = station.run({"write": {"image": image, "offset": "64K"}},
                      {"blank_check": {"ranges": [{"start": "0x10001"}]}}, request_id="r",
                      part=None)
    assert (job["state"], job["requestId"]) == ("PASSED", "r")
    assert job["steps"][0]["write"]["offset"] == 65536


def test_simulated_chips_are_marked_and_outlive_a_restart(station):
    station.simulate(DF021).start()
    step = station.write(b"kept")
    first = station.passes(step)[0]
    station.crash()
    second = station.start().passes({"verify": step["write"]})[0]
    assert second["simulated"] and second["uniqueId"] == first["uniqueId"]
    assert "simulated AT25DF021" in station.cli("sockets")


def test_chips_are_put_in_pulled_and_given_faults_through_the_api(station):
    station.simulate(DF081A).start()
    step = station.write(b"\x5a" * 600)
    first = station.passes(step)[0]
    station.await_rest("s1")
    assert "unit" not in station.cli_json("sim", "pull", "s1", "--floats-low")
    assert "00 00 00" in station.run(step)["units"][0]["error"]["message"]
    station.cli("sim", "insert", "s1", "--same", "--state", "asleep")
    assert station.passes(step)[0]["uniqueId"] == first["uniqueId"]

    station.cli("sim", "insert", "s1", "--part", FF041A, "--stuck-bit", "0x10:0=1")
    assert station.run(step)["units"][0]["error"]["message"] == "0x000010: expected 5A, read 5B"
    station.cli("sim", "faults", "s1")
    assert station.passes(step)[0]["part"] == FF041A

    station.post("/v1/sockets/s1/chip", {"part": AT26, "faults": {"pullAfterWrites": 2}})
    assert reasons(station.run(step)) == ["CHIP_REMOVED"]
    assert "no such state" in station.refusal("/v1/sockets/s1/chip", {"state": "SUSPENDED"})
    assert station.get("/v1/sockets/s1")["simulation"]["part"] == AT26


def test_a_real_socket_has_no_simulated_controls(station):
    station.add()
    assert "not simulated" in station.start().refusal("/v1/sockets/a1/chip")
