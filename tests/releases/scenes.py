"""The work that a station does for a recording.

One set of tests reads the recordings of all releases, so a scene may gain things, but it keeps
the names and values that it has.
"""
from boards import Provider, pieces
from chips import AT26, DF021, DF081A, DL161, FF041A, KIB, random_bytes
from fleets import has_sent_all, in_step, share_pool
from stations import CONFIRMED, reasons, span, wait_for

FIRMWARE = random_bytes(3000, 1)
OLD = random_bytes(8 * KIB, 2)
PATCH, PATCH_AT = random_bytes(300, 3), 5000
HEX_FILE = b":0401000001020304F1\n:00000001FF\n"
LOT, KEPT, RANGED, LEASED, FROZEN, FAULTY, GENERIC = (f"s{n}" for n in range(1, 8))
PARTS = {LOT: DF081A, KEPT: DF081A, RANGED: FF041A, LEASED: DF021, FROZEN: DL161, FAULTY: AT26,
         GENERIC: "SFDP-1M"}
W25Q, KEY, KEY_AT = "W25Q80DV", random_bytes(64, 4), 0x30000
DOUBTED, NAMELESS, BOARD, KEYED, COPIED = (f"s{n}" for n in range(1, 6))
QUICK = {"timePercent": 1}


def insert(station, socket, **faults):
    station.post(f"/v1/sockets/{socket}/chip", {"faults": {**QUICK, **faults}})


def passes_on(station, socket, *steps, **fields):
    return station.passes(*steps, sockets=[socket], **fields)[0]


def read(station, socket, length, **fields):
    unit = passes_on(station, socket, {"read": {"length": length}}, **fields)
    return station.get(f"/v1/images/{unit['steps'][0]['read']['image']}/content")


def serialize(station, socket, pool):
    """A fresh chip's serial."""
    insert(station, socket)
    return passes_on(station, socket, {"serialize": {"pool": pool}}, part=PARTS[socket],
                     **CONFIRMED)["serial"]


def feed_lot(station):
    """Lets the lot go on for one more chip, and gives that unit."""
    before = station.get("/v1/lots/L1")
    station.call("DELETE", f"/v1/sockets/{LOT}/chip")
    station.wait_until(f"/v1/sockets/{LOT}", occupancy="EMPTY")
    station.post("/v1/lots/L1/resume")
    insert(station, LOT)

    def has_ended():
        lot = station.get("/v1/lots/L1")
        return lot["passed"] + lot["failed"] > before["passed"] + before["failed"]
    wait_for(has_ended, "the lot's next unit")
    station.post("/v1/lots/L1/pause")
    station.wait_until(f"/v1/sockets/{LOT}", state="IDLE")
    return station.get("/v1/units?lot=L1")["units"][0]


def make_tokens(station):
    secrets = {}
    for name, role in [("ana", "ENGINEER"), ("panel", "OPERATOR"), ("wall", "VIEWER"),
                       ("gone", "ENGINEER")]:
        secrets[name] = station.post("/v1/tokens", {"name": name, "role": role})["secret"]
        station.token = secrets["ana"]
    station.call("DELETE", "/v1/tokens/gone")
    return secrets


def work_chips(station):
    """Leaves each kind of simulated chip with all that outlasts its power."""
    write = station.write(FIRMWARE)
    station.passes(write, sockets=[RANGED, LEASED, FROZEN, GENERIC], requestId="first")
    passes_on(station, RANGED, {"serialize": {"pool": "list"}},
              {"writeOtp": {"register": 2, "text": "second"}},
              {"protect": {"scheme": "RANGE", **span(0, 64 * KIB)}}, part=FF041A, **CONFIRMED)
    passes_on(station, FROZEN, {"writeOtp": {"text": "released"}}, {"lockdown": span(0, 64 * KIB)},
              {"freeze": {}}, part=DL161, **CONFIRMED)
    insert(station, FAULTY, stuckBit={"address": 0, "bit": 0, "value": ~FIRMWARE[0] & 1})
    assert reasons(station.run(write, sockets=[FAULTY])) == ["VERIFY_MISMATCH"]
    station.post(f"/v1/sockets/{FAULTY}/service", {"outOfService": True})
    passes_on(station, GENERIC, {"erase": {}}, dryRun=True)
    assert read(station, GENERIC, len(FIRMWARE)) == FIRMWARE


def cut_off_a_write(station):
    passes_on(station, KEPT, station.write(OLD, offset=0))
    station.post(f"/v1/sockets/{KEPT}/faults", {"faults": {**QUICK, "pullAfterWrites": 2}})
    assert "keptBytes" in station.run(station.write(PATCH, offset=PATCH_AT),
                                      sockets=[KEPT])["units"][0]
    station.post(f"/v1/sockets/{KEPT}/chip", {"same": True, "faults": QUICK})


