/* The elimination order of a leaf's cells: the cheaper of nested dissection and AMD. */
#include "solver/factor.h"
#include "solver/shape.h"

#include <string.h>

/* Orders both halves of a box, and then the plane between them. */
static int *dissect(Box all, Box box, int *order) {
    int axis = 0;
    for (int a = 1; a < 3; a++) axis = box_width(box, a) > box_width(box, axis) ? a : axis;
    if (!box_is_empty(box) && box_width(box, axis) > 2) {
        Box low = box, high = box;
        low.hi[axis] = box.lo[axis] += box_width(box, axis) / 2;
        high.lo[axis] = box.hi[axis] = box.lo[axis] + 1;
        order = dissect(all, high, dissect(all, low, order));
    }
    FOR_BOX (at, box) *order++ = (int)box_index(all, at);
    return order;
}

int shape_order(Arena *arena, cholmod_common *common, Shape *shape, int *order) {
    dissect(box_of(shape->n), box_of(shape->n), order);
    common->nmethods = 2;
    common->method[0].ordering = CHOLMOD_GIVEN;
    common->method[1].ordering = CHOLMOD_AMD;
    common->postorder = true;
    common->supernodal = CHOLMOD_SIMPLICIAL;
    cholmod_factor *best = cholmod_analyze_p(&shape->matrix, order, NULL, 0, common);
    const int status = cholmod_outcome(arena->context, common);
    if (status == MRCM_OK) memcpy(order, best->Perm, shape->cells * sizeof *order);
    cholmod_free_factor(&best, common);
    return status;
}
