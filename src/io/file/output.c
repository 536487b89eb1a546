#include "io/file/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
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

int output_begin(Context *context, const char *directory, Output *output) {
    *output = (Output){.arena = {.context = context}, .directory = directory};
    return agree_on(context, directory && context->rank == 0 ? reach_directory(context, directory, true) : MRCM_OK);
}

int output_end(Output *output, int status) {
    Context *context = output->arena.context;
    for (int f = 0; f < output->count && context->rank == 0; f++) {
        if (status == MRCM_OK && rename(output->temporary[f], output->final[f]) != 0)
            status = cannot_write(context, output->final[f], errno);
        if (status != MRCM_OK)
            unlink(output->temporary[f]);
    }
    arena_release(&output->arena);
    return agree_on(context, status);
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

static int name_file(Output *output, const char *name, int process) {
    const size_t room = (output->directory ? strlen(output->directory) : 0) + strlen(name) + 32;
    char *final = NULL, *temporary = NULL;
    TAKE(&output->arena, final, room);
    TAKE(&output->arena, temporary, room);
    snprintf(final, room, "%s%s%s", output->directory ? output->directory : "", output->directory ? "/" : "", name);
    snprintf(temporary, room, "%s.partial-%d", final, process);
    output->final[output->count] = final;
    output->temporary[output->count++] = temporary;
    return MRCM_OK;
}

int output_reserve(Output *output, const char *name, int64_t bytes, const char **path) {
    Context *context = output->arena.context;
    int process = getpid();
    comm_broadcast(context, 0, &process, sizeof process);
    TRY(agree_on(context, name_file(output, name, process)));
    *path = output->temporary[output->count - 1];
    return agree_on(context, context->rank == 0 ? create_file(context, *path, output->final[output->count - 1], bytes)
                                                : MRCM_OK);
}

void document_add_bytes(Document *document, const void *bytes, size_t length) {
    void *copy = arena_take(&document->output->arena, length, 1);
    if (copy)
        document->part[document->count++] = (Part){.bytes = memcpy(copy, bytes, length), .length = length};
}

void document_add_text(Document *document, const char *text) {
    document_add_bytes(document, text, strlen(text));
}

void document_add_array(Document *document, Element element, Box whole, Box region, Rows rows) {
    document->part[document->count++] =
        (Part){NULL, box_size(whole) * rows.width * element.bytes, element, whole, region, rows};
}

int document_write(const Document *document, const char *name) {
    Output *output = document->output;
    Context *context = output->arena.context;
    const Part *const end = document->part + document->count;
    const char *path = NULL;
    int64_t offset = 0;
    File file;
    for (const Part *part = document->part; part < end; part++)
        offset += (int64_t)part->length;
    TRY(output_reserve(output, name, offset, &path));
    TRY(file_open(context, path, output->final[output->count - 1], true, &file));
    offset = 0;
    for (const Part *part = document->part; part < end && context->status == MRCM_OK; offset += (int64_t)part++->length)
        if (part->rows.make)
            array_write(&file, offset, part->element, part->whole, part->region, part->rows);
        else if (context->rank == 0)
            file_write(&file, offset, part->bytes, part->length);
    return file_close(&file);
}

int output_bytes(Output *output, const char *name, const void *bytes, size_t length) {
    const Document document = {output, 1, {{.bytes = bytes, .length = length}}};
    return document_write(&document, name);
}
