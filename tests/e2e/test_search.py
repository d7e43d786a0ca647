"""Finding units by a piece of what is known of them, and images by the start of their IDs."""
import contextlib
import hashlib
import json
import random
import sqlite3
import urllib.parse

from chips import DF081A
from stations import CONFIRMED

IDENTIFY = {"identify": {}}
# As text, these two have hashes that start with the same eight digits.
TWINS = (69235, 95303)


def numbers(station, **query):
    """Through every page."""
    found, token = [], ""
    while token is not None:
        page = station.get("/v1/units?" + urllib.parse.urlencode({**query, "pageToken": token}))
        found += [unit["number"] for unit in page["units"]]
        token = page.get("nextPageToken")
    return found


def test_a_piece_of_a_serial_an_id_a_lot_or_an_operator_is_found_in_any_case(station):
    station.simulate(DF081A, DF081A).start().pool()
    record = {"fields": [{"pool": "sn"}, {"values": {"s1": "Mac-50%_x"}}]}
    first, = station.passes({"serialize": record}, sockets=["s1"], part=DF081A, **CONFIRMED,
                            operator="Émile Οδυσσεύς")
    station.recipe(IDENTIFY, {"blankCheck": {}})
    station.start_lot(1, name="Week-7", sockets=["s2"], operator="kim")
    station.wait_until("/v1/lots/Week-7", passed=1)
    piece = first["uniqueId"][37:51]
    spaced = ":".join(piece[at:at + 2] for at in range(0, 14, 2))
    for search in ["g-00", " mac-5 ", "%_X", "éMILE", "ΣΣΕΎΣ", piece.upper(), f"0x{spaced}",
                   first["uniqueId"][:12] + "…", first["uniqueId"]]:
        assert numbers(station, search=search) == [1], search
    assert numbers(station, search="EEK-") == numbers(station, search="KI") == [2]
    for search in ["%x", "_-", "'", '"', "000001mac", "week-7 kim", "0x"]:
        assert numbers(station, search=search) == [], search
    for search, words in [("%20", "blank"), ("a%0Ab", "search"), ("a" * 300, "search")]:
        assert words in station.refusal(f"/v1/units?search={search}", verb="GET")


def test_every_filter_gives_just_what_a_plain_reading_of_the_units_does(station):
    station.simulate(DF081A).start().passes(IDENTIFY)
    station.stop()
    dice, units = random.Random(1), []
    with contextlib.closing(sqlite3.connect(station.folder / "state/flashgang.db")) as db, db:
        db.execute("DELETE FROM chips")
        db.execute("DELETE FROM units")
        for number in range(1, 1020):
            unit = {"number": number, "socket": f"x{dice.randrange(2 + number // 600)}",
                    "state": "FAILED" if number % 97 == 0 else "PASSED",
                    "uniqueId": bytes(dice.choices(b"\0\xff\x1a\xa1\x11", k=dice.choice(
                        [0, 1, 8, 128]))).hex() or None,
                    "serial": dice.choice([None, f"S-{number:04}"]), "lot": f"L{number // 300}",
                    "recipe": f"r{number // 400}", "operator": dice.choice([None, "Ana", "Ben"]),
                    "endTime": f"2030-01-{1 + number // 100:02}T00:00:00.000Z"}
            reason = "NO_CHIP" if unit["state"] == "FAILED" else None
            units.insert(0, {**unit, "reason": reason})
            db.execute("INSERT INTO units (seq, job, socket, state, unique_id, serial, lot, recipe,"
                       " operator, reason, record) VALUES (?, 1, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                       [*list(unit.values())[:-1], reason, json.dumps(unit)])
    station.start()

    def matches(unit, key, value):
        if key == "search":
            return any(value.lower() in (unit[name] or "").lower()
                       for name in ("serial", "uniqueId", "lot", "operator"))
        if key in ("since", "until"):
            return (unit["endTime"] >= value) == (key == "since")
        return unit[key] == value

    for turn in range(120):
        query = dict(dice.sample([
            ("state", "FAILED"), ("reason", "NO_CHIP"), ("socket", "x2"), ("recipe", "r1"),
            ("lot", "L2"), ("operator", "Ben"), ("since", "2030-01-06T00:00:00.000Z"),
            ("until", "2030-01-04T00:00:00.000Z")], turn % 3))
        if turn % 4:
            text = dice.choice([unit["uniqueId"] or unit["serial"] or "aNa" for unit in units])
            start = dice.randrange(len(text))
            query["search"] = text[start:start + dice.choice([1, 2, 3, 4, 7, 12, 13])]
        wanted = [unit["number"] for unit in units
                  if all(matches(unit, *pair) for pair in query.items())]
        assert numbers(station, **query, pageSize=dice.choice([150, 500])) == wanted, query

    # These complete a sheet of the index while the station runs, and start the next.
    late = [station.passes(IDENTIFY, operator=f"Zoe{turn}")[0]["number"] for turn in range(6)]
    assert numbers(station, search="zOE", pageSize=2) == late[::-1]
    with contextlib.closing(sqlite3.connect(station.folder / "state/flashgang.db")) as db:
        assert db.execute("SELECT count(*) FROM unit_sheets").fetchone() == (4,)


def test_the_start_of_an_images_id_stands_for_it_unless_it_starts_several(station):
    station.simulate(DF081A).start()
    one, other = (station.upload(b"%d" % number) for number in TWINS)
    assert one[:8] == other[:8] and one == hashlib.sha256(b"%d" % TWINS[0]).hexdigest()
    short = one[:12].upper()
    assert station.get(f"/v1/images/{short}")["id"] == one
    assert station.get(f"/v1/images/{short}/content") == b"%d" % TWINS[0]
    steps = [{"write": {"image": short}}, {"verify": {"images": [{"image": short}]}}]
    job = station.run(*steps, requestId="r")
    assert (job["state"], job["images"], job["steps"][0]["write"]["image"]) == (
        "PASSED", [one], one)
    assert station.submit(*steps, requestId="r") == job["id"]
    assert station.recipe(*steps)["steps"][1]["verify"]["images"][0]["image"] == one
    assert "several images" in station.refuse({"write": {"image": one[:8]}})
    assert "several images" in station.refusal(f"/v1/images/{one[:8]}", verb="DELETE")
    station.call("DELETE", f"/v1/images/{other[:12]}")
    assert [image["id"] for image in station.get("/v1/images")["images"]] == [one]
    assert "no image" in station.refusal(f"/v1/images/{one[:7]}", verb="GET")
