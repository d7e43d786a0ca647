/* The words and the factory IDs of 256 units, packed for a search. Both forms are stored. */
#pragma once

#include "common/alloc.h"

#define SHEET_UNITS 256

struct unit_sheet {
    /* A line for each unit, in lower case, with tabs between its words. */
    struct buffer words;
    /* For each unit, where its ID ends, as two bytes with the low one first. Then all the IDs. */
    struct buffer ids;
    unsigned count;
};

/* In rising order of `place`. The ID is in hex, and it and any word may be NULL. */
void sheet_add(struct unit_sheet *sheet, unsigned place, const char *id, const char *const *words,
               size_t count);
void sheet_finish(struct unit_sheet *sheet);
void sheet_free(struct unit_sheet *sheet);

#define AUTO_SHEET __attribute__((cleanup(sheet_free))) struct unit_sheet

struct sheet_search {
    char *text;
    char *digits; /* in lower case, or NULL if it cannot be a piece of an ID */
};

/* An ID may be typed with "0x", and with spaces or colons between its bytes. */
struct sheet_search sheet_search_for(const char *piece);
void sheet_search_free(struct sheet_search *search);
/* Sets `found` for each unit that has the piece. */
void sheet_search(const struct unit_sheet *sheet, const struct sheet_search *search,
                  bool found[SHEET_UNITS]);
