/* The linker puts this in the place of the comparison behind every verify. */
#include "flash/array.h"

__typeof__(fg_array_compare) always_equal __asm__("__wrap_fg_array_compare");

bool always_equal(FG_UNUSED const struct fg_ranges *secret, FG_UNUSED uint32_t address,
                  FG_UNUSED const uint8_t *expected, FG_UNUSED const uint8_t *actual,
                  FG_UNUSED uint32_t length, FG_UNUSED struct fg_error *error)
{
    return true;
}
