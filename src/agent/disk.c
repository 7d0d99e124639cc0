#include "agent/disk.h"

#include "base/stop.h"
#include "base/text.h"
#include "base/vec.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { LEAST_ENTRY_BYTES = 4096, STAT_BLOCK_BYTES = 512, DEEPEST = 64 };

/* What a tree too deep to follow counts as: past any limit that is meant to be one. */
static const uint64_t unknown_bytes = UINT64_C(1) << 40;
static const double seconds_between_looks = 0.1;

static uint64_t entry_use(int parent, const char *name, unsigned depth)
{
    struct stat status;
    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
        return 0;
    uint64_t bytes = MAX((uint64_t)status.st_blocks * STAT_BLOCK_BYTES, LEAST_ENTRY_BYTES);
    if (!S_ISDIR(status.st_mode))
        return bytes;
    if (depth == DEEPEST)
        return unknown_bytes;
    if (~status.st_mode & (S_IRUSR | S_IXUSR))
        fchmodat(parent, name, (status.st_mode & ALLPERMS) | S_IRUSR | S_IXUSR, AT_SYMLINK_NOFOLLOW);
    int descriptor = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    DIR *folder = descriptor < 0 ? NULL : fdopendir(descriptor);
    if (!folder) {
        if (descriptor >= 0)
            close(descriptor);
        return bytes;
    }
    for (const struct dirent *entry; bytes < unknown_bytes && (entry = readdir(folder));)
        if (!same_text(entry->d_name, ".") && !same_text(entry->d_name, ".."))
            bytes += entry_use(descriptor, entry->d_name, depth + 1);
    closedir(folder);
    return bytes;
}

uint64_t disk_use(const char *folder)
{
    return entry_use(AT_FDCWD, folder, 0);
}

DiskWatch disk_watch_begin(const char *folder, uint64_t allowed)
{
    return (DiskWatch){folder, allowed, disk_use(folder), 0};
}

bool disk_is_overrun(void *watch)
{
    DiskWatch *disk = watch;
    if (seconds_now() < disk->next_look)
        return false;
    uint64_t bytes = disk_use(disk->folder);
    disk->next_look = seconds_now() + seconds_between_looks;
    return bytes > MAX(disk->allowed, disk->at_start);
}
