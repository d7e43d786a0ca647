#include "access/audit.h"

#include "common/log.h"
#include "common/times.h"
#include "store/access.h"

#define MOST_ENTRIES 100000

void audit_add(struct store *store, struct audit_entry *entry, enum fg_reason outcome)
{
    WRITING(db, store);
    struct fg_error error;

    entry->time = wall_ms();
    entry->outcome = (char *)fg_reason_name(outcome);
    db_add_audit_entry(db, entry, MOST_ENTRIES);
    if (!db_commit(db, &error))
        log_line(LOG_ERR, "not in the audit log: %s by %s from %s, %s: %s", entry->method,
                 text_or(entry->actor, "nobody"), entry->address, entry->outcome, error.message);
}
