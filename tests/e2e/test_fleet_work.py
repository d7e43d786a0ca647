"""Recipes, jobs and heartbeats across stations, and the link to NATS."""
import contextlib
import json
import sqlite3
import subprocess

import pytest

from chips import BIN, DF021, DF081A, KIB, random_bytes
from fleets import in_step, restore, share_pool
from stations import CONFIRMED, reasons, wait_for

FIRMWARE = random_bytes(600 * KIB)


def send(station, *steps, **fields):
    status, job = station.patiently("POST", "/v1/jobs", {"fleet": True, "steps": steps, **fields})
    assert status == 200, job
    return job["id"]


def long_steps(station):
    return [station.write(FIRMWARE), {"erase": {}}] * 30


def end_of(station, job):
    ended = station.wait(job)
    assert ended["state"] not in ("QUEUED", "RUNNING")
    return ended


def knows_parts(sender, *stations):
    """A socket's part is known once a job has found it, and to others from the next heartbeat."""
    for station in stations:
        station.passes({"identify": {}})
    wait_for(lambda: {station.name for station in stations} <= {
        each["name"] for each in sender.get("/v1/fleet")["stations"]
        if all("part" in socket for socket in each["sockets"])})


def test_a_recipe_and_its_image_reach_every_station_and_follow_changes(fleet):
    fleet.start(3)
    author, other = fleet.join(), fleet.join()
    images = author.recipe(author.write(FIRMWARE))["images"]
    late = fleet.join()
    for station in (other, late):
        wait_for(lambda: station.get("/v1/recipes")["recipes"])
        assert station.get("/v1/recipes/fw")["images"] == images
        station.cli("run", "fw", "--all")
        assert station.chips["a1"].cells(0, len(FIRMWARE)) == FIRMWARE
    changed = other.recipe(other.write(b"second"))["images"]
    for station in (author, late):
        station.wait_until("/v1/recipes/fw", images=changed)
    latest = fleet.join()
    assert wait_for(lambda: latest.get("/v1/recipes")["recipes"])[0]["revision"] == 2
    late.cli("recipe", "delete", "fw")
    author.wait_until("/v1/recipes", recipes=[])


def test_a_station_that_missed_a_deletion_never_runs_what_it_withdrew(fleet):
    fleet.start()
    author, away = fleet.join(), fleet.join(tags="t")
    author.recipe({"erase": {}})
    wait_for(lambda: away.get("/v1/recipes")["recipes"])
    away.chips["a1"].pull()
    away.start_lot(1)
    away.stop()
    author.call("DELETE", "/v1/recipes/fw")
    for step in ("erase", "identify"):
        revision = author.recipe({step: {}})["revision"]
        wait_for(lambda: fleet.nats.messages("CATALOG", "recipe.fw")[0].get("revision") == revision)
    assert "withdrawn" in author.refusal(
        "/v1/jobs", {"fleet": True, "recipe": "fw", "recipeRevision": 1})
    away.start().wait_until("/v1/recipes/fw", revision=3)
    away.chips["a1"].reinsert()
    assert "withdrawn" in away.wait_until("/v1/lots/L1", state="PAUSED")["pauseReason"]
    assert "withdrawn" in away.refusal("/v1/lots/L1/resume")
    assert "withdrawn" in away.refuse(recipe="fw", recipeRevision=1)
    assert away.get("/v1/jobs")["jobs"] == []
    author.recipe({"reset": {}})
    away.wait_until("/v1/recipes/fw", revision=4)
    away.passes(recipe="fw", recipeRevision=3)


def test_an_offer_that_waited_is_not_run_once_its_recipe_is_withdrawn(fleet):
    station = in_step(fleet.start().add(0).simulate(DF081A, part=DF081A).start())
    station.recipe({"erase": {}})
    lease = station.post("/v1/leases", {"ttlSeconds": 3600, "wait": 60})["id"]
    job = send(station, recipe="fw")
    station.call("DELETE", "/v1/recipes/fw")
    station.call("DELETE", f"/v1/leases/{lease}")
    assert "withdrawn" in end_of(station, job)["error"]["message"]


def test_a_station_joins_no_fleet_in_which_another_release_is_up(fleet):
    def beat():
        fleet.nats.ask("flashgang.stations.other", {"name": "other", "version": "0.0.1"})

    def is_told(station):
        return any("other runs another release (0.0.1)" in problem
                   for problem in station.get("/v1/fleet").get("problems", []))
    member = fleet.start_lone().join(lost_after_s=3600)
    beat()
    late = fleet.add(lost_after_s=3600).start()
    wait_for(lambda: is_told(late) and is_told(member))
    assert member.get("/v1/fleet")["connected"] and not late.get("/v1/fleet")["connected"]
    assert "JOINING" in member.cli("fleet")
    late.recipe({"erase": {}})
    for path, body in [("/v1/serialPools", {"name": "sn", "format": "{n}", "shared": True}),
                       ("/v1/jobs", {"fleet": True, "steps": [{"identify": {}}]})]:
        assert "has not joined" in late.request("POST", path, body)[1]["message"]
    assert fleet.nats.messages("CATALOG") == []
    fleet.nats.ask("$JS.API.STREAM.PURGE.FLASHGANG_STATIONS",
                   {"filter": "flashgang.stations.other"})
    wait_for(lambda: member.get("/v1/recipes")["recipes"])


