#include "state_folder.h"

#include "common/times.h"

#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <sys/file.h>
#include <sys/stat.h>

#define LOCK_NAME "call.lock"
#define POLL_US 20000

/* A relative path would give each working folder a ledger of its own, so it counts as none. */
static const char *absolute(const char *path)
{
    return path && path[0] == '/' ? path : NULL;
}

static char *find_path(void)
{
    const char *state = absolute(getenv("XDG_STATE_HOME"));
    const char *home = absolute(getenv("HOME"));
    const struct passwd *user = state || home ? NULL : getpwuid(geteuid());

    if (state)
        return xprintf("%s/flashgang", state);
    if (user)
        home = absolute(user->pw_dir);
    return home ? xprintf("%s/.local/state/flashgang", home) : NULL;
}

static bool make_folders(const char *path)
{
    FG_AUTO_FREE char *copy = xprintf("%s/", path);

    for (char *slash = copy; (slash = strchr(slash + 1, '/')); *slash = '/') {
        *slash = '\0';
        if (access(copy, F_OK) < 0 && mkdir(copy, S_IRWXU) < 0 && errno != EEXIST)
            return false;
    }
    return true;
}

static enum exit_status fail_with_errno(const struct state_folder *folder)
{
    return cli_fail(EXIT_NO_DAEMON, "cannot use the state folder %s: %s", folder->path,
                    strerror(errno));
}

/* Its mode is all that keeps other users from the daemon's socket, and from the chips' contents. */
static enum exit_status open_privately(struct state_folder *folder)
{
    struct stat info;

    if (make_folders(folder->path))
        folder->fd = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder->fd < 0 || fstat(folder->fd, &info) < 0)
        return fail_with_errno(folder);
    if (info.st_uid != geteuid())
        return cli_fail(EXIT_NO_DAEMON,
                        "the state folder %s is another user's: run as that user, or set "
                        "XDG_STATE_HOME to a folder of your own",
                        folder->path);
    if ((info.st_mode & ACCESSPERMS) != S_IRWXU && fchmod(folder->fd, S_IRWXU) < 0)
        return fail_with_errno(folder);
    folder->lock_fd =
        openat(folder->fd, LOCK_NAME, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
    return folder->lock_fd < 0 ? fail_with_errno(folder) : EXIT_PASSED;
}

static enum exit_status await_turn(const struct state_folder *folder, int64_t deadline_ms)
{
    for (bool has_said = false; flock(folder->lock_fd, LOCK_EX | LOCK_NB) < 0; has_said = true) {
        if (errno != EWOULDBLOCK)
            return fail_with_errno(folder);
        if (!has_said)
            cli_fail(EXIT_PASSED, "waiting for another call that is using %s", folder->path);
        if (deadline_ms && monotonic_ms() >= deadline_ms)
            return cli_fail(EXIT_REFUSED, "gave up waiting for the other call");
        usleep(POLL_US);
    }
    return EXIT_PASSED;
}

enum exit_status state_folder_take(struct state_folder *folder, int64_t deadline_ms)
{
    enum exit_status status;

    *folder = (struct state_folder){find_path(), -1, -1};
    if (!folder->path)
        return cli_fail(EXIT_NO_DAEMON, "there is no home to keep a store in: set XDG_STATE_HOME");
    status = open_privately(folder);
    return status ? status : await_turn(folder, deadline_ms);
}

void state_folder_close(struct state_folder *folder)
{
    fg_cleanup_close(&folder->lock_fd);
    fg_cleanup_close(&folder->fd);
    free(folder->path);
}
