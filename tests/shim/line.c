#include "line.h"

#include "shim.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <pthread.h>
#include <sys/file.h>
#include <sys/stat.h>

#define MAX_CHIP_SELECTS 64

struct line {
    char path[PATH_MAX];
    char wired_to[16];
    unsigned bus;
    struct fg_sim *sim;
    enum line_use use;
    int fd;
    int level_fd;
    int edges_fd;
    int gate_fd;
    _Atomic int level;
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static struct line *chip_selects[MAX_CHIP_SELECTS];
static _Atomic bool has_chip_selects;

static void replace_chip_select(const struct line *old, struct line *line)
{
    size_t at = 0;

    pthread_mutex_lock(&mutex);
    while (at < MAX_CHIP_SELECTS && chip_selects[at] != old)
        at++;
    if (at < MAX_CHIP_SELECTS)
        chip_selects[at] = line;
    has_chip_selects |= line != NULL;
    pthread_mutex_unlock(&mutex);
}

size_t shim_selected_chips(unsigned bus, struct fg_sim **chips, size_t room)
{
    size_t count = 0;

    if (!has_chip_selects)
        return 0;
    pthread_mutex_lock(&mutex);
    for (size_t i = 0; i < MAX_CHIP_SELECTS && count < room; i++)
        if (chip_selects[i] && chip_selects[i]->bus == bus && !chip_selects[i]->level)
            chips[count++] = chip_selects[i]->sim;
    pthread_mutex_unlock(&mutex);
    return count;
}

static bool fail(int number)
{
    errno = number;
    return false;
}

/* A search of /dev for chips finds the shim's, and never the machine's own. */
int glob64(const char *pattern, int flags, int (*errfunc)(const char *, int), glob64_t *pglob)
{
    __typeof__(&glob64) real = (__typeof__(&glob64))dlsym(RTLD_NEXT, "glob64");
    char moved[PATH_MAX];

    if (strcmp(pattern, "/dev/gpiochip*") != 0)
        return real(pattern, flags, errfunc, pglob);
    snprintf(moved, sizeof(moved), "%s/gpiochip*", shim_folder());
    return real(moved, flags, errfunc, pglob);
}

int line_find(const char *chip, const char *name)
{
    char path[PATH_MAX];
    char offset[16] = "";

    snprintf(path, sizeof(path), "%s/%s", chip, name);
    return readlink(path, offset, sizeof(offset) - 1) < 0 ? -1 : (int)strtol(offset, NULL, 10);
}

struct line *line_open(const char *chip, unsigned offset)
{
    struct line *line = calloc(1, sizeof(*line));
    char text[PATH_MAX] = "";
    char *rest = text;
    struct fg_error error;

