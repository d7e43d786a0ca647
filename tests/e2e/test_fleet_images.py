"""The images in NATS: one that is damaged, and the pruning of those that nothing needs."""
import re

from chips import KIB, random_bytes
from stations import wait_for

TWO_PIECES = random_bytes(300 * KIB)
DELETION = "$JS.API.STREAM.MSG.DELETE.FLASHGANG_IMAGES"


def send(station, *steps, **fields):
    return station.post("/v1/jobs", {"fleet": True, "steps": steps, **fields})["id"]


def lease(station):
    """Keeps the fleet's jobs from its one socket, until the path is deleted."""
    return "/v1/leases/" + station.post("/v1/leases", {"ttlSeconds": 3600})["id"]


def pieces(fleet):
    state = fleet.nats.ask("$JS.API.STREAM.INFO.FLASHGANG_IMAGES", {"subjects_filter": ">"})
    return {subject.removeprefix("flashgang.images.")
            for subject in state["state"].get("subjects", [])}


def publish(fleet, station, data, name="fw"):
    """Saves a recipe, and gives its image once NATS has both."""
    [image] = station.recipe(station.write(data), name=name)["images"]
    wait_for(lambda: image in str(fleet.nats.messages("CATALOG", f"recipe.{name}")))
    return image


def leave_behind(fleet, station, data):
    """Gives an image in NATS that nothing names."""
    image = publish(fleet, station, data, "gone")
    station.cli("recipe", "delete", "gone")
    wait_for(lambda: image not in str(fleet.nats.messages("CATALOG", "recipe.gone")))
    return image


def stop_and_age(fleet, station):
    """Makes all pieces eight days old, and gives the place of the last."""
    station.stop()
    last = fleet.nats.info("IMAGES")["state"]["last_seq"]
    fleet.relay.age(range(last + 1), 8)
    return last


def prune(station):
    """The first station by name prunes when it starts. Gives the line that it logs."""
    seen = len(station.log())
    station.start()
    return wait_for(lambda: re.search(r"(pruned|cannot prune) .*\n", station.log()[seen:]))[0]


def test_a_job_whose_image_is_damaged_fails_and_touches_no_chip(fleet):
    nats = fleet.start_lone().nats
    sender, taker = fleet.join(), fleet.join(tags="t")
    step = sender.write(TWO_PIECES)
    piece = f"flashgang.images.{step['write']['image']}.1"
    for damage in (lambda: nats.ask(piece, bytes(44 * KIB)),
                   lambda: nats.ask("$JS.API.STREAM.PURGE.FLASHGANG_IMAGES", {"filter": piece})):
        held = lease(taker)
        job = send(sender, step, match={"tags": ["t"]})
        damage()
        taker.call("DELETE", held)
        ended = sender.wait(job)
        assert (ended["state"], ended["error"]["reason"]) == ("FAILED", "BAD_IMAGE")
        assert "damaged or missing" in ended["error"]["message"]
    assert taker.chips["a1"].counts.programs == 0 and taker.get("/v1/images")["images"] == []
    assert sender.wait(send(sender, step, match={"tags": ["t"]}))["state"] == "PASSED"
    assert taker.chips["a1"].cells(0, len(TWO_PIECES)) == TWO_PIECES


def test_only_old_images_that_no_recipe_or_job_names_are_pruned(fleet):
    station = fleet.start_relayed().join(nats=fleet.relay.url)
    read = station.wait(send(station, {"read": {"length": 16}}))["units"][0]["steps"][0]["read"]
    wait_for(lambda: read["image"] in str(fleet.nats.messages("JOBS", "state.*")))
    lease(station)
    publish(fleet, station, b"first revision")
    current = publish(fleet, station, b"second revision")
    leave_behind(fleet, station, TWO_PIECES)
    fleet.nats.ask(f"flashgang.images.{'0' * 64}.3", b"of an upload that broke off")
    step = station.write(b"of a job that waits")
    waiting = send(station, step)
    young = leave_behind(fleet, station, b"young")
    fleet.relay.age([stop_and_age(fleet, station)], 6)

    assert "pruned 4 of the 8 pieces" in prune(station)
    assert pieces(fleet) == {
        f"{image}.0" for image in (read["image"], current, step["write"]["image"], young)}
    late = fleet.join()
    assert station.wait(waiting)["state"] == "PASSED"
    assert wait_for(lambda: late.get("/v1/recipes")["recipes"])[0]["images"] == [current]
    # An earlier revision's image is on the stations that have that revision.
    assert station.wait(send(station, recipe="fw", recipeRevision=1))["state"] == "PASSED"
    assert late.chips["a1"].cells(0, 14) == b"first revision"


def test_an_image_that_is_sent_while_it_is_being_pruned_stays_whole(fleet):
    fleet.start_relayed()
    pruner, author = (fleet.join(nats=fleet.relay.url) for _ in range(2))
    image = leave_behind(fleet, author, TWO_PIECES)
    stop_and_age(fleet, pruner)
    fleet.relay.before(DELETION, lambda: publish(fleet, author, TWO_PIECES))
    prune(pruner)
    wait_for(lambda: image in str(fleet.nats.messages("CATALOG")))
    assert not fleet.relay.traps and pieces(fleet) == {f"{image}.0", f"{image}.1"}


def test_an_image_that_is_pruned_while_it_is_being_sent_stays_whole(fleet):
    fleet.start_relayed()
    pruner, author = (fleet.join(nats=fleet.relay.url) for _ in range(2))
    image = leave_behind(fleet, author, TWO_PIECES)
    stop_and_age(fleet, pruner)
    outcomes = []
    fleet.relay.before("flashgang.catalog.recipe.fw", lambda: outcomes.append(prune(pruner)))
    publish(fleet, author, TWO_PIECES)
    assert "pruned 0 of" in wait_for(lambda: outcomes)[0]
    assert pieces(fleet) == {f"{image}.0", f"{image}.1"}
