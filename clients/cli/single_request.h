/* Commands that are one request: the options are its fields, and the first argument its name. */
#pragma once

#include "cli.h"

/* Uses the command's `verb`, `subject` (the route) and `print`. */
enum exit_status run_request(struct cli *cli);
/* The same with other fields. */
enum exit_status run_request_with(struct cli *cli, json_t *fields);
/* Saves the answer to the file that the second argument names. */
enum exit_status run_download(struct cli *cli);
/* As JSON, or with the command's `print`. */
enum exit_status print_answer(const struct cli *cli, json_t *answer);

#define PAGE_OPTIONS                                                                               \
    {"limit", "COUNT", "how many to show; 20 by default", "pageSize"},                             \
    {                                                                                              \
        "page", "TOKEN", "go on from an earlier list", "pageToken"                                 \
    }
