/* In a build without libftdi1. */
#include "bus/programmer.h"

const struct fg_programmer_kind fg_programmer_ft2232 = {"ft2232_spi", .lacks = "libftdi1"};