    snprintf(line->path, sizeof(line->path), "%s/%u", chip, offset);
    line->level_fd = line->edges_fd = line->gate_fd = -1;
    line->fd = open(line->path, O_RDONLY | O_CLOEXEC);
    if (line->fd < 0 || read(line->fd, text, sizeof(text) - 1) < 0) {
        line_close(line);
        errno = EINVAL;
        return NULL;
    }
    snprintf(line->wired_to, sizeof(line->wired_to), "%s", strsep(&rest, " "));
    if (rest) {
        line->bus = (unsigned)strtoul(rest, &rest, 10);
        line->sim = fg_sim_open(open(rest + 1, O_RDWR | O_CLOEXEC), &error);
    }
    return line;
}

void line_close(struct line *line)
{
    if (!line)
        return;
    replace_chip_select(line, NULL);
    fg_sim_close(line->sim);
    fg_cleanup_close(&line->fd);
    fg_cleanup_close(&line->level_fd);
    fg_cleanup_close(&line->edges_fd);
    fg_cleanup_close(&line->gate_fd);
    free(line);
}

static int open_beside(const struct line *line, const char *suffix, int flags)
{
    char path[PATH_MAX + 8];

    snprintf(path, sizeof(path), "%s.%s", line->path, suffix);
    return open(path, flags | O_CLOEXEC, 0600);
}

bool line_claim(struct line *line, enum line_use use, bool level)
{
    FG_AUTO_CLOSE int polled = open_beside(line, "polled", O_RDONLY);
    struct edge past;

    if (use == LINE_INPUT_WITH_EDGES && polled >= 0)
        return fail(ENXIO);
    if (line->use || flock(line->fd, LOCK_EX | LOCK_NB) < 0)
        return fail(EBUSY);
    if (use == LINE_OPEN_DRAIN)
        close(open_beside(line, "drain", O_WRONLY | O_CREAT));
    line->use = use == LINE_OPEN_DRAIN ? LINE_OUTPUT : use;
    if (line->use == LINE_OUTPUT) {
        line->level_fd = open_beside(line, "level", O_RDWR | O_CREAT);
        line_set(line, level);
        line->gate_fd = open_beside(line, "gate", O_RDWR);
        if (strcmp(line->wired_to, "cs") == 0) {
            replace_chip_select(NULL, line);
            return pwrite(line->level_fd, level ? "1" : "0", 1, 0) == 1;
        }
    } else {
        line->edges_fd = open_beside(line, "edges", O_RDONLY | O_CREAT);
        if (line->edges_fd < 0)
            return false;
        while (line_take_edge(line, &past))
            continue;
    }
    return true;
}

static void log_output(const struct line *line)
{
    char path[PATH_MAX];
    FG_AUTO_CLOSE int fd = -1;

    snprintf(path, sizeof(path), "%s/outputs", shim_folder());
    fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    dprintf(fd, "%s=%d\n", line->wired_to, line->level);
}

static bool pass_gate(const struct line *line)
{
    char leave;

    return line->gate_fd < 0 || read(line->gate_fd, &leave, 1) == 1;
}

bool line_set(struct line *line, bool level)
{
    const bool changes = line->level != level;

    if (line->use != LINE_OUTPUT)
        return fail(EPERM);
    line->level = level;
    if (strcmp(line->wired_to, "cs") == 0)
        return true;
    log_output(line);
    if (strcmp(line->wired_to, "power") == 0)
        fg_sim_set_power(line->sim, level, shim_now_ns());
    else if (strcmp(line->wired_to, "wp") == 0)
        fg_sim_set_wp(line->sim, !level);
    else if (strcmp(line->wired_to, "hold") == 0)
        fg_sim_set_hold(line->sim, !level);
    return pwrite(line->level_fd, level ? "1" : "0", 1, 0) == 1 && (!changes || pass_gate(line));
}

static bool edge_at(const struct line *line, off_t at, struct edge *edge)
{
    return pread(line->edges_fd, edge, sizeof(*edge), at) == sizeof(*edge) &&
           edge->time_ns <= shim_now_ns();
}

/* With no edge yet, a pull-up holds an input high. */
int line_get(const struct line *line)
{
    const off_t size = sizeof(struct edge);
    struct stat file;
    struct edge edge;

    if (!line->use)
        return fail(EPERM), -1;
    if (line->use == LINE_OUTPUT)
        return line->level;
    if (fstat(line->fd, &file) < 0 || !file.st_nlink)
        return fail(ENODEV), -1;
    if (fstat(line->edges_fd, &file) < 0)
        return -1;
    for (off_t count = file.st_size / size; count; count--)
        if (edge_at(line, (count - 1) * size, &edge))
            return (int)edge.level;
    return 1;
}

static bool next_edge(const struct line *line, struct edge *edge)
{
    return line->use == LINE_INPUT_WITH_EDGES &&
           edge_at(line, lseek(line->edges_fd, 0, SEEK_CUR), edge);
}

bool line_has_edge(const struct line *line)
{
    return next_edge(line, &(struct edge){0});
}

bool line_take_edge(struct line *line, struct edge *edge)
{
    if (!next_edge(line, edge))
        return fail(EAGAIN);
    lseek(line->edges_fd, sizeof(*edge), SEEK_CUR);
    return true;
}
