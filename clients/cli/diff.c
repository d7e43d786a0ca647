/*
 * A verify would give the chip a verdict, which lights a lamp and can take it out of a lot's count.
 * So the station only plans one, in a dry run, and then reads. The comparing is done here.
 */
#include "diff.h"

#include "base/text.h"
#include "diff_target.h"
#include "diff_view.h"
#include "job.h"
#include "job_follow.h"
#include "job_report.h"
#include "output.h"
#include "steps.h"

#define DEFAULT_LIMIT "16"
#define MOST_LIMIT 1000000

const struct option_spec diff_options[] = {
    {"limit", "COUNT", "how many ranges and rows to show; " DEFAULT_LIMIT " by default"},
    {NULL},
};

struct chip {
    const json_t *planned; /* its unit in the dry run */
    struct fg_target target;
    json_t *reads; /* the steps, until they have been sent */
    json_t *result;
};

struct diff {
    struct cli *cli;
    size_t limit;
    json_t *plan;
    struct fetched_images images;
    LIST_OF(struct chip) chips;
};

static void diff_free(struct diff *diff)
{
    LIST_EACH(chip, &diff->chips) {
        diff_target_free(&chip->target);
        json_decref(chip->reads);
        json_decref(chip->result);
    }
    free(diff->chips.items);
    fetched_images_free(&diff->images);
    json_decref(diff->plan);
}

static void conclude(struct chip *chip, const char *result, const char *reason, const char *message)
{
    json_object_set_new(chip->result, "result", json_string(result));
    if (reason)
        json_object_set_new(chip->result, "error",
                            json_pack("{ssss}", "reason", reason, "message", message));
}

/* False, with the result settled, unless the unit has passed. */
static bool take_unit(struct chip *chip, const json_t *unit)
{
    static const char *const keys[] = {"socket",    "job",          "part",    "uniqueId",
                                       "simulated", "mapFromImage", "warnings"};
    const json_t *error = json_object_get(unit, "error");

    for (size_t i = 0; i < FG_COUNT(keys); i++)
        if (!json_object_get(chip->result, keys[i]) || text_equal(keys[i], "job"))
            json_object_set(chip->result, keys[i], json_object_get(unit, keys[i]));
    if (text_equal(text_at(unit, "state"), "PASSED"))
        return true;
    conclude(chip, "NOT_READ", error ? text_at(error, "reason") : "CANCELLED",
             error ? text_at(error, "message") : "its job did not run");
    return false;
}

static enum exit_status make_plan(struct diff *diff)
{
    json_auto_t *job = json_pack("{sb}", "dryRun", true);
    json_auto_t *steps = NULL;
    enum exit_status status = job_choose_sockets(diff->cli, job);

    if (!status)
        status = steps_of_files(diff->cli, "verify", 0, &steps);
    json_object_set(job, "steps", steps);
    return status ? status : job_run(diff->cli, job, &diff->plan);
}

static enum exit_status lay_out(struct diff *diff)
{
    json_t *step =
        json_object_get(json_array_get(json_object_get(diff->plan, "steps"), 0), "verify");
    json_auto_t *placements = diff_placements(step);
    enum exit_status status = EXIT_PASSED;

    JSON_EACH(placement, placements)
        if ((status = fetch_image(diff->cli, placement.value, LIST_ADD(&diff->images))))
            return status;
    JSON_EACH(unit, json_object_get(diff->plan, "units")) {
        struct chip *chip = LIST_ADD(&diff->chips);

        *chip = (struct chip){unit.value, .result = json_object()};
        if (!take_unit(chip, unit.value))
            continue;
        chip->target = diff_target(step, unit.value, &diff->images);
        chip->reads = diff_read_steps(&chip->target);
        conclude(chip, "NOT_READ", "CANCELLED", "the call was cancelled before its read");
    }
    return EXIT_PASSED;
}

static bool is_same_chip(const json_t *one, const json_t *other)
{
    return text_equal(text_at(one, "part"), text_at(other, "part")) &&
           text_equal(text_at(one, "uniqueId"), text_at(other, "uniqueId"));
}

static bool is_in_doubt(const struct chip *chip, const json_t *unit)
{
    JSON_EACH(range, json_object_get(unit, "inDoubt"))
        if (fg_target_touches(&chip->target,
                              (struct fg_range){(uint32_t)number_at(range.value, "start"),
                                                (uint32_t)number_at(range.value, "length")}))
            return true;
    return false;
}

