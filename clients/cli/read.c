#include "read.h"

#include "fetched.h"
#include "files.h"
#include "job.h"
#include "steps.h"

#include <strings.h>

const struct option_spec read_options[] = {
    {"range", "RANGE", RANGE_HELP, .may_repeat = true},
    {"offset", "ADDRESS", "the first address", "start"},
    {"length", "BYTES", "by default up to the end of the chip", "length"},
    {"region", "NAME", "a region of the layout", "region"},
    {"format", "FORMAT", "BIN, HEX or SREC; by default as the name of FILE says"},
    {"bit-order", "ORDER", BIT_ORDER_HELP},
    {"blank-provisioned", NULL, "save FF in place of provisioned bytes, as for a golden copy"},
    {NULL},
};

static enum exit_status save_pieces(struct cli *cli, const json_t *unit, const char *format,
                                    const char *path)
{
    __attribute__((cleanup(chip_bytes_free))) struct chip_bytes bytes = {0};
    enum exit_status status = fetch_reads(cli, unit, cli_value(cli, "bit-order"), &bytes);
    struct output_file output;
    struct fg_error error;

    if (status || (status = output_file_open(&output, path)))
        return status;
    if (!fg_image_save(&(struct fg_image){bytes.segments.items, bytes.segments.count},
                       strcmp(format, "HEX") == 0 ? FG_FORMAT_HEX : FG_FORMAT_SREC, 0, output.file,
                       &error))
        status = cli_fail(EXIT_REFUSED, "%s: %s", path, error.message);
    return output_file_close(&output, status);
}

/* With several sockets, dump.bin becomes dump-a1.bin and dump-a2.bin. */
static enum exit_status save_read(struct cli *cli, const json_t *unit, const char *format,
                                  bool is_one_of_many, bool has_pieces)
{
    const char *given = cli->arguments.items[0];
    const json_t *read = json_object_get(json_array_get(json_object_get(unit, "steps"), 0), "read");
    const char *dot = strrchr(strrchr(given, '/') ? strrchr(given, '/') : given, '.');
    FG_AUTO_FREE char *path = is_one_of_many
                                  ? xprintf("%.*s-%s%s", dot ? (int)(dot - given) : INT16_MAX,
                                            given, text_at(unit, "socket"), text_or(dot, ""))
                                  : xstrdup(given);
    /* The station may know the same bytes as a file of another format. */
    json_auto_t *query = json_pack("{ss}", "from", "BIN");

    if (!read || (has_pieces && !text_equal(text_at(unit, "state"), "PASSED")))
        return EXIT_PASSED;
    if (strchr(text_at(unit, "socket"), '/'))
        return cli_fail(EXIT_REFUSED, "the station names a socket with a slash");
    if (has_pieces)
        return save_pieces(cli, unit, format, path);
    if (cli_flag(cli, "bit-order"))
        json_object_set_new(query, "bitOrder", json_of_text(cli_value(cli, "bit-order")));
    if (cli_flag(cli, "bit-order") || strcmp(format, "BIN") != 0) {
        json_object_set_new(query, "format", json_of_text(format));
        json_object_set_new(query, "offset", json_sprintf("%.0f", number_at(read, "start")));
    }
    return download_file(cli, "/v1/images/%s/content", text_at(read, "image"), query, path);
}

/* The other options give one more range, or with no --range the only one. */
static json_t *read_steps(const struct cli *cli)
{
    json_auto_t *ranges = ranges_of_option(cli, "range");
    json_auto_t *last = cli_fields(cli, read_options);
    json_t *steps = ranges ? json_array() : NULL;

    if (json_object_size(last) || !json_array_size(ranges))
        json_array_append(ranges, last);
    JSON_EACH(range, ranges) {
        if (cli_flag(cli, "blank-provisioned"))
            json_object_set_new(range.value, "blankProvisioned", json_true());
        json_array_append_new(steps, json_pack("{sO}", "read", range.value));
    }
    return steps;
}

static bool check_options(const struct cli *cli, const char *format, bool has_pieces)
{
    const char *order = cli_value(cli, "bit-order");

    if (order && strcasecmp(order, "LSB_FIRST") != 0 && strcasecmp(order, "MSB_FIRST") != 0)
        return !cli_fail(EXIT_REFUSED, "--bit-order must be LSB_FIRST or MSB_FIRST, and not \"%s\"",
                         order);
    if (has_pieces && strcmp(format, "BIN") == 0)
        return !cli_fail(EXIT_REFUSED, "a binary file has no addresses, and so holds one range: "
                                       "save several as .hex or .srec");
    return true;
}

enum exit_status run_read(struct cli *cli)
{
    json_t *steps = read_steps(cli);
    json_auto_t *job = json_pack("{so*}", "steps", steps);
    const bool has_pieces = json_array_size(steps) > 1;
    json_auto_t *result = NULL;
    bool is_to_stdout = strcmp(cli->arguments.items[0], "-") == 0;
    const char *format = steps ? format_of_output(cli, cli->arguments.items[0]) : NULL;
    enum exit_status status = format && check_options(cli, format, has_pieces)
                                  ? job_choose_sockets(cli, job)
                                  : EXIT_REFUSED;
    bool is_many = json_array_size(json_object_get(job, "sockets")) > 1 ||
                   (cli_flag(cli, "any") && strcmp(cli_value(cli, "any"), "1") != 0);

    if (!status && (cli_flag(cli, "no-wait") || (is_to_stdout && is_many)))
        return cli_fail(EXIT_REFUSED, "a read cannot take --no-wait, nor send several chips to -");
    if (status || (status = job_run(cli, job, &result)))
        return status;
    JSON_EACH(unit, json_object_get(result, "units")) {
        enum exit_status saved = save_read(cli, unit.value, format, is_many, has_pieces);

        status = FG_MAX(status, saved);
    }
    if (is_to_stdout)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    return job_report(cli, result) && !status ? EXIT_UNIT_FAILED : status;
}
