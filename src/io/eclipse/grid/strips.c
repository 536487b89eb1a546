#include "io/eclipse/grid/strips.h"

#include "model/geometry.h"

/* Two cuts of a convex quadrilateral leave six vertices at most; rounding could double them at each cut. */
enum { MOST_VERTICES = 16 };

typedef struct {
    double s, depth;
} Vertex;

typedef struct {
    int count;
    Vertex vertex[MOST_VERTICES];
} Polygon;

static double depth_below(Vertex vertex, const double edge[2]) {
    return vertex.depth - ((1 - vertex.s) * edge[0] + vertex.s * edge[1]);
}

/* Sutherland and Hodgman's clipping: keeps what lies below the edge for a `sign` of 1, and above it for -1. */
static void clip(const Polygon *whole, const double edge[2], double sign, Polygon *part) {
    part->count = 0;
    for (int v = 0; v < whole->count; v++) {
        const Vertex from = whole->vertex[v], to = whole->vertex[v + 1 < whole->count ? v + 1 : 0];
        const double here = sign * depth_below(from, edge), there = sign * depth_below(to, edge);
        if (here >= 0)
            part->vertex[part->count++] = from;
        if ((here > 0 && there < 0) || (here < 0 && there > 0)) {
            const double t = here / (here - there);
            part->vertex[part->count++] =
                (Vertex){from.s + t * (to.s - from.s), from.depth + t * (to.depth - from.depth)};
        }
    }
}

static void locate(Vertex vertex, const double *const pillars[2], double down, double point[3]) {
    double other[3];
    pillar_point(pillars[vertex.s == 1], down * vertex.depth, point);
    if (vertex.s == 0 || vertex.s == 1)
        return;
    pillar_point(pillars[1], down * vertex.depth, other);
    for (int axis = 0; axis < 2; axis++)
        point[axis] += vertex.s * (other[axis] - point[axis]);
}

/* The vector area of a closed polygon is half the sum of p[v - 1] x p[v], from any origin; we take its first vertex. */
void strips_overlap(const Strip *first, const Strip *second, const double *const pillars[2], double down,
                    double vector[3]) {
    Polygon shared, cut;
    shared.count = 4;
    shared.vertex[0] = (Vertex){0, first->top[0]};
    shared.vertex[1] = (Vertex){1, first->top[1]};
    shared.vertex[2] = (Vertex){1, first->bottom[1]};
    shared.vertex[3] = (Vertex){0, first->bottom[0]};
    clip(&shared, second->top, 1, &cut);
    clip(&cut, second->bottom, -1, &shared);
    double origin[3], last[3] = {0, 0, 0}, point[3];
    vector[0] = vector[1] = vector[2] = 0;
    if (shared.count < 3)
        return;
    locate(shared.vertex[0], pillars, down, origin);
    for (int v = 1; v < shared.count; v++) {
        locate(shared.vertex[v], pillars, down, point);
        for (int axis = 0; axis < 3; axis++)
            point[axis] -= origin[axis];
        for (int axis = 0; axis < 3; axis++)
            vector[axis] +=
                (last[(axis + 1) % 3] * point[(axis + 2) % 3] - last[(axis + 2) % 3] * point[(axis + 1) % 3]) / 2;
        for (int axis = 0; axis < 3; axis++)
            last[axis] = point[axis];
    }
}
