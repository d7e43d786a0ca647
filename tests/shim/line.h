/*
 * GPIO lines as the kernel gives them, under the faces gpiod1.c and gpiod2.c. A chip is a folder:
 *
 *   M          line M: a word for what it is wired to, then the socket's bus and file
 *   NAME       a link to M, which gives the line that name
 *   M.level    an output's level. Each change is also added to the shim's file `outputs`.
 *              Of a chip select, only the level that it is claimed with
 *   M.drain    is made when the line is claimed as an open drain
 *   M.gate     if this FIFO is there, the program waits for a byte from it after each change
 *   M.edges    an input's history, which a test adds to
 *   M.polled   if it is there, the line has no interrupt, and so gives no edges
 *
 * An input whose M is removed is dead until it is claimed anew, as one whose chip was unplugged.
 * What fails sets errno as the kernel does.
 */
#pragma once

#include "base/util.h"

enum line_use { LINE_UNCLAIMED, LINE_OUTPUT, LINE_OPEN_DRAIN, LINE_INPUT, LINE_INPUT_WITH_EDGES };

/* As in M.edges. Edges count from their time on, so a test can lay out a bounce in advance. */
struct edge {
    uint64_t time_ns;
    uint64_t level;
};

struct line;

/* The offset of the chip's line of that name, or -1. */
int line_find(const char *chip, const char *name);
struct line *line_open(const char *chip, unsigned offset);
void line_close(struct line *line);

/* `level` is an output's first. */
bool line_claim(struct line *line, enum line_use use, bool level);
bool line_set(struct line *line, bool level);
/* 0, 1, or -1 on failure. */
int line_get(const struct line *line);
bool line_has_edge(const struct line *line);
bool line_take_edge(struct line *line, struct edge *edge);
