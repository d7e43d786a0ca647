/* From options to the steps of a job. Each function returns NULL once it has printed a failure. */
#pragma once

#include "cli.h"

/* The ranges of an option that may repeat: START+LENGTH, START-END, or a region's name. */
json_t *ranges_of_option(const struct cli *cli, const char *name);

/* The step's own options, and its ranges from --range, --region, --offset and --length. */
json_t *step_of_options(const struct cli *cli);

/* A write or verify of the files among the arguments, from `first` on, and what follows it. */
enum exit_status steps_of_files(struct cli *cli, const char *kind, size_t first, json_t **steps);

#define RANGE_HELP "START+LENGTH (0+64K), or START-END (0x0-0xFFFF)"
#define FORCE_ERASE_HELP "erase each block first, however it reads: for salvaged chips"
#define BIT_ORDER_HELP "LSB_FIRST reverses the bits of each byte, and MSB_FIRST leaves them"

/* clang-format off */
#define BOOT_OPTIONS \
    {"expect", "TEXT", "the board has booted once its console prints this", "expect"}, \
    {"reject", "TEXT", "it has failed once its console prints this", "reject"}, \
    {"boot-timeout", "SECONDS", "for it to come up; 30 by default", "timeoutSeconds"}
/* clang-format on */

extern const struct option_spec image_options[];
extern const struct option_spec write_options[];
