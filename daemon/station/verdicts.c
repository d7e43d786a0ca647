#include "station/verdicts.h"

#include "store/chips.h"
#include "store/jobs.h"

bool verdicts_is_outdated(struct db *db, const struct unit *verdict, const char *name)
{
    const uint64_t latest = name ? db_latest_unit_of_chip(db, name) : 0;

    return latest && latest != verdict->number;
}

static bool has_chip_left(const struct unit *verdict, const struct unit *look)
{
    const struct chip_record known = {verdict->jedec_id, verdict->unique_id};
    const struct chip_record met = {look->jedec_id, look->unique_id};

    return likeness_of(&known, &met, &(struct fit){0}) == OTHER ||
           (verdict->jedec_id && unit_failed_with(look, FG_NO_CHIP));
}

static bool does_pass_stand(struct db *db, const struct unit *verdict, const struct last_chip *chip)
{
    LIST_EACH(name, &chip->names)
        if (verdicts_is_outdated(db, verdict, *name))
            return false;
    return chip->has_stayed;
}

void verdicts_show(struct live_socket *socket, struct db *db, const struct unit *unit,
                   const struct last_chip *chip)
{
    AUTO(unit, verdict);

    if (unit->state == STATE_PASSED && db_get_unit(db, unit->standing_failure, &verdict)) {
        socket_show_beside(socket, &verdict, unit);
        return;
    }
    if (!unit_gives_verdict(unit) && socket_get_verdict(socket, &verdict) &&
        (verdict.state == STATE_PASSED ? !does_pass_stand(db, &verdict, chip)
                                       : has_chip_left(&verdict, unit)))
        socket_drop_verdict(socket);
    socket_show_unit(socket, unit);
}
