/* What every command that makes a job does: pick sockets, confirm, submit, follow and report. */
#pragma once

#include "cli.h"

extern const struct option_spec job_options[];
/* Those of them that suit a command which only looks, and waits. */
extern const struct option_spec look_options[];
extern const struct option_spec confirm_options[];

/* Sets the job's `sockets` from the options, unless it has them and the options name none. */
enum exit_status job_choose_sockets(struct cli *cli, json_t *job);

/* Sets `layout` from the file that --layout names, if any. */
enum exit_status job_add_layout(struct cli *cli, json_t *body);

/* Runs the job to its end. `result` gets it if the station took it, and else any refusal. */
enum exit_status job_run(struct cli *cli, json_t *job, json_t **result);

/* Prints a job, writes its JUnit file, and gives the exit status that it stands for. */
enum exit_status job_report(struct cli *cli, const json_t *job);

/* Both of those. */
enum exit_status job_run_and_report(struct cli *cli, json_t *job);

/* The deadline that --timeout sets, or 0. */
enum exit_status job_deadline(const struct cli *cli, int64_t *deadline_ms);

/* clang-format off */
#define LAYOUT_OPTIONS \
    {"layout", "FILE", "a flashrom layout file, which names regions"}, \
    {"fmap", NULL, "or the regions of each chip's FMAP, or else of the image's", "fmap"}, \
    {"ifd", NULL, "or those of its Intel flash descriptor, likewise", "ifd"}, \
    {"fmap-file", "FILE", "or those of the FMAP in this file"}
/* clang-format on */

#define LEAVE_HELP "how a board is left: RUNNING, IN_RESET or OFF"