def test_a_recipe_that_the_fleet_has_is_taken_though_it_cannot_fit(fleet):
    station = in_step(fleet.start().join())
    recipe = {"name": "fw", "part": DF021, "steps": [{"read": {"start": 512 * KIB}}]}
    fleet.nats.ask("flashgang.catalog.recipe.fw",
                   {"name": "fw", "recipe": recipe, "revision": 1, "generation": 1})
    wait_for(lambda: station.get("/v1/recipes")["recipes"])


def test_recipes_saved_in_an_outage_come_to_agree(fleet):
    fleet.start()
    stations = [fleet.join(), fleet.join()]
    fleet.nats.kill()
    for station in stations:
        station.recipe(station.write(station.name.encode()))
        station.recipe({"erase": {}}, name=f"of-{station.name}")
    fleet.nats.start()

    def shelf(station):
        return [(recipe["name"], recipe.get("images"))
                for recipe in station.get("/v1/recipes")["recipes"]]
    wait_for(lambda: len(shelf(stations[0])) == 3 and shelf(stations[0]) == shelf(stations[1]))


@pytest.mark.parametrize("keeps_first", [True, False])
def test_a_recipe_that_nats_has_lost_is_put_back_and_never_replaced_by_an_older(fleet, keeps_first):
    nats = fleet.start().nats
    author = fleet.join()
    author.recipe({"erase": {}}, description="old")
    wait_for(lambda: nats.messages("CATALOG"))
    if keeps_first:
        nats.save()
    author.recipe(author.write(b"firmware"), description="new")
    wait_for(lambda: nats.messages("CATALOG")[0]["revision"] == 2)
    nats.go_back()
    nats.start()
    late = fleet.join()
    wait_for(lambda: late.request("GET", "/v1/recipes/fw")[1].get("description") == "new")
    assert author.get("/v1/recipes/fw")["revision"] == 2


def test_a_stations_own_earlier_publication_does_not_replace_its_later_save(fleet):
    nats = fleet.start().nats
    author = fleet.join()
    author.recipe({"erase": {}}, description="first")
    wait_for(lambda: nats.messages("CATALOG"))
    author.stop()
    nats.kill()
    # As if the answer to that publication had never come.
    with contextlib.closing(sqlite3.connect(author.folder / "state/flashgang.db")) as store, store:
        store.execute("DELETE FROM fleet_recipes")
    author.start().recipe({"erase": {}}, description="second")
    nats.start()
    wait_for(lambda: nats.messages("CATALOG")[0]["recipe"]["description"] == "second")
    assert author.get("/v1/recipes/fw")["revision"] == 2


def test_a_full_stream_of_images_holds_up_no_job(fleet):
    nats = fleet.start().nats
    sender, taker = fleet.join(), fleet.join(tags="t")
    config = {**nats.info("IMAGES")["config"], "max_bytes": 1000, "discard": "new"}
    nats.ask("$JS.API.STREAM.UPDATE.FLASHGANG_IMAGES", config)
    taker.recipe(taker.write(FIRMWARE))
    for step in ({"read": {"length": 4096}}, {"identify": {}}):
        assert end_of(sender, send(sender, step, match={"tags": ["t"]}))["state"] == "PASSED"
    wait_for(lambda: "no room" in str(taker.get("/v1/fleet").get("problems")))


def test_an_image_that_fails_its_hash_is_never_taken(fleet):
    fleet.start()
    author = fleet.join()
    [image] = author.recipe(author.write(FIRMWARE))["images"]
    wait_for(lambda: fleet.nats.messages("CATALOG"))
    fleet.nats.ask(f"flashgang.images.{image}.1", bytes(256 * KIB))
    late = fleet.add().start()
    wait_for(lambda: "SHA-256 is not its ID" in str(late.get("/v1/fleet").get("problems")))
    assert late.get("/v1/recipes")["recipes"] == late.get("/v1/images")["images"] == []
    author.recipe({"verify": {"image": image}}, name="mends")
    wait_for(lambda: len(late.get("/v1/recipes")["recipes"]) == 2)


