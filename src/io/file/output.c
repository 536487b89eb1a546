#include "io/file/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int cannot_write(Context *context, const char *path, int error) {
    return FAIL(context, MRCM_ERROR, "%s: cannot write there: %s", path, strerror(error));
}

/* Walks down to a directory, making what is missing, or only checking that it could. */
static int reach_directory(Context *context, const char *directory, bool create) {
    char path[PATH_MAX], existing[PATH_MAX] = ".";
    const size_t length = strlen(directory);
    if (length == 0 || length >= PATH_MAX - 300)
        return REFUSE(context, "the name of the output directory is %s", length ? "too long" : "empty");
    for (size_t end = 1; end <= length; end++) {
        struct stat about;
        if (end < length && directory[end] != '/' && directory[end - 1] != '/')
            continue;
        snprintf(path, sizeof path, "%.*s", (int)end, directory);
        if (stat(path, &about) != 0) {
            if (errno != ENOENT || (create && mkdir(path, 0777) != 0 && errno != EEXIST))
                return cannot_write(context, directory, errno);
            if (!create)
                break;
        } else if (!S_ISDIR(about.st_mode))
            return cannot_write(context, directory, ENOTDIR);
        memcpy(existing, path, end + 1);
    }
    return access(existing, W_OK | X_OK) == 0 ? MRCM_OK : cannot_write(context, directory, errno);
}

int mrcm_context_check_output(mrcm_context *context, const char *directory) {
    context_enter(context);
    return agree_on(context, context->rank == 0 ? reach_directory(context, directory, false) : MRCM_OK);
}

/* A signal handler may abandon the outputs, on any thread, whenever they are not held. All ranks hold theirs while
 * rank 0 makes or renames files, so that no rank removes what is about to appear. */
enum { FREE, HELD, ABANDONING, ABANDONED };

static void hold(Context *context) {
    if (atomic_compare_exchange_strong(&context->output_state, &(int){FREE}, HELD))
        return;
    while (context->output_state == ABANDONING)
        sched_yield();
    context_record(context, MRCM_INTERRUPTED, "interrupted");
}

static void let_go(Context *context) {
    atomic_compare_exchange_strong(&context->output_state, &(int){HELD}, FREE);
}

static void remove_temporaries(const Output *output) {
    for (const OutputFile *file = output->first; file; file = file->next)
        if (file->temporary)
            unlink(file->temporary);
}

int mrcm_context_abandon_output(mrcm_context *context) {
    int state = FREE;
    if (!atomic_compare_exchange_strong(&context->output_state, &state, ABANDONING))
        return state == ABANDONED;
    for (const Output *output = context->outputs; output; output = output->next)
        remove_temporaries(output);
    context->output_state = ABANDONED;
    return 1;
}

int output_begin(Context *context, const char *directory, Output *output) {
    *output = (Output){.arena = {.context = context}, .directory = directory, .next = context->outputs};
    TRY(agree_on(context, directory && context->rank == 0 ? reach_directory(context, directory, true) : MRCM_OK));
    hold(context);
    context->outputs = output;
    let_go(context);
    return MRCM_OK;
}

/* So that the new names outlast a crash. Not every file system can. */
static void sync_folder_of(const char *path) {
    char folder[PATH_MAX];
    const char *slash = strrchr(path, '/');
    snprintf(folder, sizeof folder, "%.*s.", slash ? (int)(slash + 1 - path) : 0, path);
    const int descriptor = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (descriptor < 0)
        return;
    fsync(descriptor);
    close(descriptor);
}

static int rename_all(Context *context, const Output *output) {
    if (output->first != output->last && unlink(output->last->final) != 0 && errno != ENOENT)
        return cannot_write(context, output->last->final, errno);
    for (const OutputFile *file = output->first; file; file = file->next)
        if (!file->temporary)
            unlink(file->final);
        else if (rename(file->temporary, file->final) != 0)
            return cannot_write(context, file->final, errno);
    if (output->last)
        sync_folder_of(output->last->final);
    return MRCM_OK;
}

int output_end(Output *output, int status) {
    Context *context = output->arena.context;
    hold(context);
    status = agree_on(context, status);
    if (context->rank == 0 && (status != MRCM_OK || rename_all(context, output) != MRCM_OK))
        remove_temporaries(output);
    status = agree_on(context, status);
    Output **link = &context->outputs;
    while (*link != output)
        link = &(*link)->next;
    *link = output->next;
    let_go(context);
    arena_release(&output->arena);
    return status;
}

static int create_file(Context *context, const char *temporary, const char *final, int64_t bytes) {
    struct stat about;
    if (stat(final, &about) == 0 && !S_ISREG(about.st_mode))
        return FAIL(context, MRCM_ERROR, "%s: cannot write there: something other than a file has that name", final);
    const int descriptor = open(temporary, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return cannot_write(context, final, errno);
    /* A full disk shows here, on one rank, before any rank writes. */
    const int error = bytes > 0 && fallocate(descriptor, 0, 0, bytes) != 0 && errno != EOPNOTSUPP ? errno : 0;
    close(descriptor);
    return error ? cannot_write(context, final, error) : MRCM_OK;
}

/* A `process` of 0 makes no temporary name. */
static int list_file(Output *output, const char *name, int process) {
    const size_t folder = output->directory ? strlen(output->directory) + 1 : 0, room = folder + strlen(name) + 32;
    char *final = NULL, *temporary = NULL;
    OutputFile *file = NULL;
    TAKE(&output->arena, final, room);
    TAKE(&output->arena, temporary, room);
    TAKE(&output->arena, file, 1);
    snprintf(final, room, "%s%s%s", folder ? output->directory : "", folder ? "/" : "", name);
    snprintf(temporary, room, "%s.partial-%d", final, process);
    *file = (OutputFile){final + folder, final, process ? temporary : NULL};
    output->last = *(output->last ? &output->last->next : &output->first) = file;
    return MRCM_OK;
}

int output_reserve(Output *output, const char *name, int64_t bytes) {
    Context *context = output->arena.context;
    int process = getpid();
    comm_broadcast(context, 0, &process, sizeof process);
    hold(context);
    int status = agree_on(context, list_file(output, name, process));
    if (status == MRCM_OK && context->rank == 0 && output->last->temporary)
        create_file(context, output->last->temporary, output->last->final, bytes);
    status = agree_on(context, status);
    let_go(context);
    return status;
}

int output_supersede(Output *output, const char *name) {
    Context *context = output->arena.context;
    hold(context);
    const int status = list_file(output, name, 0);
    let_go(context);
    return agree_on(context, status);
}
