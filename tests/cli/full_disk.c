/* Preloaded into the binary, it leaves room for 20 bytes in each file of a folder named full-disk. */

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define ROOM 20

ssize_t write(int file, const void *bytes, size_t count) {
    ssize_t (*real)(int, const void *, size_t) = dlsym(RTLD_NEXT, "write");
    char link[32], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, "/full-disk/")) {
        return real(file, bytes, count);
    }
    off_t left = ROOM - lseek(file, 0, SEEK_CUR);
    if (left <= 0) {
        errno = ENOSPC;
        return -1;
    }
    return real(file, bytes, count < (size_t)left ? count : (size_t)left);
}
