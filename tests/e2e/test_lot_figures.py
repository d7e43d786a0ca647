"""A lot's yield, rate and summary, and the dry run of its start."""
from chips import DF081A
from stations import wait_for
from test_lots import FIRMWARE, LOT, SERIALIZE, ready, result, run_simulated

BAD = {"programError": True}


def test_two_of_three_is_66_7_and_the_commonest_failure_comes_first(station):
    ready(station.simulate(DF081A)).start_lot(9)
    result(station, "s1")
    run_simulated(station)
    run_simulated(station, part="AT25DL161")
    assert station.get(LOT)["yieldPercent"] == 66.7
    assert "66.7%" in station.cli("lot", "show", "L1")
    for _ in range(2):
        run_simulated(station, faults=BAD)
    rows = [line.split() for line in station.cli("lot", "show", "L1").splitlines() if " x " in line]
    assert [(row[0], row[2], len(row[3])) for row in rows] == [
        ("2", "PROGRAM_FAILED", 30), ("1", station.get(LOT)["byReason"][1]["reason"], 15)]


def test_the_rate_falls_while_a_lot_runs_idle_and_stands_while_it_is_paused(station):
    ready(station.simulate(DF081A)).start_lot(9)
    result(station, "s1")
    for read in [lambda: station.get(LOT),
                 lambda: station.get("/v1/lots")["lots"][0],
                 lambda: station.get(LOT + "/summary")["lot"],
                 lambda: station.get(LOT + "/report?format=JSON")["lot"],
                 lambda: station.cli_json("lot", "show", "L1")]:
        before = read()["unitsPerHour"]
        wait_for(lambda: read()["unitsPerHour"] < before, "the rate to fall")
    paused = station.post(LOT + "/pause")
    assert paused["unitsPerHour"] == int(3_600_000 / int(paused["runningMs"]) + 0.5)
    station.stop()
    assert station.start().get(LOT)["unitsPerHour"] == paused["unitsPerHour"]


def test_a_summary_has_the_serials_of_the_good_chips_and_outlives_the_recipe(station):
    ready(station.simulate(DF081A), SERIALIZE).start_lot(9, operator="Kim")
    serials = [result(station, "s1")["serial"], run_simulated(station)["serial"]]
    station.post(LOT + "/resume", {"operator": "Lee"})
    run_simulated(station)
    assert "error" in run_simulated(station, same=True, faults={"stuckBit": {
        "address": 0, "bit": 0, "value": 1 - (FIRMWARE[0] & 1)}})
    serials.append(run_simulated(station)["serial"])
    station.post(LOT + "/close")
    summary = station.get(LOT + "/summary")
    assert [(row["first"], row["last"], row["count"]) for row in summary["serialRanges"]] == [
        (serials[0], serials[1], 2), (serials[2], serials[2], 1)]
    assert (summary["lot"]["passed"], summary["operators"]) == (3, ["Kim", "Lee"])
    assert summary["simulated"] and summary["images"][0]["name"] == "fw.bin"

    image, = summary["recipe"]["images"]
    station.call("DELETE", "/v1/recipes/fw")
    station.call("DELETE", f"/v1/images/{image}")
    assert station.get(LOT + "/summary")["images"] == [{"id": image}]
    assert station.request("GET", "/v1/lots/none/summary")[0] == 404


def test_a_dry_run_refuses_what_a_start_would_and_starts_nothing(station):
    ready(station.simulate(DF081A))
    assert "state" not in station.start_lot(9, dryRun=True)
    assert station.get("/v1/lots") == {"lots": []} and "lot" not in station.get("/v1/sockets/s1")
    station.start_lot(9)
    for name, words in [("L1", "already"), ("L 2", "cannot name"), ("L2", "belongs to the lot L1")]:
        body = {"name": name, "recipe": "fw", "quantity": 1, "dryRun": True}
        assert words in str(station.refusal("/v1/lots", body))


def test_a_recipe_whose_serials_name_the_lot_has_a_dry_run_before_there_is_one(station):
    station.simulate(DF081A).start().pool(format="{lot}-{n}")
    station.recipe(SERIALIZE)
    job = {"recipe": "fw", "sockets": ["s1"], "confirmIrreversible": True}
    unit, = station.wait(station.post("/v1/jobs", {**job, "dryRun": True})["id"])["units"]
    assert unit["state"] == "PASSED" and "00-1" in unit["permanentChanges"][0]
    assert "{lot}" in str(station.refusal("/v1/jobs", job)) and not station.ledger()
