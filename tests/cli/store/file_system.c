/* Preloaded into the binary, it makes the disk look like a network's. Variables add faults:
 *
 * MOCK_LOCK_ERROR      Each request for a lock fails with this error number.
 * MOCK_OTHER_MACHINE   Each lock is granted, and no other process's is seen.
 * MOCK_NO_FOLDER_SYNC  A folder cannot be synced.
 * MOCK_STALE_MISS      While the file of this name exists, the first part's store seems not to.
 *                      Listing a folder of parts deletes that file. */

#define _GNU_SOURCE
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#define NFS_KIND 0x6969

static int fail(int error) {
    errno = error;
    return -1;
}

int statfs(const char *path, struct statfs *system) {
    int (*real)(const char *, struct statfs *) = dlsym(RTLD_NEXT, "statfs");
    int result = real(path, system);
    system->f_type = NFS_KIND;
    return result;
}

int fcntl(int file, int command, ...) {
    va_list arguments;
    va_start(arguments, command);
    void *argument = va_arg(arguments, void *);
    va_end(arguments);
    if (command == F_SETLK || command == F_GETLK) {
        const char *error = getenv("MOCK_LOCK_ERROR");
        if (error) return fail(atoi(error));
        if (getenv("MOCK_OTHER_MACHINE")) {
            if (command == F_GETLK) ((struct flock *)argument)->l_type = F_UNLCK;
            return 0;
        }
    }
    int (*real)(int, int, ...) = dlsym(RTLD_NEXT, "fcntl");
    return real(file, command, argument);
}

int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));

int fsync(int file) {
    struct stat kind;
    if (getenv("MOCK_NO_FOLDER_SYNC") && fstat(file, &kind) == 0 && S_ISDIR(kind.st_mode)) return fail(EINVAL);
    int (*real)(int) = dlsym(RTLD_NEXT, "fsync");
    return real(file);
}

static int seems_missing(const char *path) {
    const char *miss = getenv("MOCK_STALE_MISS");
    return miss && path && fnmatch("*/0.part", path, 0) == 0 && access(miss, F_OK) == 0;
}

DIR *opendir(const char *path) {
    const char *miss = getenv("MOCK_STALE_MISS");
    if (miss && fnmatch("*.parts", path, 0) == 0) unlink(miss);
    DIR *(*real)(const char *) = dlsym(RTLD_NEXT, "opendir");
    return real(path);
}

int open(const char *path, int flags, ...) {
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    return seems_missing(path) ? fail(ENOENT) : openat(AT_FDCWD, path, flags, mode);
}

int open64(const char *path, int flags, ...) __attribute__((alias("open")));

int statx(int folder, const char *path, int flags, unsigned mask, struct statx *found) {
    int (*real)(int, const char *, int, unsigned, struct statx *) = dlsym(RTLD_NEXT, "statx");
    return seems_missing(path) ? fail(ENOENT) : real(folder, path, flags, mask, found);
}
