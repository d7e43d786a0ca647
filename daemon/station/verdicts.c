#include "station/verdicts.h"

#include "store/chips.h"

bool verdicts_is_outdated(struct db *db, const struct unit *verdict, const char *name)
{
    const uint64_t latest = name ? db_latest_unit_of_chip(db, name) : 0;

    return latest && latest != verdict->number;
}

static bool differ(const char *one, const char *other)
{
    return one && other && strcmp(one, other) != 0;
}

static bool has_chip_left(const struct unit *verdict, const struct unit *look)
{
    return differ(verdict->jedec_id, look->jedec_id) ||
           differ(verdict->unique_id, look->unique_id) ||
           (verdict->jedec_id && unit_failed_with(look, FG_NO_CHIP));
}

static bool does_pass_stand(struct db *db, const struct unit *verdict, const struct unit *look,
                            const struct last_chip *chip)
{
    LIST_EACH(name, &chip->names)
        if (verdicts_is_outdated(db, verdict, *name))
            return false;
    return chip->id_proves_chip ? text_equal(verdict->unique_id, look->unique_id)
                                : chip->is_proved_same;
}

void verdicts_review(struct live_socket *socket, struct db *db, const struct unit *look,
                     const struct last_chip *chip)
{
    AUTO(unit, verdict);

    if (socket_get_verdict(socket, &verdict) &&
        (verdict.state == STATE_PASSED ? !does_pass_stand(db, &verdict, look, chip)
                                       : has_chip_left(&verdict, look)))
        socket_drop_verdict(socket);
}
