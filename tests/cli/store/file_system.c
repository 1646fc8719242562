/* Preloaded into the binary, it makes the disk look like a network's.
 * With MOCK_LOCK_ERROR, each request for a lock fails with that error number. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/vfs.h>

#define NFS_KIND 0x6969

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
    const char *error = getenv("MOCK_LOCK_ERROR");
    if (error && (command == F_SETLK || command == F_GETLK)) {
        errno = atoi(error);
        return -1;
    }
    int (*real)(int, int, ...) = dlsym(RTLD_NEXT, "fcntl");
    return real(file, command, argument);
}

int fcntl64(int file, int command, ...) __attribute__((alias("fcntl")));
