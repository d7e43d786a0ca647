#include "chips/likeness.h"

static bool differ(const char *one, const char *other)
{
    return one && other && strcmp(one, other) != 0;
}

static bool share_a_serial(const struct chip_record *known, const struct chip_record *met)
{
    LIST_EACH(serial, &met->serials)
        if (texts_have(&known->serials, *serial))
            return true;
    return false;
}

enum likeness likeness_of(const struct chip_record *known, const struct chip_record *met,
                          const struct fit *fit)
{
    if (differ(known->jedec_id, met->jedec_id) || differ(known->factory_id, met->factory_id))
        return OTHER;
    if (met->is_id_unique || known->is_id_unique)
        return known->factory_id && met->factory_id ? SAME : OTHER;
    if (share_a_serial(known, met))
        return SAME;
    /* Whoever took a fingerprint has looked for serials too. */
    if ((known->serials.count && !known->may_lack_serials) ||
        (met->serials.count && known->marks.count) || fit->is_contradicted)
        return OTHER;
    /* A clone would need the ID, the same data, and the same wound. */
    return known->factory_id && met->factory_id && fit->has_data && fit->is_torn ? SAME : UNSURE;
}
