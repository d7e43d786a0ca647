/* flashgangd --detect: what could be a socket on this machine, as a configuration to start from. */
#pragma once

#include <stdio.h>

/* It opens no device. `root` stands before /dev, and is "" for this machine's own. */
void detect_print(const char *root, FILE *out);
