"""The provision step, against a provider of the test's own and the example's."""
import base64
import contextlib
import hashlib
import hmac
import json
import os
import re
import subprocess
import sys

import pytest

from boards import SECRET, Provider, pieces
from chips import AT26, DF081A, KIB, MIB, ROOT, random_bytes
from fleets import in_step
from stations import CONFIRMED, reasons, span, wait_for
from test_access import make_tokens
from test_fleet_work import knows_parts

AT = 0x30000
KEY = random_bytes(64, 7)
PROVISION = {"provision": {"provider": "keys", **span(AT, 4 * KIB)}}
SERIALIZE = {"serialize": {"pool": "sn"}}
FOR_GOOD = {"part": DF081A, **CONFIRMED}


@pytest.fixture
def provider(station):
    with Provider(lambda request: pieces((AT, KEY))) as provider:
        station.sections["provider keys"] = provider.section
        yield provider


def shows_key(data, key=KEY):
    middle = key[18:42]
    return any(form in data for form in (middle, middle.hex().encode(),
                                         middle.hex().upper().encode(), base64.b64encode(middle)))


def files_with_key(station):
    return [path for path in [station.folder / "daemon.log", *(station.folder / "state").rglob("*")]
            if path.is_file() and shows_key(path.read_bytes())]


def test_the_request_is_signed_and_the_unit_has_only_keyed_digests(station, provider):
    chip = station.add()
    provider.answer = lambda request: pieces((AT + 300, b"second"), (AT, KEY))
    station.start().pool()
    unit, = station.passes(SERIALIZE, PROVISION, **FOR_GOOD)
    (headers, body), = provider.posts
    assert json.loads(body) == {
        "station": unit["station"], "socket": "a1", "job": unit["job"], "part": DF081A,
        "uniqueId": chip.unique_id, "serial": "FG-000001", **span(AT, 4 * KIB)}
    assert headers["X-Flashgang-Signature"] == "sha256=" + hmac.new(
        SECRET.encode(), body, hashlib.sha256).hexdigest()
    assert chip.cells(AT, 310) == KEY.ljust(300, b"\xff") + b"second" + b"\xff" * 4
    assert unit["steps"][1]["pieces"] == [
        {"start": start, "length": len(data),
         "hmacSha256": hmac.new(SECRET.encode(), data, hashlib.sha256).hexdigest()}
        for start, data in [(AT, KEY), (AT + 300, b"second")]]


def test_a_bad_answer_fails_the_unit_before_any_piece_is_written(station, provider):
    chip = station.add()
    station.start()
    good = (AT, KEY)
    for answer, cause in [
            (pieces(good, (AT + 4 * KIB - 1, b"ab")), "outside"),
            (pieces(good, (0, b"a")), "outside"),
            (pieces(good, (AT + 63, b"a")), "overlap"), (pieces(good, (AT + 99, b"")), "data"),
            (pieces(good, (-1, b"a")), "address"), (pieces(good, (AT + 2**32, b"a")), "address"),
            (pieces(), "from 1 to 64"), (b"<html>", "JSON"), (b" " * 3 * MIB, "longer"),
            (json.dumps(pieces(good)).encode()[:-2], "JSON"),
            ({"pieces": [{"address": AT, "data": "a?b="}]}, "base64")]:
        provider.answer = lambda request: answer
        job = station.run(PROVISION)
        assert reasons(job) == ["PROVIDER_FAILED"] and cause in job["units"][0]["error"]["message"]
    provider.answer, provider.status = lambda request: pieces(good), 500
    assert "status 500" in station.run(PROVISION)["units"][0]["error"]["message"]
    assert chip.counts.programs == chip.counts.erases == 0 and not files_with_key(station)


def test_a_provider_that_does_not_answer_times_out(station, provider):
    station.add()
    provider.section["timeout_s"] = 1
    provider.stall()
    assert "timeout of 1 s" in station.start().run(PROVISION)["units"][0]["error"]["message"]


