import concurrent.futures
import signal

from chips import BIN, DF021, DF081A
from stations import PATIENCE_S, wait_for

IDENTIFY = {"identify": {}}


def take(station, **fields):
    return station.post("/v1/leases", {"ttlSeconds": 3600, **fields})


def renew(station, lease, wait=0):
    return station.post(f"/v1/leases/{lease['id']}/renew", {"wait": wait})


def test_a_leased_socket_refuses_others_by_its_holders_name(station):
    station.simulate(DF081A).start()
    lease = take(station, socket="s1", holder="nightly #7")
    station.recipe(IDENTIFY)
    assert "leased to nightly #7" in station.refuse(IDENTIFY)
    assert "nightly #7" in station.refusal("/v1/lots", {"name": "L", "recipe": "fw", "quantity": 1})
    station.crash()
    station.start()
    assert station.get("/v1/sockets/s1")["leasedTo"] == "nightly #7"
    assert "PASS" in station.cli("identify", "--lease", lease["id"])
    station.cli("lease", "release", lease["id"])
    assert "may have lapsed" in station.refuse(IDENTIFY, lease=lease["id"])
    station.passes(IDENTIFY)


def test_leases_are_given_in_turn_by_part_and_tags(station):
    station.simulate(DF081A, tags="rack1").simulate(DF021, DF081A, tags="rack2").start()
    first, second, third = (take(station, part=DF081A, tags=["rack2"]) for _ in range(3))
    assert (first["socket"], second["state"], third["state"]) == ("s3", "WAITING", "WAITING")
    assert take(station, part="at25df021")["socket"] == "s2"
    station.call("DELETE", f"/v1/leases/{first['id']}")
    assert (renew(station, third)["state"], renew(station, second)["socket"]) == ("WAITING", "s3")
    assert "no socket matches" in station.refusal("/v1/leases", {"tags": ["rack9"]})
    again = [take(station, requestId="r")["id"] for _ in range(2)]
    assert again[0] == again[1]


def test_the_earliest_lease_that_suits_gets_a_socket_whatever_the_others_wish(station):
    station.simulate(DF081A, tags="a").simulate(DF021, tags="b").start()
    held, blocker = take(station, socket="s1"), take(station, socket="s2")
    wishes = [{"tags": ["b"]}, {"tags": ["a"]}, {}, {"socket": "s1"}, {"socket": "s2"},
              {"part": DF081A}, {}, {"tags": ["a"]}, {"socket": "s1"}]
    line = [take(station, **wish) for wish in wishes]
    for turn in (1, 2, 3, 5, 6, 7, 8):
        station.call("DELETE", f"/v1/leases/{held['id']}")
        held = line[turn]
        assert [lease["id"] for lease in station.get("/v1/leases")["leases"]
                if lease["state"] == "HELD"] == [blocker["id"], held["id"]]


def test_a_held_answer_comes_with_its_socket_its_release_or_the_stop(station):
    station.simulate(DF081A).start()
    held, answers = take(station), []
    with concurrent.futures.ThreadPoolExecutor() as threads:
        for count in (2, 3, 4):
            answers.append(threads.submit(station.request, "POST", "/v1/leases", {"wait": 600}))
            wait_for(lambda: len(station.get("/v1/leases")["leases"]) == count)
        station.call("DELETE", f"/v1/leases/{station.get('/v1/leases')['leases'][2]['id']}")
        assert answers[1].result()[0] == 404
        station.call("DELETE", f"/v1/leases/{held['id']}")
        assert answers[0].result()[1]["socket"] == "s1" and not answers[2].done()
        station.stop()


def test_an_offline_socket_is_never_given(station):
    station.sections["socket a1"] = {"spidev": station.folder / "absent", "clock_hz": 1000000,
                                     "voltage": 3.3}
    station.simulate(DF081A).start()
    assert "offline" in station.refusal("/v1/leases", {"socket": "a1"})
    assert [take(station).get("socket") for _ in range(2)] == ["s1", None]


def test_a_killed_pipeline_frees_its_socket(station):
    station.simulate(DF081A).start()
    client = station.spawn("lease", "run", "--ttl", 1, "--", "cat", stdin=-1)
    wait_for(lambda: station.get("/v1/sockets/s1").get("leasedTo") or client.poll())
    client.send_signal(signal.SIGKILL)
    client.communicate()
    assert take(station, wait=PATIENCE_S)["socket"] == "s1"


def test_lease_run_gives_its_command_the_socket_and_passes_its_status_on(station):
    station.simulate(DF081A, DF021).start()
    script = f'echo "on $FLASHGANG_SOCKET"; {BIN}/flashgang identify && exit 7'
    out = station.cli("lease", "run", "--part", DF021, "--", "sh", "-c", script, status=7)
    assert "on s2" in out and DF021 in out
    assert station.get("/v1/leases")["leases"] == []
    take(station, socket="s1")
    assert "gave up" in station.cli("lease", "take", "--socket", "s1", "--timeout", 0.1, status=2)
    assert len(station.get("/v1/leases")["leases"]) == 1


def test_a_token_cannot_use_anothers_lease(station):
    station.simulate(DF081A).start()
    station.recipe(IDENTIFY)
    station.token = station.post("/v1/tokens", {"name": "ana", "role": "ENGINEER"})["secret"]
    lease = take(station)["id"]
    station.token = station.post("/v1/tokens", {"name": "bo", "role": "OPERATOR"})["secret"]
    assert "another token" in station.refuse(recipe="fw", lease=lease)
    assert "another token" in station.refusal(f"/v1/leases/{lease}", verb="DELETE")


def test_a_job_takes_any_sockets_that_match(station):
    station.simulate(DF081A, DF081A, DF021, DF081A, tags="ci").simulate(DF081A).start()
    take(station, socket="s1")
    job = {"steps": [IDENTIFY], "match": {"count": 2, "tags": ["ci"], "part": DF081A}}
    assert station.post("/v1/jobs", job)["sockets"] == ["s2", "s4"]
    job["match"]["count"] = 3
    assert "only 2 match" in station.refusal("/v1/jobs", job)
    assert len(station.cli_json("identify", "--any", 3, "--tags", "ci")["units"]) == 3
