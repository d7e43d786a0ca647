#include "store/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <nettle/base64.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#define RESERVE_BYTES (32 * FG_MIB)
/* A large file goes to the disk bit by bit. All at once, it would hold up the store's syncs. */
#define WRITE_BEHIND_BYTES (2 * FG_MIB)

static bool fail_errno(struct fg_error *error, const char *action, const char *path)
{
    return fg_fail(error, FG_STORAGE_ERROR, "cannot %s %s: %s", action, path, strerror(errno));
}

/* A new name outlives a power cut only once its folder is synced. */
static bool sync_parent(const char *path, struct fg_error *error)
{
    FG_AUTO_FREE char *copy = xstrdup(path);
    FG_AUTO_CLOSE int fd = open(dirname(copy), O_RDONLY | O_DIRECTORY | O_CLOEXEC);

    return fd < 0 || fsync(fd) == 0 || errno == EINVAL || fail_errno(error, "sync", path);
}

bool folder_make(const char *path, struct fg_error *error)
{
    FG_AUTO_FREE char *copy = xstrdup(path);

    if (mkdir(path, 0700) == 0)
        return sync_parent(path, error);
    if (errno == ENOENT && strchr(path + 1, '/'))
        return folder_make(dirname(copy), error) &&
               (mkdir(path, 0700) == 0 || errno == EEXIST || fail_errno(error, "make", path)) &&
               sync_parent(path, error);
    return errno == EEXIST || fail_errno(error, "make", path);
}

bool files_prepare(struct store *store, struct fg_error *error)
{
    FG_AUTO_FREE char *images = store_path(store, "images");
    FG_AUTO_FREE char *tmp = store_path(store, "tmp");
    DIR *folder;

    if (!folder_make(images, error) || !folder_make(tmp, error))
        return false;
    folder = opendir(tmp);
    if (!folder)
        return fail_errno(error, "open", tmp);
    for (struct dirent *entry; (entry = readdir(folder));)
        if (strncmp(entry->d_name, "flashgang-", 10) == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
    return true;
}

static bool check_room(const char *path, uint64_t size, struct fg_error *error)
{
    struct statvfs disk;

    return statvfs(path, &disk) < 0 || !disk.f_blocks ||
           (uint64_t)disk.f_bavail * disk.f_frsize >= size + RESERVE_BYTES ||
           fg_fail(error, FG_LIMIT_EXCEEDED,
                   "the station's disk is nearly full, and its last %u MiB are for records",
                   RESERVE_BYTES / FG_MIB);
}

bool files_check_room(struct store *store, uint64_t size, struct fg_error *error)
{
    FG_AUTO_FREE char *tmp = store_path(store, "tmp");

    return check_room(tmp, size, error);
}

bool temp_file_open(struct store *store, struct temp_file *file, struct fg_error *error)
{
    FG_AUTO_FREE char *path = store_path(store, "tmp/flashgang-XXXXXX");

    *file = (struct temp_file){mkostemp(path, O_CLOEXEC)};
    if (file->fd < 0)
        return fail_errno(error, "make", "a file in the state folder");
    file->path = FG_STEAL(path);
    return true;
}

bool temp_file_write(struct temp_file *file, const void *bytes, size_t length,
                     struct fg_error *error)
{
    if (file->path && (file->size + length) / FG_MIB != file->size / FG_MIB &&
        !check_room(file->path, length, error))
        return false;
    for (size_t done = 0; done < length;) {
        ssize_t count = write(file->fd, (const char *)bytes + done, length - done);

        if (count < 0 && errno != EINTR)
            return fail_errno(error, "write", "to the state folder");
        done += (size_t)FG_MAX(count, 0);
    }
    if ((file->size + length) / WRITE_BEHIND_BYTES != file->size / WRITE_BEHIND_BYTES)
        sync_file_range(file->fd, 0, 0, SYNC_FILE_RANGE_WAIT_BEFORE | SYNC_FILE_RANGE_WRITE);
    file->size += length;
    return true;
}

bool temp_file_write_text(struct temp_file *file, const char *text, struct fg_error *error)
{
    return temp_file_write(file, text, strlen(text), error);
}

bool temp_file_write_packed(struct temp_file *file, const char *json, int fd, uint64_t start,
                            uint64_t length, struct fg_error *error)
{
    uint8_t bytes[12 * FG_KIB];
    char text[BASE64_ENCODE_RAW_LENGTH(sizeof(bytes))];

    if (!temp_file_write(file, json, strlen(json) - 1, error) ||
        !temp_file_write_text(file, ",\"data\":\"", error))
        return false;
    for (uint64_t done = 0; done < length; done += sizeof(bytes)) {
        size_t count = (size_t)FG_MIN(length - done, sizeof(bytes));

        if (pread(fd, bytes, count, (off_t)(start + done)) != (ssize_t)count)
            return fail_errno(error, "read", "a file in the state folder");
        base64_encode_raw(text, count, bytes);
        if (!temp_file_write(file, text, BASE64_ENCODE_RAW_LENGTH(count), error))
            return false;
    }
    return temp_file_write_text(file, "\"}", error);
}

bool temp_file_sync(struct temp_file *file, struct fg_error *error)
{
    return fdatasync(file->fd) == 0 || fail_errno(error, "write", "to the state folder");
}

bool temp_file_keep(struct temp_file *file, const char *path, struct fg_error *error)
{
    if (rename(file->path, path) < 0)
        return fail_errno(error, "make", path);
    text_replace(&file->path, NULL);
    return sync_parent(path, error);
}

void temp_file_close(struct temp_file *file)
{
    if (file->path)
        unlink(file->path);
    free(file->path);
    fg_cleanup_close(&file->fd);
    *file = (struct temp_file){-1};
}