def test_a_slow_provider_holds_up_no_other_socket_and_no_cancel(station, provider):
    station.add(bus=0)
    station.add(bus=0)
    provider.section["timeout_s"] = 600
    provider.stall("a1")
    job = station.start().submit(PROVISION, sockets=["a1"])
    provider.await_request()
    station.passes(PROVISION, sockets=["a2"])
    station.post(f"/v1/jobs/{job}/cancel", {})
    assert station.wait(job)["state"] == "CANCELLED"


def test_a_chip_that_is_swapped_during_the_wait_gets_no_keys(station, provider):
    chip = station.add()
    provider.stall()
    job = station.start().submit(PROVISION)
    provider.await_request()
    chip.insert()
    provider.may_answer.set()
    assert reasons(station.wait(job)) == ["CHIP_CHANGED"] and chip.cells(AT, 64) != KEY


def test_only_a_chip_that_is_known_again_has_the_same_key(station, provider):
    chip = station.add()
    station.start().pool()
    station.passes(PROVISION)
    station.crash()
    station.start().passes(PROVISION)
    chip.insert()
    station.passes(PROVISION)
    chip.insert(AT26)
    station.passes(PROVISION)
    station.passes(PROVISION)
    station.passes({"serialize": {"pool": "sn", "address": 0}}, PROVISION, part=AT26, **CONFIRMED)
    station.passes(PROVISION)
    keys = provider.keys()
    assert [keys.index(key) for key in keys] == [0, 0, 2, 3, 4, 5, 5]


def test_one_number_in_two_encodings_gives_two_keys(station, provider):
    chip = station.add(AT26)
    station.start()
    for pool, encoding in [("a", "LITTLE_ENDIAN"), ("b", "BIG_ENDIAN")]:
        chip.insert()
        station.pool(pool, encoding=encoding, width=4, next=1000)
        station.passes({"serialize": {"pool": pool, "address": 0}}, PROVISION, part=AT26,
                       **CONFIRMED)
    assert len({*provider.keys()}) == 2


def test_a_chip_with_two_serials_is_known_by_its_first(station, provider):
    station.add(AT26)
    station.start().pool()
    station.pool("mac", format="MAC-{n:06}")
    station.passes({"serialize": {"pool": "sn", "address": 8 * KIB}},
                   {"serialize": {"pool": "mac", "address": 4 * KIB}}, PROVISION, part=AT26,
                   **CONFIRMED)
    station.passes(PROVISION)
    station.passes({"serialize": {"pool": "mac", "address": 4 * KIB}}, PROVISION, part=AT26,
                   **CONFIRMED)
    assert len(set(provider.keys())) == 1


def test_a_dry_run_asks_nobody_and_a_wrong_step_is_refused(station, provider):
    station.add()
    station.start().passes(PROVISION, dryRun=True)
    assert "keys" in station.refuse({"provision": {"provider": "kyes", **span(AT, 1)}})
    assert "ranges" in station.refuse({"provision": {"provider": "keys"}})
    assert provider.posts == [] and station.get("/v1/station")["providers"] == ["keys"]


def test_no_later_step_may_undo_it(station, provider):
    chip = station.add()
    station.start()
    for step in (station.write(b"firmware", rest="ERASE"), {"erase": {}}, PROVISION):
        assert "put it before" in station.run(PROVISION, step)["units"][0]["error"]["message"]
    assert provider.posts == [] and chip.counts.erases == 0


def test_no_later_job_shows_the_key_but_a_read(station, provider):
    chip = station.add()
    station.start().passes(PROVISION)
    job = station.run({"verify": {"image": station.upload(bytes(64)), "offset": AT}})
    assert reasons(job) == ["VERIFY_MISMATCH"]
    assert not re.search(f"(?i)\\b(0x)?{KEY[0]:02x}h?\\b", job["units"][0]["error"]["message"])
    for data in (bytes(9), b"\x55" * 9):
        station.passes(station.write(data, offset=AT + KIB))
    assert chip.cells(AT, 64) == KEY and not files_with_key(station)
    for name in ("dump.bin", "dump.hex"):
        station.cli("read", name)
        station.cli("verify", name)
        station.cli("image", "delete", station.get("/v1/images")["images"][0]["id"])
    assert (station.folder / "dump.bin").read_bytes()[AT:AT + 64] == KEY