def test_one_matching_station_takes_a_job_and_the_sender_follows_it(fleet):
    fleet.start(3)
    sender = fleet.join(part=DF021)
    plain, tagged = fleet.join(2), fleet.join(2, tags="hot")
    knows_parts(sender, sender, plain, tagged)
    share_pool([sender, tagged])
    path = sender.file("fw.bin", FIRMWARE)
    out = sender.cli("write", path, "--fleet", "--any", 2, "--part", DF081A, "--tags", "hot")
    assert "2 of 2 passed" in out and "at station st3" in out
    assert [chip.cells(0, len(FIRMWARE)) for chip in tagged.chips.values()] == [FIRMWARE] * 2
    assert [chip.counts.programs for chip in plain.chips.values()] == [0, 0]

    sender.cli("read", "back.bin", "--fleet", "--tags", "hot")
    assert (sender.folder / "back.bin").read_bytes()[:len(FIRMWARE)] == FIRMWARE

    request = {"part": DF081A, "match": {"tags": ["hot"]}, "requestId": "r1", **CONFIRMED}
    job = send(sender, {"serialize": {"pool": "sn"}}, **request)
    assert send(plain, {"serialize": {"pool": "sn"}}, **request) == job
    last = list(sender.events(f"?job={job}"))[-1][2]["job"]
    assert (last["state"], last["station"]) == ("PASSED", "st3")
    assert len(tagged.ledger()) == 1


def test_each_of_many_jobs_runs_once(fleet):
    fleet.start(3)
    stations = [fleet.join() for _ in range(3)]
    knows_parts(stations[0], *stations)
    jobs = [send(stations[n % 3], {"identify": {}}, requestId=f"r{n}") for n in range(24)]
    ends = {job: end_of(stations[0], job)["state"] for job in jobs}
    ran = [job["id"] for station in stations for job in station.get("/v1/jobs")["jobs"]
           if job["id"] in ends]
    # An election can leave a station unsure of its claim, and that job is reported, not run.
    assert sorted(ran) == sorted(job for job, end in ends.items() if end != "INTERRUPTED")
    assert set(ends.values()) - {"INTERRUPTED"} == {"PASSED"}
    wait_for(lambda: not fleet.nats.messages("JOBS", "offer.*"), "the offers to go")


def test_a_job_waits_for_free_sockets_and_can_be_cancelled_on_either_side_of_that(fleet):
    fleet.start()
    sender, taker = fleet.join(), fleet.join(tags="t")
    knows_parts(sender, taker)
    taker.chips["a1"].faults.time_percent = 100
    lease = taker.post("/v1/leases", {"socket": "a1", "ttlSeconds": 3600, "wait": 60})["id"]
    first, second = [send(sender, *long_steps(sender), match={"tags": ["t"]}) for _ in range(2)]
    assert sender.post(f"/v1/jobs/{first}/cancel")["state"] == "CANCELLED"
    assert sender.get(f"/v1/jobs/{second}")["state"] == "QUEUED"
    taker.call("DELETE", f"/v1/leases/{lease}")
    sender.wait_until(f"/v1/jobs/{second}", state="RUNNING")
    sender.post(f"/v1/jobs/{second}/cancel")
    assert reasons(sender.wait(second)) == ["CANCELLED"]
    assert taker.request("GET", f"/v1/jobs/{first}")[1]["state"] == "CANCELLED"
    assert len(taker.get("/v1/jobs")["jobs"]) == 2


def test_the_job_of_a_lost_station_is_reported_and_never_run_again(fleet):
    fleet.start(3)
    sender = fleet.join(part=DF021, lost_after_s=6)
    takers = [fleet.join(lost_after_s=6) for _ in range(2)]
    knows_parts(sender, sender, *takers)
    for taker in takers:
        taker.chips["a1"].faults.time_percent = 100
    job = send(sender, *long_steps(sender), part=DF081A, requestId="once")
    wait_for(lambda: any(taker.chips["a1"].counts.programs for taker in takers))
    spare, lost = sorted(takers, key=lambda taker: taker.chips["a1"].counts.programs)
    lost.crash()
    ended = sender.wait(job)
    assert ended["state"] == "INTERRUPTED" and lost.name in ended["error"]["message"]
    wait_for(lambda: any(lost.name in line and "LOST" in line
                         for line in sender.cli("fleet").splitlines()))
    programs = lost.chips["a1"].counts.programs
    in_step(lost.start())
    assert reasons(sender.wait_until(f"/v1/jobs/{job}", state="INTERRUPTED", error=None)) == [
        "INTERRUPTED"]
    assert [taker.chips["a1"].counts.programs for taker in (spare, lost)] == [0, programs]


