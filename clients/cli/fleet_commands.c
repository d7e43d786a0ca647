/* The commands that look at the whole fleet. */
#include "output.h"
#include "single_request.h"

static size_t count_sockets(const json_t *station, const char *state)
{
    size_t count = 0;

    JSON_EACH(socket, json_object_get(station, "sockets"))
        count += text_equal(text_at(socket.value, "state"), state);
    return count;
}

static void print_fleet(json_t *fleet)
{
    struct grid grid = grid_start("STATION STATE IDLE BUSY OFFLINE PARTS YIELD UNSENT HEARD");

    JSON_EACH(each, json_object_get(fleet, "stations")) {
        const json_t *station = each.value;
        FG_AUTO_FREE char *words = NULL;
        AUTO_TEXTS parts = {0};

        JSON_EACH(socket, json_object_get(station, "sockets"))
            if (*text_at(socket.value, "part") &&
                !texts_have(&parts, text_at(socket.value, "part")))
                texts_add(&parts, text_at(socket.value, "part"));
        words = texts_join(&parts, ",");
        grid_add(&grid, "%s", text_at(station, "name"));
        grid_add(&grid, "%s",
                 !flag_at(fleet, "connected")    ? "CUT OFF"
                 : flag_at(station, "isLost")    ? "LOST"
                 : flag_at(station, "isJoining") ? "JOINING"
                                                 : "UP");
        grid_add(&grid, "%zu", count_sockets(station, "IDLE"));
        grid_add(&grid, "%zu", count_sockets(station, "BUSY"));
        grid_add(&grid, "%zu", count_sockets(station, "OFFLINE"));
        grid_add(&grid, "%s", text_or(words, ""));
        if (json_object_get(station, "yieldPercent"))
            grid_add(&grid, "%.1f%% of %.0f", number_at(station, "yieldPercent"),
                     number_at(station, "passed") + number_at(station, "failed"));
        else
            grid_add(&grid, "-");
        grid_add(&grid, "%.0f", number_at(station, "pendingUnits"));
        grid_add(&grid, "%s", time_words(text_at(station, "heardTime")).text);
    }
    grid_print(&grid, stdout);
    JSON_EACH(problem, json_object_get(fleet, "problems"))
        say(stderr, "flashgang: %s", text_or(json_string_value(problem.value), ""));
}

static void print_places(json_t *answer)
{
    print_rows(json_object_get(answer, "serials"),
               "SERIAL STATE STATION SOCKET WRITTEN LOT JOB PART",
               "serial state station socket writeTime lot job part");
    if (!json_array_size(json_object_get(answer, "serials")))
        say(stderr, "flashgang: no station has reported this serial");
}

static enum exit_status run_locate(struct cli *cli)
{
    json_auto_t *query = json_pack("{so}", "serial", json_of_text(cli->arguments.items[0]));

    texts_free(&cli->arguments);
    return run_request_with(cli, query);
}

/* clang-format off */
const struct command fleet_commands[] = {
    {"fleet", "", "List the stations of the fleet", run_request, {NULL}, NULL, "/v1/fleet", "GET",
     print_fleet},
    {"locate", "SERIAL", "Show where and when a serial was programmed", run_locate, {NULL}, NULL,
     "/v1/fleet/serials", "GET", print_places},
    {NULL},
};
/* clang-format on */
