#include "base/lock.h"

#include "base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

static void close_descriptor(void *descriptor)
{
    close(*(int *)descriptor);
}

bool folder_lock(Arena *arena, const char *folder)
{
    folder_create(arena, folder);
    int *descriptor = NEW(arena, int);
    *descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (*descriptor < 0)
        return true;
    arena_defer(arena, close_descriptor, descriptor);
    return flock(*descriptor, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}
