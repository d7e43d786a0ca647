#include "station/repeats.h"

#include "store/images.h"
#include "store/leases.h"
#include "store/recipes.h"
#include "unit/region_maps.h"
#include "unit/step_ranges.h"

struct likening {
    const struct supplies *supplies;
    const struct job *first;
    struct fg_layout layout; /* the request's */
};

static bool is_same_part(const struct fg_catalog *catalog, const char *asked, const char *first)
{
    struct fg_error ignored;
    const struct fg_part *part = asked ? fg_part_find(catalog, asked, &ignored) : NULL;

    return text_equal(asked, first) || (part && text_equal(part->name, first));
}

static bool has_all(const struct texts *texts, const struct texts *wanted)
{
    LIST_EACH(text, wanted)
        if (!texts_have(texts, *text))
            return false;
    return true;
}

static bool is_same_set(const struct texts *one, const struct texts *other)
{
    return has_all(one, other) && has_all(other, one);
}

static bool is_same_match(const struct fg_catalog *catalog, const struct job *request,
                          const struct job *first)
{
    const struct socket_match *match = request->match ? request->match : &(struct socket_match){0};
    const char *part = text_or(match->part, first->fleet ? first->part : NULL);

    return first->match && !request->sockets.count && !request->lease &&
           FG_MAX(match->count, 1) == FG_MAX(first->match->count, 1) &&
           is_same_set(&match->tags, &first->match->tags) &&
           is_same_part(catalog, part, first->match->part);
}

/* A pipeline that is run again has a new lease, which may hold the same socket. */
static bool is_same_lease(struct store *store, const char *id, const struct job *first)
{
    READING(db, store);
    AUTO(lease, lease);

    return text_equal(id, first->lease) ||
           (db_get_lease(db, id, &lease) && lease.state == LEASE_HELD &&
            is_same_set(&(struct texts){&lease.socket, 1}, &first->sockets));
}

static bool has_same_sockets(const struct supplies *supplies, const struct job *request,
                             const struct job *first)
{
    if (request->match || request->fleet)
        return is_same_match(supplies->catalog, request, first);
    if (request->lease && !request->sockets.count)
        return is_same_lease(supplies->store, request->lease, first);
    return is_same_set(&request->sockets, &first->sockets);
}

/*
 * Whether the first job had the revision that was the latest in its time. A job of the fleet has
 * the time at which it was taken, which may be days after it was sent, so there it cannot be told.
 */
static bool ran_the_latest(struct store *store, const struct job *first)
{
    READING(db, store);
    AUTO(recipe, next);

    return first->fleet || !db_recipe_after(db, first->recipe, first->recipe_revision, &next) ||
           next.create_time >= first->create_time;
}

/* The format that the image had in the first job's time, or else `fallback`. */
static enum format format_back_then(const struct likening *comparison, const char *id,
                                    enum format fallback)
{
    READING(db, comparison->supplies->store);
    AUTO(image, image);

    return db_get_image(db, id, &image) && image.create_time <= comparison->first->create_time
               ? image.format
               : fallback;
}

/* Leaves one spelling of what has two. */
static void spell_out(struct image_step *step)
{
    if (step->rest == REST_KEEP)
        step->rest = rest_absent;
    if (step->images.count)
        return;
    *LIST_ADD(&step->images) =
        (struct placement){FG_STEAL(step->image), TAKE(step->offset), TAKE(step->base),
                           TAKE(step->format), .bit_order = TAKE(step->bit_order)};
}

static bool pin_formats(const struct likening *comparison, struct image_step *step,
                        struct image_step *first)
{
    if (!first)
        return false;
    spell_out(step);
    spell_out(first);
    if (step->images.count != first->images.count)
        return false;
    for (size_t i = 0; i < step->images.count; i++) {
        struct placement *placement = &step->images.items[i];

        if (!placement->format)
            placement->format =
                format_back_then(comparison, placement->image, first->images.items[i].format);
        placement->format = format_in_place(placement->format);
    }
    return true;
}

