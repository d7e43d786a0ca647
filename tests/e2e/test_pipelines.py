"""The Python client, the examples, and what operations watch."""
import os
import subprocess
import sys
import xml.etree.ElementTree as xml

import pytest
import yaml

from chips import BIN, DF081A, ROOT, random_bytes
from stations import CRAWLING, wait_for

sys.path.insert(0, str(ROOT / "clients/python"))
import flashgang  # noqa: E402

FIRMWARE = random_bytes(3000)


def shell(station, command, **env):
    subprocess.run(["sh", "-ec", command], cwd=station.folder, check=True, env={
        **os.environ, "PATH": f"{BIN}:{os.environ['PATH']}", "FLASHGANG_URL": station.url,
        "FLASHGANG_TOKEN": station.token or "", **env})


@pytest.fixture
def lab(station):
    for name in ("a1", "a2"):
        station.add(tags="ci")
        station.sections[f"socket {name}"]["part"] = DF081A
    station.simulate(DF081A, in_circuit="yes", tags="board")
    station.file("built", FIRMWARE)
    station.file("Makefile",
                 'firmware.bin:\n\tcp built $@\nboard-test:\n\ttouch "$$FLASHGANG_SOCKET"')
    station.token = station.start().post("/v1/tokens", {"name": "ci", "role": "ENGINEER"})["secret"]
    return station


def written(station):
    return [name for name, chip in station.chips.items() if chip.cells(0, 3000) == FIRMWARE]


def example(name):
    return yaml.safe_load((ROOT / "examples" / name).read_text())


def test_the_curl_example(lab):
    shell(lab, f"make firmware.bin; {ROOT}/examples/curl.sh")
    assert written(lab) == ["a1"]


def test_the_github_example(lab):
    for step in example("github-actions.yml")["jobs"]["provision"]["steps"]:
        shell(lab, step.get("run", ""), GITHUB_REPOSITORY="team/board", GITHUB_RUN_ID="7")
    assert written(lab) == [] and (lab.folder / "s1").exists()
    case, = xml.parse(lab.folder / "flash.xml").findall(".//testcase")
    assert "login:" in case.findtext("system-out")


def test_the_gitlab_example(lab):
    shell(lab, "\n".join(example("gitlab-ci.yml")["provision"]["script"]), CI_JOB_ID="7")
    assert written(lab) == ["a1", "a2"]
    assert len(xml.parse(lab.folder / "flash.xml").findall(".//testcase")) == 2
    shell(lab, "\n".join(example("gitlab-ci.yml")["board-test"]["script"]), CI_JOB_ID="8")
    assert "login:" in xml.parse(lab.folder / "boot.xml").findtext(".//system-out")
    assert (lab.folder / "s1").exists()


def test_the_installed_package_gives_pytest_its_fixture(lab):
    shell(lab, f"""cp -r {ROOT}/clients/python {ROOT}/examples/test_board.py .
          make firmware.bin
          {sys.executable} -m pip install -q --no-index --no-build-isolation --target site ./python
          PYTHONPATH=site {sys.executable} -m pytest -q --strict-markers test_board.py""")
    assert lab.chips["a1"].cells(0x1000, 11) == b"baud=115200"
    assert lab.get("/v1/leases")["leases"] == []


def test_the_python_client_works_a_board(lab):
    with flashgang.Client(lab.url, lab.token).lease(tags=["board"]) as board:
        board.write(FIRMWARE, leave="OFF")
        console = board.console()
        assert board.board("ON")["state"] == "RUNNING"
        assert next(text for text in console if text).startswith("Simulated board\n")


def test_the_python_client_runs_jobs_and_names_what_went_wrong(lab):
    client = flashgang.Client(lab.url, lab.token)
    for _ in range(2):
        job = client.write(lab.folder / "built", sockets=["a2"])
    assert written(lab) == ["a2"]
    assert [entry["method"] for entry in client.list_audit_entries()["entries"]].count(
        "CreateImage") == 1
    assert [state["state"] for state in client.watch_job(job["id"])] == ["PASSED"]
    lab.chips["a1"].pull()
    with pytest.raises(flashgang.JobFailed, match="a1: no chip") as failure:
        client.run([{"identify": {}}], sockets=["a1"])
    assert failure.value.job["units"][0]["error"]["reason"] == "NO_CHIP"
    with pytest.raises(flashgang.Refused, match='"a b\\?"') as refusal:
        client.get_lot("a b?")
    assert refusal.value.code == "not_found"
    with client.lease(socket="a2"), pytest.raises(TimeoutError):
        client.lease(socket="a2", timeout=0).__enter__()
    assert client.list_leases()["leases"] == []
    lab.stop()
    with pytest.raises(flashgang.Unreachable):
        client.run([{"identify": {}}], sockets=["a1"])


def test_the_python_clients_timeout_cancels_the_job(station):
    station.add(**CRAWLING)
    job = flashgang.Client(station.start().url).write(random_bytes(1 << 20), sockets=["a1"],
                                                      timeout=0, check=False)
    assert job["state"] == "CANCELLED"


def test_metrics_pass_promtool_and_count_units(lab):
    lab.chips["a2"].pull()
    lab.run({"identify": {}})
    # The station counts a unit before it takes the next write, such as this one.
    lab.recipe({"identify": {}})
    lab.start_lot(5, sockets=["a2"])
    metrics = lab.get("/metrics")
    subprocess.run([ROOT / "build-tools/promtool/usr/bin/promtool", "check", "metrics"],
                   input=metrics, check=True)
    assert {'flashgang_units_total{socket="a1",reason="OK"} 1',
            'flashgang_units_total{socket="a2",reason="NO_CHIP"} 1',
            'flashgang_lot_quantity{lot="L1"} 5'} < set(metrics.decode().splitlines())
    assert lab.request("GET", "/metrics", None, {"Authorization": ""})[0] == 401
    assert lab.request("GET", "/healthz", None, {"Authorization": ""}) == (200, b"ok\n")


def test_lines_for_the_journal_have_a_priority_and_no_time(station):
    log = station.file("daemon.log", "").stat()
    station.env["JOURNAL_STREAM"] = f"{log.st_dev}:{log.st_ino}"
    job = station.simulate(DF081A).start().run({"identify": {}})
    wait_for(lambda: f"<6>job {job['id']} on s1: PASSED" in station.log().splitlines())
