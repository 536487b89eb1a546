#include "io/formats/text/lattice.h"

#include <math.h>
#include <string.h>

enum { MOST_PLANES = 1 << 16 };
/* As shares of the widest gap, and of the spacing. The second allows for coordinates printed with few digits. */
static const double ROUND_OFF = 1e-6, UNEVENNESS = 0.02;

/* How many planes lie at or below the coordinate. */
static int planes_up_to(const Planes *planes, double coordinate) {
    int low = 0, high = planes->count;
    while (low < high) {
        const int middle = (low + high) / 2;
        if (planes->at[middle] <= coordinate)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static int add_plane(Lattice *lattice, Planes *planes, double coordinate) {
    const int below = planes_up_to(planes, coordinate);
    if (below > 0 && planes->at[below - 1] == coordinate)
        return MRCM_OK;
    lattice->scattered |= !(fabs(coordinate) < 1e300) || planes->count == MOST_PLANES;
    if (lattice->scattered)
        return MRCM_OK;
    RESERVE(lattice->context, planes->at, planes->count + 1);
    memmove(planes->at + below + 1, planes->at + below, (planes->count++ - below) * sizeof *planes->at);
    planes->at[below] = coordinate;
    return MRCM_OK;
}

int lattice_add(Lattice *lattice, const double point[3]) {
    lattice->points++;
    for (int axis = 0; axis < 3 && !lattice->scattered; axis++)
        TRY(add_plane(lattice, &lattice->along[axis], point[axis]));
    return MRCM_OK;
}

static void join_close_planes(Planes *planes) {
    double widest = 0;
    int kept = MIN(planes->count, 1);
    for (int p = 1; p < planes->count; p++)
        widest = MAX(widest, planes->at[p] - planes->at[p - 1]);
    for (int p = 1; p < planes->count; p++)
        if (planes->at[p] - planes->at[kept - 1] > ROUND_OFF * widest)
            planes->at[kept++] = planes->at[p];
    planes->count = kept;
}

void lattice_finish(Lattice *lattice, int grid[3]) {
    for (int axis = 0; axis < 3; axis++) {
        join_close_planes(&lattice->along[axis]);
        grid[axis] = lattice->along[axis].count;
    }
}

double lattice_spacing(const Lattice *lattice, int axis) {
    const Planes *planes = &lattice->along[axis];
    if (planes->count < 2)
        return 0;
    const double spacing = (planes->at[planes->count - 1] - planes->at[0]) / (planes->count - 1);
    for (int p = 1; p < planes->count; p++)
        if (fabs(planes->at[p] - planes->at[0] - p * spacing) > UNEVENNESS * spacing)
            return NAN;
    return spacing;
}

void lattice_locate(const Lattice *lattice, const double point[3], int at[3]) {
    for (int axis = 0; axis < 3; axis++)
        at[axis] = planes_up_to(&lattice->along[axis], point[axis]) - 1;
}

void lattice_release(Lattice *lattice) {
    for (int axis = 0; axis < 3; axis++)
        memory_release(lattice->along[axis].at);
    *lattice = (Lattice){lattice->context};
}
