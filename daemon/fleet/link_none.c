/* The link of a build without libnats, whose configuration refuses [fleet]. */
#include "fleet/link.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
/* NOLINTBEGIN(misc-unused-parameters, readability-non-const-parameter) */

static bool refuse(struct fg_error *error)
{
    return fg_fail(error, FG_UNSUPPORTED, "this build has no libnats");
}

void link_prepare(void)
{
}

struct link *link_open(const struct fleet_config *config, const char *name,
                       struct link_listener listener, struct fg_error *error)
{
    refuse(error);
    return NULL;
}

void link_close(struct link *link)
{
}

void link_admit(struct link *link)
{
}

bool link_establish(struct link *link, struct fg_error *error)
{
    return refuse(error);
}

bool link_get(struct link *link, enum shelf shelf, const char *subject, struct entry *entry,
              struct fg_error *error)
{
    return refuse(error);
}

bool link_next(struct link *link, enum shelf shelf, const char *filter, struct entry *entry,
               struct fg_error *error)
{
    return refuse(error);
}

bool link_subjects(struct link *link, enum shelf shelf, struct texts *subjects,
                   struct fg_error *error)
{
    return refuse(error);
}

bool link_put(struct link *link, enum shelf shelf, const char *subject, const void *data,
              size_t length, uint64_t *version, struct fg_error *error)
{
    return refuse(error);
}

bool link_delete(struct link *link, enum shelf shelf, uint64_t version, struct fg_error *error)
{
    return refuse(error);
}

void link_nudge(struct link *link)
{
}
/* NOLINTEND(misc-unused-parameters, readability-non-const-parameter) */
