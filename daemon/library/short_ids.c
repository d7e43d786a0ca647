#include "library/short_ids.h"

#include "base/text.h"
#include "image/image.h"
#include "store/images.h"

/* Fewer digits are too likely to be a slip that happens to match. */
#define FEWEST_DIGITS 8

bool image_id_complete(struct store *store, char **id, struct fg_error *error)
{
    const size_t length = *id ? strlen(*id) : 0;
    AUTO_TEXTS found = {0};

    if (length < FEWEST_DIGITS || length >= FG_SHA256_TEXT || (*id)[strspn(*id, FG_HEX_DIGITS)])
        return true;

    READING(db, store);
    found = db_images_starting(db, *id);
    if (found.count > 1)
        return fg_fail(error, FG_INVALID_ARGUMENT,
                       "%s starts the IDs of several images: give more of it, as in %.20s or %.20s",
                       *id, found.items[0], found.items[1]);
    if (found.count)
        text_replace(id, xstrdup(found.items[0]));
    return db_check(db, error);
}

static bool complete_step(struct store *store, struct image_step *step, struct fg_error *error)
{
    if (!step)
        return true;
    LIST_EACH(placement, &step->images)
        if (!image_id_complete(store, &placement->image, error))
            return false;
    return image_id_complete(store, &step->image, error);
}

bool image_ids_complete(struct store *store, struct step *steps, size_t count, char **fmap_file,
                        struct fg_error *error)
{
    for (size_t i = 0; i < count; i++)
        if (!complete_step(store, steps[i].write, error) ||
            !complete_step(store, steps[i].verify, error) ||
            !complete_step(store, steps[i].compare, error))
            return fg_fail_in(error, "steps[%zu]", i);
    return image_id_complete(store, fmap_file, error);
}
