/* What every command of the client shares: its description, its parsed arguments, and its exit. */
#pragma once

#include "base/error.h"
#include "common/alloc.h"

#include <jansson.h>

enum exit_status { EXIT_PASSED, EXIT_UNIT_FAILED, EXIT_REFUSED, EXIT_NO_DAEMON };

struct option_spec {
    const char *name;
    const char *value; /* its placeholder in the help, or NULL for a flag */
    const char *help;
    const char *field; /* where cli_fields puts it, if anywhere */
    bool may_repeat;   /* and then each value is a list, with commas */
    bool keeps_commas; /* unless they belong to the value */
};

struct cli;

struct command {
    const char *name;      /* one word or two */
    const char *arguments; /* "FILE", "[NAME]", "FILE..." */
    const char *summary;
    enum exit_status (*run)(struct cli *cli);
    const struct option_spec *options[4]; /* each list ends with a NULL name */
    const char *details;
    /* For the commands that one function serves: a step's kind, or a route and its printer. */
    const char *subject;
    const char *verb;
    void (*print)(json_t *answer);
};

struct cli {
    const struct command *command;
    struct texts arguments;
    json_t *options; /* by name: true, or a list of strings */
    struct client *client;
};

/* Each list ends with a NULL name. */
extern const struct command chip_commands[];
extern const struct command board_commands[];
extern const struct command lot_commands[];
extern const struct command station_commands[];
extern const struct command access_commands[];
extern const struct command fleet_commands[];
extern const struct command recovery_commands[];

bool cli_flag(const struct cli *cli, const char *name);
/* NULL if it was not given. */
const char *cli_value(const struct cli *cli, const char *name);
/* The option, or else the variable of the environment unless that is empty, or NULL. */
const char *cli_setting(const struct cli *cli, const char *name, const char *variable);
/* Every value of an option that may repeat, each split at its commas. */
struct texts cli_values(const struct cli *cli, const char *name);

/* The same as a new JSON list. */
json_t *cli_list(const struct cli *cli, const char *name);

/* A new object of the options that have a `field`. The station reads numbers from strings. */
json_t *cli_fields(const struct cli *cli, const struct option_spec *options);

/* Prints the message, keeps it for --json unless the status is 0, and gives the status back. */
enum exit_status cli_fail(enum exit_status status, const char *format, ...) FG_PRINTF(2);

/* Is there a terminal to put a question on? */
bool cli_can_ask(void);
/* The question before what cannot be undone. */
enum exit_status cli_ask_to_go_on(void);
enum exit_status cli_fail_unconfirmed(const char *message);

/* Members of a JSON object, or "" and 0 where it has none. */
const char *text_at(const json_t *object, const char *key);
double number_at(const json_t *object, const char *key);
bool flag_at(const json_t *object, const char *key);

/* A JSON string of text that a user typed, whatever its encoding. */
json_t *json_of_text(const char *text);

#define JSON_EACH(item, array) for (struct json_cursor item = {array}; json_cursor_next(&(item));)

struct json_cursor {
    const json_t *array;
    json_t *value;
    size_t count; /* of the values so far, this one among them */
};

static inline bool json_cursor_next(struct json_cursor *cursor)
{
    cursor->value = json_array_get(cursor->array, cursor->count++);
    return cursor->value;
}
