/* With -p there is no configuration and no JSON, so advice must name the client's options. */
#pragma once

#include <jansson.h>

/* Returns a new text. */
char *desk_words(const char *message);
/* Does so in place, for every message and warning in an answer. Takes NULL too. */
void desk_words_apply(json_t *answer);
