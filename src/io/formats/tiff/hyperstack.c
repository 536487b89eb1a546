#include "io/formats/tiff/hyperstack.h"

int64_t extents_plane(Extents extents, int64_t z, int64_t channel, int64_t time) {
    int64_t plane = 0;
    for (int place = 2; place >= 0; place--) {
        const char axis = extents.order[place];
        plane *= axis == 'Z' ? extents.depth : axis == 'C' ? extents.channels : extents.times;
        plane += axis == 'Z' ? z : axis == 'C' ? channel : time;
    }
    return plane;
}

/* Programs that are not told what a third axis is often call it channels or times. */
static int choose(const Request *request, Choice choice, int64_t count, int64_t depth, Field *field, int *index) {
    if (count > 1 && depth == 1 && !request->chosen[choice])
        return REFUSE(request->context,
                      "%s: it holds %lld %ss of one slice: choose one with --%s; if they are slices, save it with the "
                      "axes ZYX",
                      request->path, (long long)count, CHOICE_NAMES[choice], CHOICE_NAMES[choice]);
    return field_choose(request, choice, count, field, index);
}

int hyperstack_arrange(const Request *request, Extents extents, Hyperstack *stack, Field *field) {
    const double planes = (double)extents.depth * (double)extents.channels * (double)extents.times;
    int channel = 0, time = 0;
    if (planes > (double)MAX(stack->planes, stack->room))
        return REFUSE(
            request->context,
            "%s: its description names %.0f images, but it holds %lld: is it cut short, or one of several files?",
            request->path, planes, (long long)MAX(stack->planes, stack->room));
    TRY(choose(request, CHOOSE_CHANNEL, extents.channels, extents.depth, field, &channel));
    TRY(choose(request, CHOOSE_TIME, extents.times, extents.depth, field, &time));
    stack->layers = extents.depth;
    stack->first = extents_plane(extents, 0, channel, time);
    stack->stride = extents_plane(extents, 1, channel, time) - stack->first;
    return MRCM_OK;
}
