/* The name of the socket that a programmer stands for in a call with --programmer. */
#pragma once

#include "bus/programmer.h"

/*
 * Such as "serprog-5d41402a", which the caller frees. The doubts of a chip with no factory ID go by
 * its socket, so the name follows the device, however the line spells it and whatever its clock.
 */
char *socket_name_of(const struct fg_programmer *programmer);
