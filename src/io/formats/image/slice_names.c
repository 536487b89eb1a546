#include "io/formats/image/slice_names.h"

#include "base/parse.h"
#include "io/file/paths.h"

#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

static const char DIGITS[] = "0123456789";
static const char READ[] = "tif|tiff|png", NOT_READ[] = "bmp|jpg|jpeg|jp2|gif|pgm|dcm|dicom|ima|raw|npy";

/* Where two names first differ, with runs of digits taken as numbers. */
typedef struct {
    int order;   /* as strcmp's */
    int number;  /* which of the runs differs, from 1; 0 if it is the text, or nothing */
    double step; /* from the first number to the second */
} Difference;

static Difference first_difference(const char *a, const char *b) {
    for (int number = 0; *a || *b;) {
        const size_t a_digits = strspn(a, DIGITS), b_digits = strspn(b, DIGITS);
        if (!a_digits || !b_digits) {
            if (*a != *b)
                return (Difference){(unsigned char)*a - (unsigned char)*b};
            a++, b++;
            continue;
        }
        const size_t a_zeros = strspn(a, "0"), b_zeros = strspn(b, "0"), length = a_digits - a_zeros;
        const int order = length != b_digits - b_zeros ? (length < b_digits - b_zeros ? -1 : 1)
                                                       : strncmp(a + a_zeros, b + b_zeros, length);
        number++;
        if (order != 0)
            return (Difference){order, number, (double)strtoull(b, NULL, 10) - (double)strtoull(a, NULL, 10)};
        a += a_digits, b += b_digits;
    }
    return (Difference){0};
}

static int compare_names(const void *a, const void *b) {
    const char *first = *(const char *const *)a, *second = *(const char *const *)b;
    const int order = first_difference(first, second).order;
    return order ? order : strcmp(first, second);
}

static int gather(const Request *request, DIR *folder, SliceNames *slices) {
    char other[16] = "";
    for (const struct dirent *entry = NULL; (entry = readdir(folder));) {
        const char *ending = *entry->d_name == '.' ? "" : path_ending(entry->d_name);
        if (find_name(ending, NOT_READ) >= 0)
            snprintf(other, sizeof other, "%.8s", ending);
        if (find_name(ending, READ) < 0)
            continue;
        RESERVE(request->context, slices->name, slices->count + 1);
        if (!(slices->name[slices->count++] = arena_copy_text(&slices->arena, entry->d_name)))
            return MRCM_ERROR_MEMORY;
    }
    if (slices->count > 0)
        return MRCM_OK;
    if (!*other)
        return REFUSE(request->context, "%s: this is a directory, and it holds no TIFF or PNG slices", request->path);
    return REFUSE(request->context,
                  "%s: this directory holds .%s slices, and only TIFF and PNG are read. In Python, with a reader for "
                  "them as read: numpy.save('k.npy', [read(f) for f in sorted(glob.glob('%s/*.%s'))])",
                  request->path, other, request->path, other);
}

/* If a second number runs too, it counts channels, times or tiles, and those must not become layers. */
static int check_series(const Request *request, const SliceNames *slices) {
    const char *const *name = slices->name;
    const Difference first = slices->count > 1 ? first_difference(name[0], name[1]) : (Difference){0};
    int gap = 0;
    for (int s = 1; s < slices->count; s++) {
        const Difference next = first_difference(name[s - 1], name[s]);
        if (next.number == 0 || next.number != first.number)
            return REFUSE(request->context,
                          "%s: the images in this directory are not one numbered series: '%s' does not follow '%s'. "
                          "Keep only the slices of one channel and time there",
                          request->path, name[s], name[s - 1]);
        gap = gap == 0 && next.step != 1 ? s : gap;
    }
    if (gap)
        report_note(request->notes,
                    "%s: its numbers jump, first from '%s' to '%s'; the slices were stacked with no gap", request->path,
                    name[gap - 1], name[gap]);
    return MRCM_OK;
}

int slice_names_list(const Request *request, SliceNames *slices) {
    DIR *folder = opendir(request->path);
    if (!folder)
        return REFUSE(request->context, "%s: cannot open it as a directory: %s", request->path, strerror(errno));
    const int status = gather(request, folder, slices);
    closedir(folder);
    TRY(status);
    qsort(slices->name, slices->count, sizeof *slices->name, compare_names);
    return check_series(request, slices);
}

void slice_names_release(SliceNames *slices) {
    memory_release(slices->name);
    arena_release(&slices->arena);
}