def play_station(station):
    """Starts the station, and gives the tokens' secrets.

    It leaves saved.db and fw.recipe in the folder. Each pool gives one serial after the backup.
    """
    # Neither the host's name nor the age of a read may show.
    station.sections["daemon"].update(station="released", keep_reads_days=0)
    secrets = make_tokens(station.simulate(*PARTS.values()).start())
    for socket in PARTS:
        insert(station, socket)
    station.pool()
    station.pool("list", values=["A-1", "B-2", "C-3", "D-4"])
    station.pool("mac", encoding="MAC", next=0x020000000010, step=2, end=0x0200000000FF)
    station.recipe({"erase": {}}, description="The first revision")
    station.recipe(station.write(FIRMWARE),
                   {"write": {"image": station.upload(HEX_FILE, "data.hex"), "offset": 8 * KIB}},
                   {"serialize": {"pool": "sn"}}, description="The second revision")
    station.cli("recipe", "export", "fw", "fw.recipe")
    work_chips(station)
    cut_off_a_write(station)
    station.call("DELETE", f"/v1/sockets/{LOT}/chip")
    station.start_lot(5, sockets=[LOT], operator="Kim")
    station.post("/v1/lots/L1/pause")
    assert feed_lot(station)["serial"] == "FG-000001"
    station.token = secrets["panel"]
    station.post("/v1/leases", {"socket": LEASED, "holder": "pipeline", "ttlSeconds": 86400})
    station.token = secrets["ana"]
    station.cli("backup", "saved.db")
    assert feed_lot(station)["serial"] == "FG-000002"
    spare = {"sockets": [RANGED], "part": FF041A, **CONFIRMED}
    station.passes({"serialize": {"pool": "list", "register": 3}}, **spare)
    return secrets


def play_memories(station):
    """Leaves one chip for each kind of thing that a station remembers of chips."""
    station.sections["daemon"].update(station="released", keep_reads_days=0)
    station.simulate(DF081A, AT26).simulate(DF081A, in_circuit="yes").simulate(W25Q, AT26)
    with Provider(lambda request: pieces((KEY_AT, KEY))) as provider:
        station.sections["provider keys"] = provider.section
        station.start().pool()
        for socket in (DOUBTED, NAMELESS, BOARD):
            insert(station, socket, weakAddress=0x10, weakPrograms=2)
        job = station.run(station.write(FIRMWARE), sockets=[DOUBTED, NAMELESS, BOARD])
        assert reasons(job) == ["PROGRAM_FAILED"] * 3
        for socket in (KEYED, COPIED):
            insert(station, socket)
        passes_on(station, KEYED, station.write(FIRMWARE), {"serialize": {"pool": "sn"}},
                  {"provision": {"provider": "keys", **span(KEY_AT, 4 * KIB)}}, part=W25Q,
                  **CONFIRMED)
        passes_on(station, COPIED, station.write(FIRMWARE),
                  {"serialize": {"pool": "sn", "address": 64 * KIB}}, part=AT26, **CONFIRMED)
        station.stop()


def join(fleet, name):
    """A member that is not yet started. Its sockets are simulated, so its state has no paths."""
    station = fleet.add(0, station=name).simulate(DF081A, part=DF081A, tags="line1")
    station.name = name
    return station


def play_fleet(fleet):
    """Has a station send every kind of message. Gives it, stopped, and its jobs' IDs by state."""
    station = in_step(join(fleet.start(), "released").start())
    insert(station, "s1")
    share_pool([station], blockSize=10)
    station.recipe(station.write(FIRMWARE), {"serialize": {"pool": "sn"}})
    wait_for(lambda: fleet.nats.messages("CATALOG", "recipe.fw"), "the recipe to be shared")
    for revision in (1, 0, 2):
        if revision:
            station.recipe({"identify": {}}, name="reused")
        else:
            station.call("DELETE", "/v1/recipes/reused")
        wait_for(lambda: [shared.get("revision", 0) for shared in
                          fleet.nats.messages("CATALOG", "recipe.reused")] == [revision])

    def offer():
        return station.post("/v1/jobs", {"fleet": True, "recipe": "fw", **CONFIRMED,
                                         "match": {"tags": ["line1"]}})["id"]
    jobs = {"PASSED": offer()}
    station.wait_until(f"/v1/jobs/{jobs['PASSED']}", state="PASSED")
    # With its one socket leased, the station leaves its own offers waiting.
    station.post("/v1/leases", {"socket": "s1", "ttlSeconds": 86400, "wait": 60})
    jobs["CANCELLED"], jobs["QUEUED"] = offer(), offer()
    station.post(f"/v1/jobs/{jobs['CANCELLED']}/cancel")
    wait_for(lambda: has_sent_all(station), "the unit to be sent")
    wait_for(lambda: [beat for beat in fleet.nats.messages("STATIONS") if beat["passed"]
                      and not beat["pendingUnits"] and not beat.get("jobs")], "a quiet heartbeat")
    station.stop()
    return station, jobs
