#include "io/file/binary.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int file_check(Context *context, const char *path, int64_t *size) {
    struct stat about;
    if (stat(path, &about) != 0 || access(path, R_OK) != 0)
        return REFUSE(context, "%s: cannot open it: %s", path, strerror(errno));
    if (!S_ISREG(about.st_mode))
        return REFUSE(context, "%s: this is %s, and a regular file is needed", path,
                      S_ISDIR(about.st_mode) ? "a directory" : "a pipe or a device");
    *size = about.st_size;
    return MRCM_OK;
}

static int mpi_failure(const File *file, const char *action, int code) {
    char cause[MPI_MAX_ERROR_STRING];
    int length = 0;
    MPI_Error_string(code, cause, &length);
    return FAIL(file->context, MRCM_ERROR, "%s: cannot %s it: %s", file->name, action, cause);
}

int file_mpi_status(const File *file, int code) {
    return code == MPI_SUCCESS ? MRCM_OK : mpi_failure(file, file->writing ? "write" : "read", code);
}

static int posix_failure(const File *file, const char *action) {
    return FAIL(file->context, MRCM_ERROR, "%s: cannot %s it: %s", file->name, action, strerror(errno));
}

int file_open(Context *context, const char *path, const char *name, bool writing, File *file) {
    *file = (File){context, name, writing, .descriptor = -1, .shared = MPI_FILE_NULL};
    const int status = agree_on(context, file_check(context, path, &file->size));
    if (status == MRCM_ERROR_INPUT && writing)
        return FAIL(context_enter(context), MRCM_ERROR, "%s: not every rank can reach it", name);
    TRY(status);
    if (context->ranks == 1) {
        file->descriptor = open(path, (writing ? O_WRONLY : O_RDONLY) | O_CLOEXEC);
        return file->descriptor >= 0 ? MRCM_OK : posix_failure(file, "open");
    }
    const int code =
        MPI_File_open(context->comm, path, writing ? MPI_MODE_WRONLY : MPI_MODE_RDONLY, MPI_INFO_NULL, &file->shared);
    return agree_on(context, code == MPI_SUCCESS ? MRCM_OK : mpi_failure(file, "open", code));
}

int file_agree(File *file) {
    const int status = agree(file->context);
    file->has_failed = status != MRCM_OK;
    return status;
}

/* A file system that cannot sync says EINVAL. */
static void sync_file(const File *file) {
    if (file->shared != MPI_FILE_NULL)
        file_mpi_status(file, MPI_File_sync(file->shared));
    else if (fsync(file->descriptor) != 0 && errno != EINVAL)
        posix_failure(file, "write");
}

int file_close(File *file) {
    if (!file->has_failed && file_agree(file) == MRCM_OK && file->writing)
        sync_file(file);
    const int code = file->shared != MPI_FILE_NULL ? MPI_File_close(&file->shared) : MPI_SUCCESS;
    if (code != MPI_SUCCESS)
        mpi_failure(file, "close", code);
    if (file->descriptor >= 0 && close(file->descriptor) != 0)
        posix_failure(file, "close");
    file->descriptor = -1;
    return agree(file->context);
}

/* One access of at most a chunk; `*done` may fall short of it. */
static int access_once(const File *file, bool writing, int64_t offset, char *data, int bytes, int *done) {
    const char *action = writing ? "write" : "read";
    if (file->descriptor >= 0) {
        do
            *done = (int)(writing ? pwrite(file->descriptor, data, bytes, offset)
                                  : pread(file->descriptor, data, bytes, offset));
        while (*done < 0 && errno == EINTR);
        if (*done < 0)
            return posix_failure(file, action);
    } else {
        MPI_Status status;
        const int code = writing ? MPI_File_write_at(file->shared, offset, data, bytes, MPI_BYTE, &status)
                                 : MPI_File_read_at(file->shared, offset, data, bytes, MPI_BYTE, &status);
        if (code != MPI_SUCCESS)
            return mpi_failure(file, action, code);
        MPI_Get_count(&status, MPI_BYTE, done);
    }
    return *done > 0 ? MRCM_OK
                     : FAIL(file->context, MRCM_ERROR, "%s: cannot %s it at byte %lld%s", file->name, action,
                            (long long)offset, writing ? ": is the disk full?" : "");
}

static int access_all(const File *file, bool writing, int64_t offset, char *data, size_t bytes) {
    for (size_t moved = 0; moved < bytes;) {
        int done = 0;
        TRY(access_once(file, writing, offset + (int64_t)moved, data + moved,
                        (int)MIN(bytes - moved, file->context->chunk), &done));
        moved += done;
    }
    return MRCM_OK;
}

int file_check_length(const File *file, int64_t end) {
    if (end <= file->size || file->writing)
        return MRCM_OK;
    return REFUSE(file->context, "%s: the file is too short: it has %lld bytes, and needs at least %lld", file->name,
                  (long long)file->size, (long long)end);
}

int file_read(const File *file, int64_t offset, void *data, size_t bytes) {
    TRY(file_check_length(file, offset + (int64_t)bytes));
    return access_all(file, false, offset, data, bytes);
}

int file_write(const File *file, int64_t offset, const void *data, size_t bytes) {
    return access_all(file, true, offset, (char *)data, bytes);
}
