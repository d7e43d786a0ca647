#include "store/doubts.h"

#include "store/sql.h"

bool db_get_doubts(struct db *db, const char *chip, struct doubts *doubts)
{
    return SQL_RECORD(db, doubts, doubts, "SELECT record FROM doubts WHERE chip = ?", TEXT(chip));
}

void db_put_doubts(struct db *db, const char *chip, const struct doubts *doubts)
{
    if (doubts->blocks.count || doubts->registers || doubts->unseen || doubts->lifted)
        SQL(db, "REPLACE INTO doubts VALUES (?, ?)", TEXT(chip), RECORD(doubts, doubts));
    else
        SQL(db, "DELETE FROM doubts WHERE chip = ?", TEXT(chip));
}
