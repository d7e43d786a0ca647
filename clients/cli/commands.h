/* The tables of all commands and options, from which the help, the manual and completion come. */
#pragma once

#include "cli.h"

#define DEFAULT_URL "http://127.0.0.1:8420"

struct command_group {
    const char *title;
    const struct command *commands;
};

/* Each list ends with a NULL. */
extern const struct command_group command_groups[];
extern const struct option_spec global_options[];

/* These two give NULL past the last. Without a command, the options are the global ones. */
const struct command *command_at(size_t index);
const struct option_spec *option_at(const struct command *command, size_t index);

const struct command *command_find(const char *name);
const struct option_spec *option_find(const struct command *command, const char *name);
/* Of the commands whose names have two words. */
struct texts command_second_words(const char *first);
