/* `flashgang --complete WORD...`, which the shell's completion calls. */
#pragma once

#include "cli.h"

/* Prints a line for each thing that the last word may become. With none, the shell offers files. */
enum exit_status complete_words(struct cli *cli, char **words);
