/* The tables of commands, printed. */
#pragma once

#include "cli.h"

/* What can be done with -p. */
enum exit_status print_desk_help(void);
/* Of one command, or with NULL of the whole client. */
enum exit_status print_help(const struct command *command);
/* Those that start so, or with NULL all of them under their titles. */
void print_commands(const char *first_word);
/* As JSON, from which tools/generate.py makes the man page. */
enum exit_status print_command_tables(void);