def test_a_job_ends_when_its_station_comes_back_without_it(fleet):
    fleet.start()
    sender, taker = fleet.join(), fleet.join(tags="t")
    taker.chips["a1"].faults.time_percent = 100
    taker.cli("backup", "saved.db")
    job = send(sender, *long_steps(sender), match={"tags": ["t"]})
    sender.wait_until(f"/v1/jobs/{job}", state="RUNNING")
    taker.crash()
    restore(taker)
    assert sender.wait(job)["state"] == "INTERRUPTED"


def test_a_job_that_the_fleet_cannot_run_is_refused_with_the_cause(fleet):
    station = fleet.start().join()
    station.pool()
    for fields, words in [
            ({"match": {"tags": ["none"]}}, "no station of the fleet"),
            ({"match": {"count": 2}}, "no station of the fleet"),
            ({"sockets": ["a1"]}, "neither sockets nor lease"),
            ({"steps": [{"freeze": {}}], "part": DF081A}, "confirmIrreversible"),
            ({"steps": [{"serialize": {"pool": "sn"}}], "part": DF081A, **CONFIRMED}, "shared"),
            ({"steps": [{"serialize": {"values": {"a1": "x"}}}], "part": DF081A, **CONFIRMED},
             "values")]:
        assert words in station.refusal(
            "/v1/jobs", {"fleet": True, "steps": [{"identify": {}}], **fields})
    assert station.request("GET", "/v1/jobs/" + "0" * 20)[0] == 404
    fleet.nats.kill()
    assert station.request("POST", "/v1/jobs", {"fleet": True, "steps": [{"erase": {}}]})[0] == 503
    station.passes({"identify": {}})


def test_the_list_shows_sockets_yield_and_a_name_that_two_stations_use(fleet):
    fleet.start()
    first, second = fleet.join(), fleet.join(2, lost_after_s=3)
    second.chips["a2"].pull()
    second.run({"identify": {}})
    wait_for(lambda: [each.get("yieldPercent") for each in first.get("/v1/fleet")["stations"]] == [
        None, 50])
    seen = first.cli_json("fleet")["stations"][1]
    assert [socket["name"] for socket in seen["sockets"]] == ["a1", "a2"] and seen["heardTime"]
    assert "50.0% of 2" in first.cli("fleet")
    twin = fleet.add(station="st2", lost_after_s=3).start()
    wait_for(lambda: "another station is named st2" in str(twin.get("/v1/fleet")))


def test_a_station_outside_a_fleet_says_so(station):
    station.simulate(DF081A).start()
    for words in (["fleet"], ["locate", "x"], ["identify", "--fleet"],
                  ["pool", "create", "sn", "--shared"]):
        assert "no [fleet] section" in station.cli(*words, status=2)


def test_the_link_takes_its_login_and_tls_from_the_configuration(fleet):
    def certify(name, *more):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-keyout",
                        f"{name}.key", "-out", f"{name}.pem", *more], cwd=fleet.folder, check=True)

    files = {"cert_file": "server.pem", "key_file": "server.key", "ca_file": "ca.pem"}
    nats = fleet.start(1, 'authorization {user: line, password: "p w"}\ntls {verify: true, %s}'
                       % ", ".join(f"{key}: {json.dumps(str(fleet.folder / name))}"
                                   for key, name in files.items())).nats
    nats.kill()
    certify("ca")
    certify("stranger")
    for name in ("server", "client"):
        certify(name, "-CA", "ca.pem", "-CAkey", "ca.key", "-addext",
                f"subjectAltName=IP:{nats.hosts[0]}")
    nats.start()
    login = {"user": "line", "password": "p w", "ca_file": "../ca.pem",
             "tls_cert": "../client.pem", "tls_key": "../client.key"}
    share_pool([fleet.join(**login)])
    for change, words in [({"password": "wrong"}, "Authorization"),
                          ({"ca_file": "../stranger.pem"}, "certificate")]:
        station = fleet.add(**{**login, **change}).start()
        wait_for(lambda: words in str(station.get("/v1/fleet").get("problems")), words)
        assert "wrong" not in station.log()


@pytest.mark.parametrize("keys, words", [
    ({"station": "a"}, "needs nats"), ({"nats": "nats://127.0.0.1"}, "station name"),
    ({"nats": "127.0.0.1"}, "nats://"), ({"station": "a b"}, "station"),
    ({"nats": "nats://127.0.0.1", "station": "a", "user": "u"}, "password"),
    ({"replicas": 9}, "replicas"), ({"nuts": 1}, "unknown key")])
def test_a_bad_fleet_section_is_refused(station, keys, words):
    station.simulate(DF081A).sections["fleet"] = keys
    done = subprocess.run([BIN / "flashgangd", "--check-config", station.write_config()],
                          capture_output=True, text=True)
    assert done.returncode and words in done.stderr
