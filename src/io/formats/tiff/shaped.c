#include "io/formats/tiff/shaped.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_AXES = 12 };

typedef struct {
    int axes;
    int64_t size[MOST_AXES];
    char letter[MOST_AXES + 1]; /* zeros if it names none */
} Shape;

static const char *sizes_in(const char *description) {
    const char *at = *description == '{' ? strstr(description, "\"shape\":") : NULL;
    return at ? at + 8 + strspn(at + 8, " [") : strncmp(description, "shape=(", 7) == 0 ? description + 7 : NULL;
}

bool shaped_recognise(const char *description) {
    return sizes_in(description) != NULL;
}

static Shape parse_shape(const char *description) {
    Shape shape = {0};
    char *end = NULL;
    for (const char *at = sizes_in(description); at && shape.axes < MOST_AXES; at = end + strspn(end, ", ")) {
        const long long size = strtoll(at, &end, 10);
        if (size < 1 || size > 1 << 30)
            break;
        shape.size[shape.axes++] = size;
    }
    const char *letters = strstr(description, "\"axes\":");
    letters = letters ? letters + 7 + strspn(letters + 7, " \"") : "";
    if (strcspn(letters, "\"") == (size_t)shape.axes)
        memcpy(shape.letter, letters, shape.axes);
    return shape;
}

/* Leaves the axes longer than 1 that count planes, and returns the count of planes; 0 if the shape fits no page. */
static double keep_leading_axes(const Hyperstack *stack, Shape *shape) {
    const double page = (double)stack->width * stack->height * stack->samples;
    double inner = 1, planes = 1;
    int kept = 0;
    while (shape->axes > 0 && inner < page)
        inner *= (double)shape->size[--shape->axes];
    for (int a = 0; a < shape->axes; a++)
        if (shape->size[a] > 1) {
            shape->letter[kept] = shape->letter[a];
            planes *= (double)(shape->size[kept++] = shape->size[a]);
        }
    shape->axes = kept;
    shape->letter[kept] = '\0';
    return inner == page ? planes : 0;
}

/* The last axis without a meaning is z. One more is what the user chooses along. */
static bool name_axes(const Request *request, Shape *shape) {
    const int *chosen = request->chosen;
    for (int a = shape->axes - 1; a >= 0; a--) {
        if (shape->letter[a] && strchr("ZCT", shape->letter[a]))
            continue;
        shape->letter[a] = (char)(!memchr(shape->letter, 'Z', shape->axes)          ? 'Z'
                                  : !chosen[CHOOSE_CHANNEL] == !chosen[CHOOSE_TIME] ? '?'
                                  : chosen[CHOOSE_CHANNEL]                          ? 'C'
                                                                                    : 'T');
    }
    for (int a = 0; a < shape->axes; a++)
        if (shape->letter[a] == '?' || memchr(shape->letter, shape->letter[a], a))
            return false;
    return true;
}

static Extents extents_of(const Shape *shape) {
    Extents extents = {1, 1, 1, ""};
    int placed = 0;
    for (int a = shape->axes - 1; a >= 0; a--) {
        const char letter = extents.order[placed++] = shape->letter[a];
        *(letter == 'Z' ? &extents.depth : letter == 'C' ? &extents.channels : &extents.times) = shape->size[a];
    }
    for (const char *letter = "ZCT"; *letter; letter++)
        if (!strchr(extents.order, *letter))
            extents.order[placed++] = *letter;
    return extents;
}

int shaped_arrange(const Request *request, const char *description, Hyperstack *stack, Field *field) {
    Shape shape = parse_shape(description);
    const bool names_other_order = *shape.letter && strchr(shape.letter, 'X') && !strstr(shape.letter, "YX");
    const double planes = keep_leading_axes(stack, &shape);
    /* Arrays that were appended one by one have a description each. A slice may keep that of its stack. */
    if (planes == 0 || (planes < (double)stack->planes && shape.axes < 2 && !strpbrk(shape.letter, "CT")) ||
        (request->part && stack->room <= 1))
        return MRCM_OK;
    if (names_other_order)
        report_note(request->notes, "%s: whatever it calls its axes, x runs along its rows and z through its pages",
                    request->path);
    if (planes < (double)stack->planes)
        return REFUSE(request->context, "%s: it holds several arrays: save the one that is needed", request->path);
    if (!name_axes(request, &shape))
        return REFUSE(request->context,
                      "%s: it has %d axes beside x and y, which cannot all be z: with two, choose along the first with "
                      "--channel or --time; or save it with the names of its axes, such as TZCYX",
                      request->path, shape.axes);
    return hyperstack_arrange(request, extents_of(&shape), stack, field);
}
