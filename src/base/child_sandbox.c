/* The sandbox's view of the machine. It lists what is shown, so /usr/local, /usr/share, /usr/src and /opt,
 * where people keep their own files, are absent. */
#include "base/child_sandbox.h"

#include "base/file.h"

#include <errno.h>
#include <linux/audit.h>
#include <linux/seccomp.h>
#include <string.h>
#include <sys/syscall.h>

static const char *const system_paths[] = {
    "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/libexec",      "/usr/include",
    "/bin",     "/lib",     "/lib64",     "/etc/alternatives", "/etc/ld.so.cache",
};
static const char *const devices[] = {"/dev/null", "/dev/zero", "/dev/urandom"};

#if defined(__x86_64__)
#define NATIVE_ARCHITECTURE AUDIT_ARCH_X86_64
#elif defined(__aarch64__)
#define NATIVE_ARCHITECTURE AUDIT_ARCH_AARCH64
#elif defined(__riscv) && __riscv_xlen == 64
#define NATIVE_ARCHITECTURE AUDIT_ARCH_RISCV64
#else
#error "the sandbox's filter does not know this processor"
#endif

/* From here up lie the numbers of x86-64's second calling convention, x32. */
#define FOREIGN_CALLS 0x40000000
#define REFUSAL BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EPERM)
#define REFUSE(call) BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_##call, 0, 1), REFUSAL

/* Refuses the ways to more processes, to memory outside the address-space limit, and to outliving the parent.
 */
static const struct sock_filter filter_code[] = {
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, arch)),
    BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, NATIVE_ARCHITECTURE, 1, 0),
    REFUSAL,
    BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
    BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, FOREIGN_CALLS, 0, 1),
    REFUSAL,
#ifdef SYS_fork
    REFUSE(fork),
    REFUSE(vfork),
#endif
    REFUSE(clone),
    REFUSE(clone3),
    REFUSE(unshare),
    REFUSE(socket),
    REFUSE(socketpair),
    REFUSE(memfd_create),
    REFUSE(shmget),
    REFUSE(msgget),
    REFUSE(io_uring_setup),
    REFUSE(ptrace),
    REFUSE(keyctl),
    REFUSE(prctl),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
};

const struct sock_fprog sandbox_filter = {COUNT_OF(filter_code), (struct sock_filter *)filter_code};

/* What follows `folder` in `path`: empty or starting with a slash. NULL if the path lies elsewhere. */
static const char *path_below(const char *path, const char *folder)
{
    if (!starts_with(path, folder))
        return NULL;
    const char *rest = path + strlen(folder);
    return *rest == '/' || *rest == '\0' ? rest : NULL;
}

void child_show(Arena *arena, ChildSpec *spec, const char *path)
{
    for (size_t i = 0; i < COUNT_OF(system_paths); i++)
        if (path_below(path, system_paths[i]))
            return;
    VEC_PUSH(arena, spec->mounts, (Mount){.path = path});
}

typedef struct {
    Arena *arena;
    Strings words;
    Strings private_paths; /* resolved */
} CommandLine;

#define ADD(line, ...) add_words(line, (const char *const[]){__VA_ARGS__, NULL})

static void add_words(CommandLine *line, const char *const *words)
{
    for (; *words; words++)
        VEC_PUSH(line->arena, line->words, *words);
}

static bool is_inside_private_folder(const CommandLine *line, const char *path, const char *mounted)
{
    VEC_EACH (other, line->private_paths) {
        const char *other_rest = path_below(*other, mounted);
        const char *rest = path_below(path, *other);
        if (other_rest && *other_rest && rest && *rest)
            return true;
    }
    return false;
}

/* Covers the private paths that a mount of the resolved path `mounted` has just brought into view. */
static void hide_private_paths(CommandLine *line, const char *mounted, const char *inside)
{
    VEC_EACH (path, line->private_paths) {
        const char *rest = path_below(*path, mounted);
        if (!rest || !*rest || is_inside_private_folder(line, *path, mounted))
            continue;
        const char *seen_at = arena_printf(line->arena, "%s%s", inside, rest);
        if (folder_exists(*path))
            ADD(line, "--tmpfs", seen_at, "--remount-ro", seen_at);
        else
            ADD(line, "--ro-bind", "/dev/null", seen_at);
    }
}