@pytest.mark.parametrize("part", [DF081A, AT26])
def test_neither_a_read_nor_a_comparison_stores_the_key(station, provider, part):
    station.add(part)
    station.start().passes(PROVISION)
    station.file("fw.bin", bytes(AT + 4 * KIB + 16))
    shown = station.cli("diff", "fw.bin", "--json", "--limit", "65536", status=1)
    assert '"DIFFERENT"' in shown and KEY[:16].hex() not in shown
    read = station.passes({"read": {}})[0]["steps"][0]["read"]
    write = {"write": {"image": read["image"]}}
    assert read["isInMemory"] and "not stored" in station.refuse(write)
    assert "not stored" in station.refusal("/v1/recipes",
                                           {"name": "a", "part": part, "steps": [write]})
    assert len(station.get("/v1/images")["images"]) == 1
    content = f"/v1/images/{read['image']}/content"
    assert station.get(content)[AT:AT + 64] == KEY and station.request("GET", content)[0] == 404
    read = station.passes({"read": {"blankProvisioned": True}})[0]["steps"][0]["read"]
    station.recipe({"write": {"image": read["image"]}}, part=part)
    assert not files_with_key(station) and not shows_key(station.get("/v1/backup"))


def test_only_an_engineer_sees_the_boot_log_of_a_provisioned_unit(station, provider, add_board):
    add_board("reset").with_console()
    tokens = make_tokens(station.start())
    boot = {"boot": {"expect": "login: "}}
    jobs = [station.passes(*steps)[0]["job"] for steps in ([boot], [PROVISION, boot], [boot])]
    for role, shown in [("ENGINEER", [True] * 3), ("VIEWER", [True, False, False])]:
        station.token = tokens[role]
        assert ["console" in station.wait(job)["units"][0] for job in jobs] == shown


@pytest.mark.parametrize("part, mend", [(DF081A, PROVISION), (AT26, PROVISION),
                                        (AT26, {"erase": span(AT, 4 * KIB)})])
def test_a_cut_write_beside_the_key_keeps_no_copy_and_says_so(station, provider, add_board, part,
                                                              mend):
    chip = add_board("reset", part=part).with_console().chip
    boot = {"boot": {"expect": "login: "}}
    chip.poke(random_bytes(3 * KIB), AT + KIB)
    station.start().passes(PROVISION)
    write = station.write(b"\xff" * 9, offset=AT + KIB)
    erases = chip.counts.erases
    chip.faults.stays_busy = 1
    station.submit(write)
    wait_for(lambda: chip.counts.erases > erases)
    station.crash()
    chip.faults.stays_busy = 0
    chip.reinsert()
    assert not files_with_key(station)
    job = station.start().run(write, boot)
    assert reasons(job) == ["BYTES_NOT_RESTORED"]
    assert "provision the chip again" in " ".join(job["units"][0]["warnings"])
    station.passes(mend)
    assert "warnings" not in station.passes(write, boot)[0]


def test_a_mismatch_does_not_show_the_key(station, provider):
    station.add().insert(stuck_address=AT + 1, stuck_high=0xFF)
    job = station.start().run(PROVISION)
    assert job["state"] == "FAILED"
    assert not re.search(f"(?i)\\b(0x)?{KEY[1]:02x}h?\\b", job["units"][0]["error"]["message"])


def test_a_board_that_prints_its_key_leaves_none_in_the_log(station, provider, add_board):
    board = add_board("reset").with_console()
    provider.answer = lambda request: pieces((AT, b"psk=correct-horse-battery\0"))
    board.on_start = lambda: board.print(b"wifi: correct-horse-battery\nlogin: ")
    station.start()
    for step in (PROVISION, station.write(b"firmware")):
        unit, = station.passes(step, {"boot": {"expect": "login: "}})
        assert unit["console"] == "wifi: " + "*" * 21 + "\nlogin: "


