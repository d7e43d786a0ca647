/* Quantities as they are typed in INI files. */
#pragma once

#include "base/error.h"

/* "30000000" or "30 MHz". */
bool parse_hz(const char *text, uint32_t *hz, struct fg_error *error);
/* "3.3" or "3.3 V". */
bool parse_volts(const char *text, uint16_t *mv, struct fg_error *error);
/* As fg_parse_number reads it. */
bool parse_count(const char *text, uint32_t min, uint32_t max, uint32_t *count,
                 struct fg_error *error);
bool parse_yes(const char *text, bool *is_yes, struct fg_error *error);
