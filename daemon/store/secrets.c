#include "store/secrets.h"

#include "store/sql.h"

struct fg_ranges db_secret_ranges(struct db *db, const char *chip, bool only_lost)
{
    QUERY(rows, db,
          "SELECT start, length FROM secrets WHERE chip = ? AND is_lost >= ? ORDER BY start",
          TEXT(chip), NUMBER(only_lost));
    struct fg_ranges set = {0};

    while (query_next(&rows)) {
        const struct fg_range range = {(uint32_t)query_number(&rows, 0),
                                       (uint32_t)query_number(&rows, 1)};
        struct fg_range *last = &set.items[FG_MAX_RANGES - 1];

        if (!fg_ranges_add(&set, range))
            last->length = fg_range_end(range) - last->start;
    }
    return set;
}

void db_add_secret(struct db *db, const char *chip, struct fg_range range)
{
    SQL(db, "INSERT OR IGNORE INTO secrets VALUES (?, ?, ?, 0)", TEXT(chip), NUMBER(range.start),
        NUMBER(range.length));
}

void db_set_secret_lost(struct db *db, const char *chip, struct fg_range range, bool is_lost)
{
    SQL(db, "UPDATE secrets SET is_lost = ? WHERE chip = ? AND start < ? AND start + length > ?",
        NUMBER(is_lost), TEXT(chip), NUMBER(fg_range_end(range)), NUMBER(range.start));
}
