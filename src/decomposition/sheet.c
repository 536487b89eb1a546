#include "decomposition/sheet.h"

#include "base/sets.h"
#include "decomposition/tiling.h"

#include <math.h>
#include <string.h>

/* A rectangle of faces, with its ties to the next rectangle along each tangent. */
struct Rectangle {
    double weight, quality, tie[2][2];
};

int sheet_create(Arena *arena, int most_faces, Sheet *sheet) {
    TAKE(arena, sheet->in_plane[0], 2 * (size_t)most_faces);
    TAKE(arena, sheet->in_plane[1], 2 * (size_t)most_faces);
    TAKE(arena, sheet->floating, most_faces);
    TAKE(arena, sheet->rectangle, most_faces);
    return joining_create(arena, most_faces, 2 * (size_t)most_faces, &sheet->faces);
}

static int face_count(const Sheet *sheet) {
    return sheet->n[0] * sheet->n[1];
}

/* Ties each open face to the next along each tangent. */
static void list_ties(Sheet *sheet) {
    const int step[2] = {1, sheet->n[0]};
    Joining *faces = &sheet->faces;
    faces->members = face_count(sheet);
    faces->ties = 0;
    for (int v = 0, f = 0; v < sheet->n[1]; v++)
        for (int u = 0; u < sheet->n[0]; u++, f++) {
            const bool has_next[2] = {u + 1 < sheet->n[0], v + 1 < sheet->n[1]};
            for (int way = 0; way < 2 && faces->weight[f] > 0; way++)
                if (has_next[way] && faces->weight[f + step[way]] > 0)
                    faces->tie[faces->ties++] =
                        (Tie){f,
                              f + step[way],
                              {sheet->in_plane[way][2 * (size_t)f], sheet->in_plane[way][2 * (size_t)f + 1]}};
        }
}

static inline Rectangle join_rectangles(Rectangle a, Rectangle b, int way) {
    Rectangle joined = b;
    joined.weight += a.weight;
    joined.quality = cost_of_joining(a.weight, b.weight, a.tie[way]) + MAX(a.quality, b.quality);
    joined.tie[!way][0] += a.tie[!way][0];
    joined.tie[!way][1] += a.tie[!way][1];
    return joined;
}

/* The quick test below does not limit ties, so it is for sheets with no light fringe. */
static bool is_smooth(const Sheet *sheet) {
    double least = INFINITY, largest = 0;
    for (int f = 0; f < face_count(sheet); f++) {
        least = MIN(least, sheet->faces.weight[f]);
        largest = MAX(largest, sheet->faces.weight[f]);
    }
    return least > 0 && largest <= 100 * least;
}

/* Smooth rock gives one patch a sheet. Joining in a fixed order finds that without any sorting. */
static bool is_one_patch(const Sheet *sheet, double tau) {
    Rectangle *block = sheet->rectangle;
    int n[2] = {sheet->n[0], sheet->n[1]};
    for (size_t f = 0; f < (size_t)face_count(sheet); f++) {
        block[f] = (Rectangle){sheet->faces.weight[f],
                               0,
                               {{sheet->in_plane[0][2 * f], sheet->in_plane[0][2 * f + 1]},
                                {sheet->in_plane[1][2 * f], sheet->in_plane[1][2 * f + 1]}}};
    }
    while (n[0] * n[1] > 1) {
        const int way = n[1] > n[0], step = way ? n[0] : 1, pairs = n[way] / 2, row = n[0];
        double worst = 0;
        n[way] -= pairs;
        for (int v = 0, f = 0; v < n[1]; v++)
            for (int u = 0; u < n[0]; u++, f++) {
                const Rectangle *first = &block[way ? 2 * v * row + u : v * row + 2 * u];
                block[f] = (way ? v : u) < pairs ? join_rectangles(*first, first[step], way) : *first;
                worst = MAX(worst, block[f].quality);
            }
        if (!(worst <= tau))
            return false;
    }
    return true;
}

int sheet_grow_patches(Sheet *sheet, double tau) {
    if (is_smooth(sheet) && is_one_patch(sheet, tau)) {
        memset(sheet->faces.patch, 0, face_count(sheet) * sizeof *sheet->faces.patch);
        return 1;
    }
    list_ties(sheet);
    return joining_run(&sheet->faces, tau);
}

static int tile_of(const Sheet *sheet, const int tiles[2], int face) {
    const int across = MIN(tiles[0], sheet->n[0]), down = MIN(tiles[1], sheet->n[1]);
    return part_of(sheet->n[1], down, face / sheet->n[0]) * across + part_of(sheet->n[0], across, face % sheet->n[0]);
}

int sheet_tile_patches(Sheet *sheet, const int tiles[2], bool whole) {
    list_ties(sheet);
    joining_start(&sheet->faces);
    int *first_of_tile = memset(sheet->faces.head, -1, face_count(sheet) * sizeof *sheet->faces.head);
    for (const Tie *tie = sheet->faces.tie; tie < sheet->faces.tie + sheet->faces.ties; tie++)
        if (tie->conductance[0] > 0 && tie->conductance[1] > 0 &&
            tile_of(sheet, tiles, tie->low) == tile_of(sheet, tiles, tie->high))
            sets_join(sheet->faces.patch, tie->low, tie->high);
    for (int f = 0; f < face_count(sheet) && whole; f++) {
        if (sheet->faces.patch[f] < 0 || sheet->floating[f])
            continue;
        int *first = &first_of_tile[tile_of(sheet, tiles, f)];
        if (*first < 0)
            *first = f;
        sets_join(sheet->faces.patch, *first, f);
    }
    return sets_number(sheet->faces.patch, face_count(sheet));
}
