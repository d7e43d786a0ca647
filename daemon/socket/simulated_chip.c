#include "socket/simulated_chip.h"

#include "common/random.h"
#include "store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>

static int open_file(const char *path, mode_t mode, struct fg_error *error)
{
    const int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, mode);

    if (fd < 0)
        fg_error_set(error, FG_STORAGE_ERROR, "cannot open %s: %s", path, strerror(errno));
    return fd;
}

static bool insert_new(struct fg_sim *sim, const char *part, struct fg_error *error)
{
    uint64_t seed;

    random_bytes(&seed, sizeof(seed));
    return fg_sim_insert(sim, part, seed, 0, error);
}

/* A dummy programmer's image is the chip's array itself. One that is absent or empty is a new chip.
 */
static bool use_image(struct fg_sim *sim, const struct socket_config *socket,
                      struct fg_error *error)
{
    const char *path = socket->programmer.dev;
    FG_AUTO_CLOSE int fd = open_file(path, 0666, error);
    struct stat info;

    if (fd < 0)
        return false;
    if (fstat(fd, &info) < 0 || !S_ISREG(info.st_mode))
        return fg_fail(error, FG_STORAGE_ERROR, "the image %s is not a file", path);
    if ((!info.st_size || strcmp(fg_sim_part(sim), socket->simulate) != 0) &&
        !insert_new(sim, socket->simulate, error))
        return false;
    if (info.st_size && info.st_size != fg_sim_size(sim))
        return fg_fail(error, FG_STORAGE_ERROR,
                       "the image %s has %jd bytes, but stands for all %" PRIu32
                       " of the %s: name a file of that size, or a new one",
                       path, (intmax_t)info.st_size, fg_sim_size(sim), socket->simulate);
    return fg_sim_keep_array_in(sim, fd, !info.st_size, error) || fg_fail_in(error, "%s", path);
}

/* The chip in the file stays, unless the configuration has changed to another part. */
struct fg_sim *simulated_chip_open(struct store *store, const struct socket_config *socket,
                                   struct fg_error *error)
{
    FG_AUTO_FREE char *folder = store_path(store, "simulated");
    FG_AUTO_FREE char *path = xprintf("%s/%s.%s", folder, socket->name, socket->simulate);
    const int fd = folder_make(folder, error) ? open_file(path, 0600, error) : -1;
    struct fg_sim *sim;

    if (fd < 0)
        return NULL;
    sim = fg_sim_open(fd, error);
    if (!sim || !(*fg_sim_part(sim) || insert_new(sim, socket->simulate, error))) {
        fg_error_prefix(error, "%s", path);
    } else if (!*socket->programmer.dev || use_image(sim, socket, error)) {
        fg_sim_restart(sim);
        return sim;
    }
    fg_sim_close(sim);
    return NULL;
}
