"""What an unset variable leaves in a request is refused, and never taken for the whole chip."""
import json
import socket
import sys

import pytest

from chips import DF081A, ROOT

sys.path.insert(0, str(ROOT / "clients/python"))
import flashgang  # noqa: E402

EMPTY_RANGES = [{"region": ""}, {"region": None}, {"region": "", "start": None},
                {"start": "", "length": ""}, {"start": 0, "length": ""}]
EMPTY_JOBS = [
    *({"steps": [{"erase": {"ranges": [each]}}]} for each in EMPTY_RANGES),
    *({"steps": [{"read": each}]} for each in EMPTY_RANGES),
    {"steps": [{"write": {"images": [{"image": "0" * 64, "region": ""}]}}]},
    {"steps": [{"write": {"image": "0" * 64, "offset": ""}}]},
    {"steps": [{"erase": {}}], "sockets": ["a1", ""]},
    {"steps": [{"erase": {}}], "sockets": [], "match": {"tags": [""]}},
]


@pytest.fixture
def idle(station):
    """A station that must end the test without a job, a recipe, a lot or a lease."""
    station.add()
    yield station.start()
    for things in ("jobs", "recipes", "lots", "leases"):
        assert station.get(f"/v1/{things}") == {things: []}


@pytest.fixture
def nowhere():
    """A URL at which nothing listens, so that only the client can refuse."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{held.getsockname()[1]}"


def test_the_api_refuses_an_empty_value_by_its_path(idle):
    for job in EMPTY_JOBS:
        for path in ("/v1/jobs", "/flashgang.v1.Programmer/CreateJob"):
            assert "is empty" in idle.refusal(path, {"sockets": ["a1"], **job}), job
    recipe = {"name": "fw", "part": DF081A, **EMPTY_JOBS[0]}
    file = json.dumps({"flashgangRecipe": 1, "recipe": recipe}).encode()
    for path, body, words in [
        ("/v1/recipes", recipe, "steps[0].erase.ranges[0].region"),
        ("/v1/recipeFiles", file, "steps[0].erase.ranges[0].region"),
        ("/v1/jobs", {"fleet": True, **EMPTY_JOBS[1]}, "steps[0].erase.ranges[0].region"),
        ("/v1/lots", {"name": "L1", "recipe": "fw", "quantity": 1, "sockets": [""]}, "sockets[0]"),
        ("/v1/leases", {"tags": [""]}, "tags[0]"),
        ("/v1/leases?tags=", None, "tags"),
        ("/v1/leases?wait=", None, "wait"),
        ("/v1/leases?ttlSeconds=", None, "ttlSeconds"),
    ]:
        assert f"{words} is empty" in idle.refusal(path, body)


def test_the_defaults_that_a_generated_client_sends_are_taken(station):
    chip = station.add()
    station.start()
    placed = {"image": station.upload(b"abcd"), "offset": 0, "base": 0, "region": ""}
    station.passes({"write": {"images": [placed], "image": "", "ranges": []}},
                   {"erase": {"ranges": [{"start": 0, "length": 1, "region": ""},
                                         {"start": 3, "region": None}]}},
                   {"read": {"start": 0, "region": ""}}, part="", layout="", lease="")
    assert chip.cells(0, 4) == b"\xffbc\xff"


def test_the_client_never_turns_an_empty_value_into_a_default(idle, nowhere):
    for arguments in [
        ("erase", "--range", ""), ("erase", "--region="), ("erase", "--offset", ""),
        ("erase", "--socket", ""), ("erase", "--socket", "a1,"), ("erase", "--range", ",0+4K"),
        ("erase", "--region", "boot, ,app"), ("erase", "--any", "1", "--tags", ","),
        ("lease", "take", "--tags", " "), ("tune", ""), ("run", ""), ("write", "a.bin", ""),
        ("lot", "start", "L1", "--recipe", "fw", "--quantity", "1", "--socket", ","),
    ]:
        out = idle.cli("--url", nowhere, *arguments, status=2)
        assert "empty" in out or "needs a value" in out
    for job in EMPTY_JOBS:
        file = idle.file("job.json", json.dumps({"sockets": ["a1"], **job}))
        assert "is empty" in idle.cli("submit", file, status=2), job
    idle.file("job.json", json.dumps(EMPTY_JOBS[0]))
    assert "steps[0].erase.ranges[0].region is empty" in idle.cli(
        "recipe", "save", "fw", "--part", DF081A, "--steps", "job.json", status=2)
    idle.cli("lease", "run", "--", "test", "-z", "")


def test_the_python_client_passes_an_empty_value_on_to_be_refused(idle, nowhere):
    client = flashgang.Client(idle.url)
    for job in EMPTY_JOBS:
        with pytest.raises(flashgang.Refused, match="is empty") as refusal:
            client.run(**{"sockets": ["a1"], **job})
        assert refusal.value.reason == "INVALID_ARGUMENT"
    with pytest.raises(flashgang.Refused, match="wait is empty"):
        client.get_job("1", wait="")
    with pytest.raises(flashgang.Unreachable):
        flashgang.Client(nowhere).run([{"read": {"start": 0, "region": ""}}], sockets=[], part="")
