#include "unit/held_otp.h"

#include "flash/otp.h"
#include "serials/finder.h"
#include "store/serials.h"

static struct texts list_places(struct store *store)
{
    READING(db, store);

    return db_list_otp_places(db);
}

static bool look_up(struct held_otp *held, struct store *store, const struct sighting *seen,
                    bool is_blank, struct fg_error *error)
{
    READING(db, store);
    AUTO(list_serials_response, lines);

    if (is_blank && !held->missing)
        held->missing = db_serial_written_at(db, seen->unique_id, seen->place);
    if (!is_blank && finder_find(db, seen, &lines))
        texts_add(&held->serials, lines.serials.items[0].hex);
    return db_check(db, error);
}

bool held_otp_read(struct held_otp *held, struct store *store, const struct unit *unit,
                   struct fg_chip *chip, struct fg_error *error)
{
    const struct fg_otp_layout *layout = &chip->part.otp;
    struct fg_otp_register otp = {0};
    unsigned long last_read = 0;

    if (!layout->has_lock_bit)
        return true;
    AUTO_TEXTS places = list_places(store);
    LIST_EACH(place, &places) {
        char *plus;
        const unsigned long number = strtoul(*place + strlen("otp"), &plus, 10);
        const uint32_t offset = (uint32_t)strtoul(plus, NULL, 10);

        if (number > layout->registers || offset >= layout->register_size)
            continue;
        if (number != last_read && !fg_otp_read(chip, (unsigned)number, &otp, error))
            return false;
        last_read = number;
        if (!look_up(held, store,
                     &(struct sighting){*place, otp.bytes + offset, otp.size - offset, NULL,
                                        unit->unique_id},
                     fg_bytes_are(otp.bytes, otp.size, 0xFF), error))
            return false;
    }
    return true;
}

void held_otp_free(struct held_otp *held)
{
    texts_free(&held->serials);
    text_replace(&held->missing, NULL);
}
