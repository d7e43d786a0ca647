/* From the words of a call to its command, its options and its station. */
#pragma once

#include "client.h"

/* `words` ends with NULL. `name` gets the command's words, which may be only the first of two. */
enum exit_status command_line_parse(struct cli *cli, char **words, struct buffer *name);
/* Even where the words cannot be parsed. */
bool command_line_has(char **words, const char *flag);
/* Any other word comes back as it is. */
const char *option_long_form(const char *word);

const char *url_of_options(const struct cli *cli);
/* The login borrows from `*token`, which the caller frees. */
enum exit_status login_of_options(const struct cli *cli, struct login *login, char **token);
