/* Answers in gzip, for a client that has sent its request so. */
#pragma once

#include "api/transfers.h"

/* Each replaces its input. */
bool gzip_message(struct buffer *message, struct fg_error *error);
/* The head goes into the call's download with the file, and is left empty. */
bool gzip_download(struct call *call, struct buffer *head, struct fg_error *error);
