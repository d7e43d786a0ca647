/* The shim's files, and the points at which a test can kill the program. */
#include "shim.h"

#include "bus/clock.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>

#define MAP_SIZE 4096

static struct control *control;

const char *shim_folder(void)
{
    const char *folder = getenv("SHIM_DIR");

    return folder ? folder : ".";
}

void *shim_map(const char *name)
{
    char path[PATH_MAX];
    FG_AUTO_CLOSE int fd = -1;
    void *map;

    snprintf(path, sizeof(path), "%s/%s", shim_folder(), name);
    fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    map = ftruncate(fd, MAP_SIZE) < 0
              ? MAP_FAILED
              : mmap(NULL, MAP_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    if (map == MAP_FAILED) {
        perror(path);
        abort();
    }
    return map;
}

static void map_control(void)
{
    control = shim_map("control");
}

struct control *shim_control(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, map_control);
    return control;
}

bool shim_count_down(_Atomic int64_t *countdown)
{
    return *countdown > 0 && atomic_fetch_sub(countdown, 1) == 1;
}

void shim_point(void)
{
    shim_control()->points++;
    if (shim_count_down(&shim_control()->kill_in)) {
        kill(getpid(), SIGKILL);
        pause();
    }
}

uint64_t shim_now_ns(void)
{
    return fg_clock_now_ns(fg_real_clock());
}

int fdatasync(int fildes)
{
    int (*real)(int) = (int (*)(int))dlsym(RTLD_NEXT, "fdatasync");
    int result;

    shim_point();
    result = real(fildes);
    shim_point();
    return result;
}
