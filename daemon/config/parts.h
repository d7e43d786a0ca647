/* The parts file: a [part NAME] section for each part that a user describes. */
#pragma once

#include "parts/part.h"

/* The caller frees `catalog->parts`, after a failure too. */
bool parts_parse(const char *text, struct fg_catalog *catalog, struct fg_error *error);
