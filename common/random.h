#pragma once

#include "base/util.h"

void random_bytes(void *bytes, size_t length);
char *random_hex(size_t byte_count);