/* Rewrites a step as intake does, but without its images and pools. False if it cannot be alike. */
static bool resolve(const struct likening *comparison, struct step *step, struct step *first)
{
    const bool is_per_chip = comparison->first->fmap || comparison->first->ifd;
    struct fg_error ignored;

    return (!image_step_of(step) ||
            pin_formats(comparison, image_step_of(step), image_step_of(first))) &&
           step_resolve_regions(is_per_chip ? NULL : &comparison->layout, step, &ignored);
}

static bool is_same_step(const struct likening *comparison, const struct job *request, size_t index)
{
    AUTO(step, asked);
    AUTO(step, first);

    if (index >= request->steps.count || index >= comparison->first->steps.count)
        return false;
    model_copy(step_type(), &asked, &request->steps.items[index]);
    model_copy(step_type(), &first, &comparison->first->steps.items[index]);
    return resolve(comparison, &asked, &first) && model_equal(step_type(), &asked, &first);
}

/* Each of these gives the first field that differs, which the caller frees, or NULL. */
static char *compare_steps(const struct supplies *supplies, const struct job *request,
                           const struct job *first)
{
    struct likening comparison = {supplies, first};
    struct fg_error ignored;
    char *field = NULL;

    if (request->fmap != first->fmap || request->ifd != first->ifd ||
        !maps_layout_of_job(supplies->library, request, &comparison.layout, &ignored))
        field = xstrdup("layout");
    for (size_t i = 0; !field && i < FG_MAX(request->steps.count, first->steps.count); i++)
        if (!is_same_step(&comparison, request, i))
            field = xprintf("steps[%zu]", i);
    fg_layout_free(&comparison.layout);
    return field;
}

static char *compare_jobs(const struct supplies *supplies, const struct job *request,
                          const struct job *first)
{
    if (request->dry_run != first->dry_run)
        return xstrdup("dryRun");
    if (!text_equal(request->recipe, first->recipe) ||
        (request->recipe && (request->steps.count || request->part || request->layout ||
                             request->fmap || request->ifd || request->fmap_file)))
        return xstrdup("recipe");
    if (request->recipe_revision ? request->recipe_revision != first->recipe_revision
                                 : request->recipe && !ran_the_latest(supplies->store, first))
        return xstrdup("recipeRevision");
    if (!request->recipe && !is_same_part(supplies->catalog, request->part, first->part))
        return xstrdup("part");
    if ((request->leave || !request->recipe) &&
        FG_MAX(request->leave, BOARD_RUNNING) != FG_MAX(first->leave, BOARD_RUNNING))
        return xstrdup("leave");
    if (!has_same_sockets(supplies, request, first))
        return xstrdup("sockets");
    return request->recipe ? NULL : compare_steps(supplies, request, first);
}

static bool refuse(const char *request_id, const char *kind, const char *id, const char *field,
                   struct fg_error *error)
{
    return fg_fail(error, FG_ALREADY_EXISTS,
                   "the requestId \"%s\" belongs to %s %s, and this request differs in %s: give "
                   "it a new requestId",
                   request_id, kind, id, field);
}

bool repeats_check_job(const struct supplies *supplies, const struct job *request,
                       const struct job *first, struct fg_error *error)
{
    FG_AUTO_FREE char *field = compare_jobs(supplies, request, first);

    return !field || refuse(request->request_id, "job", first->id, field, error);
}

static const char *compare_leases(const struct fg_catalog *catalog, const struct lease *request,
                                  const struct lease *first)
{
    /* A lease that is held names the socket that it was given, whether or not it asked for it. */
    if ((request->socket || first->state != LEASE_HELD) &&
        !text_equal(request->socket, first->socket))
        return "socket";
    if (!is_same_part(catalog, request->part, first->part))
        return "part";
    if (!is_same_set(&request->tags, &first->tags))
        return "tags";
    if (request->allow_serprog != first->allow_serprog)
        return "allowSerprog";
    return request->ttl_seconds != first->ttl_seconds ? "ttlSeconds" : NULL;
}

bool repeats_check_lease(const struct fg_catalog *catalog, const struct lease *request,
                         const struct lease *first, struct fg_error *error)
{
    const char *field = compare_leases(catalog, request, first);

    return !field || refuse(request->request_id, "lease", first->id, field, error);
}
