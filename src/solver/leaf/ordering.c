/* A seven-point stencil is cut by any plane whose normal has
 * entries -1, 0 and 1, and slanted planes hold fewer cells than upright ones: nested dissection along
 * them saves about a third of the flops. Its variants and AMD are all tried, and the cheapest wins. */
#include "solver/leaf/ordering.h"

#include "solver/leaf/factor.h"

#include <math.h>
#include <string.h>

static const int NORMALS[13][3] = {{1, 0, 0}, {0, 1, 0},  {0, 0, 1}, {1, 1, 0},  {1, -1, 0}, {1, 0, 1},  {1, 0, -1},
                                   {0, 1, 1}, {0, 1, -1}, {1, 1, 1}, {1, 1, -1}, {1, -1, 1}, {1, -1, -1}};

typedef struct {
    int at[3];
} Cell;

typedef struct {
    int offset;   /* makes every level non-negative */
    int smallest; /* parts of up to this many cells stay in natural order */
    int *counts;
    Cell *spare;
} Dissection;

typedef struct {
    const int *normal;
    int level;
} Plane;

static int level_of(const int *normal, Cell cell) {
    return normal[0] * cell.at[0] + normal[1] * cell.at[1] + normal[2] * cell.at[2];
}

/* The plane with the fewest cells for the pairs that it parts, among the first `normals`. */
static Plane best_plane(const Dissection *dissection, const Cell *cells, int count, int normals) {
    Plane best = {NULL, 0};
    double least = INFINITY;
    for (int n = 0; n < normals; n++) {
        int *on_level = dissection->counts + dissection->offset, first = INT32_MAX, last = INT32_MIN, below = 0;
        for (int c = 0; c < count; c++) {
            const int level = level_of(NORMALS[n], cells[c]);
            on_level[level]++;
            first = MIN(first, level);
            last = MAX(last, level);
        }
        for (int level = first; level <= last; on_level[level++] = 0) {
            const double pairs = (double)below * (count - below - on_level[level]);
            if (pairs > 0 && on_level[level] < least * pairs) {
                least = on_level[level] / pairs;
                best = (Plane){NORMALS[n], level};
            }
            below += on_level[level];
        }
    }
    return best;
}

/* Orders both sides of a plane, and then the plane. The first `upright` planes are normal to an axis. */
static void dissect(const Dissection *dissection, Cell *cells, int count, int upright) {
    const Plane plane = count > dissection->smallest
                            ? best_plane(dissection, cells, count, upright > 0 ? 3 : LENGTH(NORMALS))
                            : (Plane){NULL, 0};
    int end[3] = {0}, placed = 0;
    if (!plane.normal)
        return;
    for (int part = 0; part < 3; end[part++] = placed)
        for (int c = 0; c < count; c++) {
            const int level = level_of(plane.normal, cells[c]);
            if (part == (level < plane.level ? 0 : level > plane.level ? 1 : 2))
                dissection->spare[placed++] = cells[c];
        }
    memcpy(cells, dissection->spare, count * sizeof *cells);
    dissect(dissection, cells, end[0], upright - 1);
    dissect(dissection, cells + end[0], end[1] - end[0], upright - 1);
}

/* Keeps CHOLMOD's postordered version of `given`, or of AMD's order, if it is the cheapest so far. */
static int try_order(Context *context, cholmod_common *common, Shape *shape, int *given, double *least_flops,
                     int *order) {
    common->nmethods = 1;
    common->method[0].ordering = given ? CHOLMOD_GIVEN : CHOLMOD_AMD;
    common->postorder = true;
    common->supernodal = CHOLMOD_SIMPLICIAL;
    cholmod_factor *analysis = cholmod_analyze_p(&shape->matrix, given, NULL, 0, common);
    const int status = cholmod_outcome(context, common);
    if (status == MRCM_OK && common->fl < *least_flops) {
        *least_flops = common->fl;
        memcpy(order, analysis->Perm, shape->cells * sizeof *order);
    }
    cholmod_free_factor(&analysis, common);
    return status;
}

int shape_order(Arena *arena, cholmod_common *common, Shape *shape, int *order) {
    const Box box = box_of(shape->n);
    const int longest = MAX(shape->n[0], MAX(shape->n[1], shape->n[2])),
              shortest = MIN(shape->n[0], MIN(shape->n[1], shape->n[2]));
    /* Each supernode costs CHOLMOD several OpenMP regions, so a supernodal leaf keeps them few. */
    Dissection dissection = {.offset = shape->n[1] + shape->n[2], .smallest = shape->supernodal ? 64 : 2};
    Cell *cells = NULL;
    int *given = NULL;
    double least_flops = INFINITY;
    TAKE(arena, dissection.counts, (size_t)shape->n[0] + 2 * (size_t)dissection.offset);
    TAKE(arena, dissection.spare, shape->cells);
    TAKE(arena, cells, shape->cells);
    TAKE(arena, given, shape->cells);
    for (int upright = 0; upright <= (2 * longest >= 3 * shortest); upright++) {
        FOR_BOX (at, box)
            cells[box_index(box, at)] = (Cell){{at[0], at[1], at[2]}};
        dissect(&dissection, cells, shape->cells, upright);
        for (int c = 0; c < shape->cells; c++)
            given[c] = (int)box_index(box, cells[c].at);
        TRY(try_order(arena->context, common, shape, given, &least_flops, order));
    }
    return shape->supernodal ? MRCM_OK : try_order(arena->context, common, shape, NULL, &least_flops, order);
}