def test_a_lot_for_another_part_does_not_store_what_it_sees(station, provider):
    station.add(AT26)
    provider.answer = lambda request: pieces((0, KEY))
    station.start().passes({"provision": {"provider": "keys", **span(0, KIB)}})
    station.recipe({"identify": {}})
    station.start_lot(5)
    station.wait_until("/v1/lots/L1", failed=1)
    assert not files_with_key(station)


def resident_pages(pid):
    """Of what a process can write, in mappings up to a size that leaves out a sanitizer's map."""
    with open(f"/proc/{pid}/maps") as maps, open(f"/proc/{pid}/mem", "rb", buffering=0) as memory:
        for line in maps.readlines():
            start, end = (int(word, 16) for word in line.split()[0].split("-"))
            if line.split()[1] == "rw-p" and end - start <= 64 * MIB:
                # One may have gone since it was listed.
                with contextlib.suppress(OSError):
                    yield os.pread(memory.fileno(), end - start, start)


def test_the_key_is_wiped_from_memory(station, provider):
    # A newer ASan keeps locals in a store of its own, and not on the stack that the daemon wipes.
    station.env["ASAN_OPTIONS"] += ":detect_stack_use_after_return=0"
    station.add()
    station.start().passes(PROVISION)
    station.passes(station.write(bytes(9), offset=AT + KIB))
    station.await_rest("a1")
    pages = list(resident_pages(station.process.pid))
    assert any(SECRET.encode() in data for data in pages)
    assert not any(shows_key(data) for data in pages)


def test_a_lot_provisions_and_boots_from_a_recipe(station, provider):
    station.simulate(DF081A, in_circuit="yes").start()
    station.file("fw.bin", random_bytes(3000))
    station.cli("recipe", "save", "fw", "fw.bin", "--part", DF081A,
                "--provider", "keys", "--provision", f"{AT}+4K", "--boot", "--leave", "off")
    station.start_lot(1)
    station.wait_until("/v1/lots/L1", passed=1)
    assert json.loads(provider.posts[0][1])["lot"] == "L1"
    assert station.await_rest("s1")["board"]["state"] == "OFF"


def test_a_fleets_recipe_and_job_ask_the_provider_of_the_station_that_runs_them(fleet):
    fleet.start_lone()
    sender, other = fleet.add(), fleet.add(tags="keys")
    with Provider(lambda request: pieces((AT, KEY))) as provider:
        other.sections["provider keys"] = provider.section
        in_step(other.start()).recipe(PROVISION)
        in_step(sender.start())
        wait_for(lambda: sender.get("/v1/recipes")["recipes"])
        knows_parts(sender, other)
        status, job = sender.patiently("POST", "/v1/jobs", {
            "fleet": True, "recipe": "fw", "match": {"count": 1, "tags": ["keys"]}})
        assert status == 200 and sender.wait(job["id"])["state"] == "PASSED", job
    assert other.chips["a1"].cells(AT, 64) == KEY
    assert not any(shows_key(path.read_bytes()) for path in (fleet.folder / "nats").rglob("*")
                   if path.is_file())
    assert "keys" in sender.refusal("/v1/jobs", {"recipe": "fw", "sockets": ["a1"]})


def test_the_example_makes_an_environment_that_u_boots_tools_read(station):
    chips = [station.add(), station.add()]
    with subprocess.Popen([sys.executable, ROOT / "examples/provider.py", "0",
                           station.folder / "macs.db"], stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "PROVIDER_SECRET": SECRET}) as example:
        try:
            station.sections["provider keys"] = {"url": example.stdout.readline().strip(),
                                                 "secret": SECRET}
            station.start().pool()
            for name in ("a1", "a2", "a1"):
                station.passes(SERIALIZE, PROVISION, sockets=[name], **FOR_GOOD)
        finally:
            example.terminate()
    for number, chip in enumerate(chips, 1):
        dump = station.file("dump", chip.cells())
        config = station.file("fw_env.config", f"{dump} {AT:#x} 0x1000")
        assert subprocess.check_output(["fw_printenv", "-c", config], text=True).split() == [
            f"ethaddr=02:00:00:00:00:0{number}", f"serial#=FG-00000{number}"]
