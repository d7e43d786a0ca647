/* A programmer that speaks serprog, version 1. */
#pragma once

#include "bus/programmer.h"
#include "bus/stream.h"

/* As the kind's `open`. It takes over the stream, on failure too. */
struct fg_wired_bus *fg_serprog_open(struct fg_stream *stream,
                                     const struct fg_programmer *programmer,
                                     const struct fg_programmer_config *config,
                                     struct fg_error *error);
