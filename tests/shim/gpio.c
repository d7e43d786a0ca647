/* The part of libgpiod 1.x that the daemon uses. An output's level is the file M.level, and each
 * change is added to the folder's file `outputs`. An input's history is the file M.edges, which a
 * test adds to. */
#include "shim.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <sys/file.h>

#define MAX_CHIP_SELECTS 64

/* The daemon opens a chip for each line, so one struct is both. */
struct line {
    char path[PATH_MAX];
    char wired_to[16];
    unsigned bus;
    struct fg_sim *sim;
    int fd;
    int level_fd;
    int edges_fd;
    _Atomic int level;
};

/* As in M.edges. Edges count from their time on, so a test can lay out a bounce in advance. */
struct edge {
    uint64_t time_ns;
    uint64_t level;
};

struct event {
    struct timespec time;
    enum { RISING = 1, FALLING } type;
};

struct line *gpiod_chip_open(const char *path);
void gpiod_chip_close(struct line *line);
struct line *gpiod_chip_get_line(struct line *line, unsigned offset);
struct line *gpiod_line_find(const char *name);
struct line *gpiod_line_get_chip(struct line *line);
int gpiod_line_request_output(struct line *line, const char *consumer, int level);
int gpiod_line_set_value(struct line *line, int level);
int gpiod_line_request_both_edges_events(struct line *line, const char *consumer);
int gpiod_line_get_value(struct line *line);
int gpiod_line_event_wait(struct line *line, const struct timespec *timeout);
int gpiod_line_event_read(struct line *line, struct event *event);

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

struct line *gpiod_chip_open(const char *path)
{
    struct line *line = access(path, F_OK) == 0 ? calloc(1, sizeof(*line)) : NULL;

    if (line) {
        snprintf(line->path, sizeof(line->path), "%s", path);
        line->fd = line->level_fd = line->edges_fd = -1;
    }
    return line;
}

void gpiod_chip_close(struct line *line)
{
    replace_chip_select(line, NULL);
    fg_sim_close(line->sim);
    fg_cleanup_close(&line->fd);
    fg_cleanup_close(&line->level_fd);
    fg_cleanup_close(&line->edges_fd);
    free(line);
}

static struct line *open_line(struct line *line, const char *name)
{
    char text[PATH_MAX] = "";
    char *rest = text;
    struct fg_error error;

    snprintf(line->path + strlen(line->path), PATH_MAX - strlen(line->path), "/%s", name);
    line->fd = open(line->path, O_RDONLY | O_CLOEXEC);
    if (line->fd < 0 || read(line->fd, text, sizeof(text) - 1) < 0)
        return NULL;
    snprintf(line->wired_to, sizeof(line->wired_to), "%s", strsep(&rest, " "));
    if (rest) {
        line->bus = (unsigned)strtoul(rest, &rest, 10);
        line->sim = fg_sim_open(open(rest + 1, O_RDWR | O_CLOEXEC), &error);
    }
    snprintf(text, sizeof(text), "%s.level", line->path);
    line->level_fd = open(text, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    return line;
}

struct line *gpiod_chip_get_line(struct line *line, unsigned offset)
{
    char name[16];

    snprintf(name, sizeof(name), "%u", offset);
    return open_line(line, name);
}

struct line *gpiod_line_find(const char *name)
{
    struct line *line = gpiod_chip_open(shim_folder());

    if (!line || open_line(line, name))
        return line;
    gpiod_chip_close(line);
    errno = ENOENT;
    return NULL;
}

struct line *gpiod_line_get_chip(struct line *line)
{
    return line;
}

int gpiod_line_request_output(struct line *line, FG_UNUSED const char *consumer, int level)
{
    if (flock(line->fd, LOCK_EX | LOCK_NB) < 0) {
        errno = EBUSY;
        return -1;
    }
    gpiod_line_set_value(line, level);
    if (strcmp(line->wired_to, "cs") == 0)
        replace_chip_select(NULL, line);
    return 0;
}

static void log_output(const struct line *line)
{
    char path[PATH_MAX];
    FG_AUTO_CLOSE int fd = -1;

    snprintf(path, sizeof(path), "%s/outputs", shim_folder());
    fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    dprintf(fd, "%s=%d\n", line->wired_to, line->level);
}

int gpiod_line_set_value(struct line *line, int level)
{
    line->level = level;
    if (strcmp(line->wired_to, "cs") == 0)
        return 0;
    log_output(line);
    if (strcmp(line->wired_to, "power") == 0)
        fg_sim_set_power(line->sim, level, shim_now_ns());
    else if (strcmp(line->wired_to, "wp") == 0)
        fg_sim_set_wp(line->sim, !level);
    else if (strcmp(line->wired_to, "hold") == 0)
        fg_sim_set_hold(line->sim, !level);
    return pwrite(line->level_fd, level ? "1" : "0", 1, 0) == 1 ? 0 : -1;
}

static bool edge_at(const struct line *line, off_t at, struct edge *edge)
{
    return pread(line->edges_fd, edge, sizeof(*edge), at) == sizeof(*edge) &&
           edge->time_ns <= shim_now_ns();
}

int gpiod_line_request_both_edges_events(struct line *line, FG_UNUSED const char *consumer)
{
    char path[PATH_MAX + 8];
    struct event past;

    snprintf(path, sizeof(path), "%s.edges", line->path);
    line->edges_fd = open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0600);
    while (gpiod_line_event_read(line, &past) == 0)
        continue;
    return 0;
}

/* With no edge yet, a pull-up holds it high. */
int gpiod_line_get_value(struct line *line)
{
    struct edge edge;
    int level = 1;

    for (off_t at = 0; edge_at(line, at, &edge); at += sizeof(edge))
        level = (int)edge.level;
    return level;
}

int gpiod_line_event_wait(struct line *line, FG_UNUSED const struct timespec *timeout)
{
    return edge_at(line, lseek(line->edges_fd, 0, SEEK_CUR), &(struct edge){0});
}

int gpiod_line_event_read(struct line *line, struct event *event)
{
    struct edge edge;

    if (!edge_at(line, lseek(line->edges_fd, 0, SEEK_CUR), &edge))
        return -1;
    lseek(line->edges_fd, sizeof(edge), SEEK_CUR);
    *event =
        (struct event){{(time_t)(edge.time_ns / 1000000000), (long)(edge.time_ns % 1000000000)},
                       edge.level ? RISING : FALLING};
    return 0;
}