static void add_mount(CommandLine *line, Mount mount)
{
    const char *resolved = path_resolve(line->arena, mount.path);
    if (!resolved)
        bail(DIAG_ENVIRONMENT, NO_SPAN, "cannot show '%s' to a child process: it does not exist", mount.path);
    const char *inside = mount.inside ? mount.inside : mount.path;
    ADD(line, mount.writable ? "--bind" : "--ro-bind", resolved, inside);
    hide_private_paths(line, resolved, inside);
}

static void add_system(CommandLine *line)
{
    for (size_t i = 0; i < COUNT_OF(system_paths); i++) {
        const char *path = system_paths[i];
        const char *resolved = path_resolve(line->arena, path);
        if (resolved && !same_text(resolved, path) && starts_with(resolved, "/usr/"))
            ADD(line, "--symlink", resolved, path);
        else if (resolved)
            add_mount(line, (Mount){.path = path});
    }
    for (size_t i = 0; i < COUNT_OF(devices); i++)
        ADD(line, "--dev-bind", devices[i], devices[i]);
}

static const char *const *terminated(Arena *arena, Strings strings)
{
    const char **items = NEW_ARRAY(arena, const char *, strings.count + 1);
    for (uint32_t i = 0; i < strings.count; i++)
        items[i] = strings.items[i];
    return items;
}

static Strings whole_environment(Arena *arena, const ChildSpec *spec)
{
    Strings environment = {0};
    bool has_path = false;
    VEC_EACH (setting, spec->environment) {
        has_path |= starts_with(*setting, "PATH=");
        VEC_PUSH(arena, environment, *setting);
    }
    if (!has_path)
        VEC_PUSH(arena, environment, "PATH=/usr/bin:/bin");
    return environment;
}

void sandbox_plan(Arena *arena, const Context *context, const char *bubblewrap, const ChildSpec *spec,
                  ProcessPlan *plan)
{
    CommandLine line = {.arena = arena};
    VEC_EACH (path, context->private_paths) {
        const char *resolved = path_resolve(arena, *path);
        if (resolved)
            VEC_PUSH(arena, line.private_paths, resolved);
    }
    /* As process 1, the program takes all its descendants with it. */
    ADD(&line, bubblewrap, "--unshare-all", "--as-pid-1", "--die-with-parent", "--cap-drop", "ALL");
    add_system(&line);
    if (spec->needs_proc)
        ADD(&line, "--proc", "/proc", "--symlink", "/proc/self/fd", "/dev/fd", "--symlink", "fd/0",
            "/dev/stdin", "--symlink", "fd/1", "/dev/stdout", "--symlink", "fd/2", "/dev/stderr");
    VEC_EACH (mount, spec->mounts)
        add_mount(&line, *mount);
    if (spec->only_computes)
        ADD(&line, "--seccomp", arena_printf(arena, "%d", SANDBOX_FILTER_DESCRIPTOR));
    ADD(&line, "--remount-ro", "/", "--chdir", spec->folder ? spec->folder : "/", "--");
    add_words(&line, terminated(arena, spec->arguments));

    plan->arguments = terminated(arena, line.words);
    plan->environment = terminated(arena, whole_environment(arena, spec));
    plan->folder = "/";
}

/* Without a sandbox nothing is mounted, so a word that is a path inside a mount, or ends in one after `=` or
 * `-I`, must name the real place. */
static const char *outside_word(Arena *arena, const ChildSpec *spec, const char *word)
{
    const char *path = strchr(word, '/');
    if (!path || !(path == word || path[-1] == '=' || (path == word + 2 && starts_with(word, "-I"))))
        return word;
    for (uint32_t i = spec->mounts.count; i-- > 0;) {
        const Mount *mount = &spec->mounts.items[i];
        const char *rest = mount->inside ? path_below(path, mount->inside) : NULL;
        if (rest)
            return arena_printf(arena, "%.*s%s%s", (int)(path - word), word, mount->path, rest);
    }
    return word;
}

static const char *const *outside_words(Arena *arena, const ChildSpec *spec, Strings words)
{
    Strings outside = {0};
    VEC_EACH (word, words)
        VEC_PUSH(arena, outside, outside_word(arena, spec, *word));
    return terminated(arena, outside);
}

void sandbox_plan_without(Arena *arena, const ChildSpec *spec, ProcessPlan *plan)
{
    plan->arguments = outside_words(arena, spec, spec->arguments);
    plan->environment = outside_words(arena, spec, whole_environment(arena, spec));
    plan->folder = spec->folder ? outside_word(arena, spec, spec->folder) : "/";
}
