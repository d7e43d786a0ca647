/* One job with a compare step, and its differences in a form for people. */
#include "diff.h"

#include "base/text.h"
#include "diff_view.h"
#include "files.h"
#include "job.h"
#include "job_report.h"
#include "output.h"
#include "steps.h"

#define DEFAULT_LIMIT "16"
#define MOST_LIMIT 65536

const struct option_spec diff_options[] = {
    {"limit", "COUNT", "how many ranges and rows to show; " DEFAULT_LIMIT " by default"},
    {NULL},
};

/* Their rows are in the station's memory alone. */
static enum exit_status fetch_details(struct cli *cli, json_t *chip)
{
    FG_AUTO_FCLOSE FILE *file = tmpfile();
    json_auto_t *details = NULL;
    enum exit_status status;

    if (!file)
        return cli_fail(EXIT_REFUSED, "cannot make a temporary file");
    status = download_into(cli, "/v1/images/%s/content", text_at(chip, "details"), NULL, file,
                           "a temporary file");
    rewind(file);
    details = json_loadf(file, 0, NULL);
    json_object_update(chip, details);
    json_object_del(chip, "details");
    return status;
}

static json_t *chip_of(const json_t *unit)
{
    static const char *const keys[] = {"socket",   "job",       "part",
                                       "uniqueId", "simulated", "mapFromImage",
                                       "warnings", "inDoubt",   "error"};
    json_t *comparison =
        json_object_get(json_array_get(json_object_get(unit, "steps"), 0), "comparison");
    const char *reason = text_at(json_object_get(unit, "error"), "reason");
    const bool is_same = text_equal(text_at(unit, "state"), "PASSED");
    json_t *chip = json_pack("{ssss}", "state", is_same ? "PASSED" : "FAILED", "result",
                             is_same                                 ? "SAME"
                             : text_equal(reason, "VERIFY_MISMATCH") ? "DIFFERENT"
                             : text_equal(reason, "IN_DOUBT")        ? "IN_DOUBT"
                                                                     : "NOT_READ");

    for (size_t i = 0; i < FG_COUNT(keys); i++)
        json_object_set(chip, keys[i], json_object_get(unit, keys[i]));
    if (comparison) {
        json_object_set_new(chip, "rows", json_array());
        json_object_update(chip, comparison);
    }
    return chip;
}

static void print_chips(const json_t *chips, size_t same)
{
    struct grid grid = grid_start("SOCKET RESULT PART DETAIL");
    bool is_simulated = false;

    JSON_EACH(each, chips) {
        const json_t *chip = each.value;
        const json_t *error = json_object_get(chip, "error");

        is_simulated |= flag_at(chip, "simulated");
        if (number_at(chip, "bytesDiffering") > 0)
            diff_print_details(chip);
        grid_add(&grid, "%s", text_at(chip, "socket"));
        grid_add(&grid, "%s", text_at(chip, "result"));
        grid_add(&grid, "%s", text_at(chip, "part"));
        if (!error)
            grid_add(&grid, "%.0f bytes match", number_at(chip, "bytesCompared"));
        else if (text_equal(text_at(chip, "result"), "NOT_READ"))
            grid_add(&grid, "%s: %s", text_at(error, "reason"), text_at(error, "message"));
        else
            grid_add(&grid, "%s", text_at(error, "message"));
    }
    grid_print(&grid, stdout);
    print_warnings(chips, stdout);
    say(stdout, "%zu of %zu the same%s.", same, json_array_size(chips),
        is_simulated ? ", with simulated chips" : "");
}

/* With `state`, `passed` and `units`, the result is enough of a job for JUnit. */
static enum exit_status report(struct cli *cli, const json_t *job)
{
    const char *junit = cli_value(cli, "junit");
    const size_t same = (size_t)number_at(job, "passed");
    json_t *units = json_array();
    json_auto_t *result = json_pack(
        "{sssosIso}", "state", text_equal(text_at(job, "state"), "PASSED") ? "PASSED" : "FAILED",
        "summary", json_sprintf("diff%s", text_or(strchr(text_at(job, "summary"), ' '), "")),
        "passed", (json_int_t)same, "units", units);
    enum exit_status status;

    JSON_EACH(unit, json_object_get(job, "units")) {
        json_t *chip = chip_of(unit.value);

        json_array_append_new(units, chip);
        if (json_object_get(chip, "details") && (status = fetch_details(cli, chip)))
            return status;
    }
    status = same && same == json_array_size(units) ? EXIT_PASSED : EXIT_UNIT_FAILED;
    if (junit && write_junit(result, junit))
        status = EXIT_REFUSED;
    if (cli_flag(cli, "json"))
        print_result_json(result);
    else
        print_chips(units, same);
    return status;
}

enum exit_status run_diff(struct cli *cli)
{
    json_auto_t *job = json_object();
    json_auto_t *steps = NULL;
    json_auto_t *result = NULL;
    enum exit_status status;
    uint64_t limit;

    if (!fg_parse_number(text_or(cli_value(cli, "limit"), DEFAULT_LIMIT), MOST_LIMIT, &limit))
        return cli_fail(EXIT_REFUSED, "--limit needs a whole number up to %d", MOST_LIMIT);
    if ((status = job_choose_sockets(cli, job)) ||
        (status = steps_of_files(cli, "compare", 0, &steps)))
        return status;
    json_object_set_new(json_object_get(json_array_get(steps, 0), "compare"), "limit",
                        json_integer((json_int_t)limit));
    json_object_set(job, "steps", steps);
    status = job_run(cli, job, &result);
    return status ? status : report(cli, result);
}