static void judge(struct chip *chip, const json_t *unit)
{
    const double differing = number_at(chip->result, "bytesDiffering");
    FG_AUTO_FREE char *words = NULL;

    json_object_del(chip->result, "error");
    json_object_set(chip->result, "inDoubt", json_object_get(unit, "inDoubt"));
    if (differing > 0) {
        const double ranges = number_at(chip->result, "rangeCount");

        words = xprintf("%.0f of %.0f bytes differ, in %.0f range%s", differing,
                        number_at(chip->result, "bytesCompared"), ranges, ranges > 1 ? "s" : "");
        conclude(chip, "DIFFERENT", "VERIFY_MISMATCH", words);
    } else if (is_in_doubt(chip, unit)) {
        words = xprintf("it reads as the file, but %s may not hold: write it again",
                        ranges_words(json_object_get(unit, "inDoubt")).text);
        conclude(chip, "IN_DOUBT", "IN_DOUBT", words);
    } else {
        conclude(chip, "SAME", NULL, NULL);
    }
}

static enum exit_status compare(struct diff *diff, struct chip *chip, const json_t *unit)
{
    __attribute__((cleanup(chip_bytes_free))) struct chip_bytes bytes = {0};
    enum exit_status status;

    if (!take_unit(chip, unit))
        return EXIT_PASSED;
    if (!is_same_chip(chip->planned, unit)) {
        conclude(chip, "NOT_READ", "CHIP_CHANGED", "another chip was put in meanwhile");
        return EXIT_PASSED;
    }
    status = fetch_reads(diff->cli, unit, NULL, &bytes);
    if (status)
        return status;
    if (!diff_compare(&chip->target,
                      &(struct fg_target){bytes.segments.items, bytes.segments.count}, diff->limit,
                      chip->result))
        return cli_fail(EXIT_REFUSED, "the station gave too few bytes of %s",
                        text_at(unit, "socket"));
    judge(chip, unit);
    return EXIT_PASSED;
}

/* One job takes all the chips that need the same reads, which as a rule are all. */
static enum exit_status read_alike(struct diff *diff, json_t *reads)
{
    static const char *const keys[] = {"part", "lease", "operator", "leave"};
    json_t *sockets = json_array();
    json_auto_t *job = json_pack("{sOso}", "steps", reads, "sockets", sockets);
    json_auto_t *result = NULL;
    enum exit_status status;

    for (size_t i = 0; i < FG_COUNT(keys); i++)
        json_object_set(job, keys[i], json_object_get(diff->plan, keys[i]));
    LIST_EACH(chip, &diff->chips) {
        if (!json_equal(chip->reads, reads))
            continue;
        json_array_append(sockets, json_object_get(chip->planned, "socket"));
        json_decref(FG_STEAL(chip->reads));
    }
    status = job_submit(diff->cli, job, true, &result);
    JSON_EACH(unit, json_object_get(result, "units"))
        LIST_EACH(chip, &diff->chips)
            if (!status &&
                text_equal(text_at(chip->planned, "socket"), text_at(unit.value, "socket")))
                status = compare(diff, chip, unit.value);
    return status;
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
static enum exit_status report(const struct diff *diff)
{
    const char *junit = cli_value(diff->cli, "junit");
    const char *files = text_or(strchr(text_at(diff->plan, "summary"), ' '), "");
    json_t *units = json_array();
    json_auto_t *result = NULL;
    enum exit_status status;
    size_t same = 0;

    LIST_EACH(chip, &diff->chips) {
        const bool is_same = text_equal(text_at(chip->result, "result"), "SAME");

        same += is_same;
        json_object_set_new(chip->result, "state", json_string(is_same ? "PASSED" : "FAILED"));
        json_array_append(units, chip->result);
    }
    status = same && same == diff->chips.count ? EXIT_PASSED : EXIT_UNIT_FAILED;
    result = json_pack("{sssosIso}", "state", status ? "FAILED" : "PASSED", "summary",
                       json_sprintf("diff%s", files), "passed", (json_int_t)same, "units", units);
    if (junit && write_junit(result, junit))
        status = EXIT_REFUSED;
    if (cli_flag(diff->cli, "json"))
        print_result_json(result);
    else
        print_chips(units, same);
    return status;
}

enum exit_status run_diff(struct cli *cli)
{
    __attribute__((cleanup(diff_free))) struct diff diff = {cli};
    enum exit_status status;
    uint64_t limit;

    if (!fg_parse_number(text_or(cli_value(cli, "limit"), DEFAULT_LIMIT), MOST_LIMIT, &limit))
        return cli_fail(EXIT_REFUSED, "--limit needs a whole number up to %d", MOST_LIMIT);
    diff.limit = (size_t)limit;
    if ((status = make_plan(&diff)) || (status = lay_out(&diff)))
        return status;
    LIST_EACH(chip, &diff.chips) {
        json_auto_t *reads = json_incref(chip->reads);

        if (reads && !signals_caught() && (status = read_alike(&diff, reads)))
            return status;
    }
    return report(&diff);
}
