/* Refusals of a call that is mistyped, each with the nearest thing that is right. */
#pragma once

#include "cli.h"

/* `next` is the word that follows, or NULL. */
enum exit_status refuse_command(const char *words, const char *next);
/* `typed` has its dashes. `command` is NULL if none has been named yet. */
enum exit_status refuse_option(const struct command *command, const char *typed);
/* For no command at all, as NULL, or for only the first of its two words. */
enum exit_status refuse_unfinished(const char *first);
/* For too few or too many. */
enum exit_status refuse_arguments(const struct cli *cli);
