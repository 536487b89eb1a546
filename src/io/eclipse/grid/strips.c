#include "io/eclipse/grid/strips.h"

#include "base/box.h"

/* Two cuts of a convex quadrilateral leave six vertices at most; rounding could double them at each cut. */
enum { MOST_VERTICES = 16 };

typedef struct {
    double s, depth;
} Vertex;

typedef struct {
    int count;
    Vertex vertex[MOST_VERTICES];
} Polygon;

Pillar pillar_through(const double points[6], double down) {
    const double height = down * (points[5] - points[2]);
    Pillar pillar = {{points[0], points[1]}, {0, 0}, down * points[2]};
    for (int axis = 0; axis < 2 && height != 0; axis++)
        pillar.slope[axis] = (points[3 + axis] - points[axis]) / height;
    return pillar;
}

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

static inline void locate(Vertex vertex, const Pillar pillars[2], double point[3]) {
    double other[3];
    pillar_at(&pillars[0], vertex.depth, point);
    pillar_at(&pillars[1], vertex.depth, other);
    point[0] += vertex.s * (other[0] - point[0]);
    point[1] += vertex.s * (other[1] - point[1]);
}

/* Adds half the cross product of the diagonals, which is the quadrilateral's vector area. */
static inline void add_quadrilateral(const double a[3], const double b[3], const double c[3], const double d[3],
                                     double vector[3]) {
    const double u[3] = {c[0] - a[0], c[1] - a[1], c[2] - a[2]}, v[3] = {d[0] - b[0], d[1] - b[1], d[2] - b[2]};
    vector[0] += (u[1] * v[2] - u[2] * v[1]) / 2;
    vector[1] += (u[2] * v[0] - u[0] * v[2]) / 2;
    vector[2] += (u[0] * v[1] - u[1] * v[0]) / 2;
}

/* The overlap is a polygon, which we cut into a fan of quadrilaterals; the last may be a triangle. */
static void add_crossing_strips(const Strip *first, const Strip *second, const Pillar pillars[2], double vector[3]) {
    Polygon shared, cut;
    double point[MOST_VERTICES][3];
    shared.count = 4;
    shared.vertex[0] = (Vertex){0, first->top[0]};
    shared.vertex[1] = (Vertex){1, first->top[1]};
    shared.vertex[2] = (Vertex){1, first->bottom[1]};
    shared.vertex[3] = (Vertex){0, first->bottom[0]};
    clip(&shared, second->top, 1, &cut);
    clip(&cut, second->bottom, -1, &shared);
    for (int v = 0; v < shared.count; v++)
        locate(shared.vertex[v], pillars, point[v]);
    for (int v = 1; v + 1 < shared.count; v += 2)
        add_quadrilateral(point[0], point[v], point[v + 1], point[v + 2 < shared.count ? v + 2 : 0], vector);
}

static bool edges_cross(const double a[2], const double b[2]) {
    return (a[0] - b[0]) * (a[1] - b[1]) < 0;
}

void strips_overlap(const Strip *first, const Strip *second, const Pillar pillars[2], double vector[3]) {
    double top[2][3], bottom[2][3];
    vector[0] = vector[1] = vector[2] = 0;
    for (int end = 0; end < 2; end++) {
        pillar_at(&pillars[end], MAX(first->top[end], second->top[end]), top[end]);
        pillar_at(&pillars[end], MIN(first->bottom[end], second->bottom[end]), bottom[end]);
    }
    if (edges_cross(first->top, second->top) || edges_cross(first->bottom, second->bottom) ||
        top[0][2] > bottom[0][2] || top[1][2] > bottom[1][2])
        add_crossing_strips(first, second, pillars, vector);
    else
        add_quadrilateral(top[0], top[1], bottom[1], bottom[0], vector);
}
