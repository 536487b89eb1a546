#include "decomposition/sheet.h"

#include "base/sets.h"
#include "decomposition/tiling.h"

#include <math.h>
#include <string.h>

int sheet_create(Arena *arena, int most_faces, Sheet *sheet) {
    const size_t faces = most_faces;
    TAKE(arena, sheet->weight, faces);
    TAKE(arena, sheet->link[0], 2 * faces);
    TAKE(arena, sheet->link[1], 2 * faces);
    TAKE(arena, sheet->floating, faces);
    TAKE(arena, sheet->patch, faces);
    TAKE(arena, sheet->quality, faces);
    TAKE(arena, sheet->joined, 2 * faces);
    TAKE(arena, sheet->ceiling, 2 * faces);
    TAKE(arena, sheet->block, 6 * faces);
    TAKE(arena, sheet->links, 2 * faces);
    TAKE(arena, sheet->order, 2 * faces);
    TAKE(arena, sheet->next, 2 * faces);
    TAKE(arena, sheet->head, faces);
    return MRCM_OK;
}

static int face_count(const Sheet *sheet) {
    return sheet->n[0] * sheet->n[1];
}

/* Starts with one patch for each open face, and lists the links between them. */
static int start_patches(Sheet *sheet) {
    const int step[2] = {1, sheet->n[0]};
    int count = 0;
    for (int v = 0, f = 0; v < sheet->n[1]; v++)
        for (int u = 0; u < sheet->n[0]; u++, f++) {
            const bool has_next[2] = {u + 1 < sheet->n[0], v + 1 < sheet->n[1]};
            sheet->patch[f] = sheet->weight[f] > 0 ? f : -1;
            sheet->quality[f] = 0;
            for (int way = 0; way < 2 && sheet->weight[f] > 0; way++)
                if (has_next[way] && sheet->weight[f + step[way]] > 0)
                    sheet->links[count++] =
                        (Tie){f, f + step[way], {sheet->link[way][2 * (size_t)f], sheet->link[way][2 * (size_t)f + 1]}};
        }
    return count;
}

/* W_a W_b / (W_a + W_b) (1/c_left + 1/c_right), which is infinite across a closed link. */
static inline double cost_of_joining(double weight_a, double weight_b, const double conductance[2]) {
    const double series = weight_a * (weight_b / (weight_a + weight_b));
    return series / conductance[0] + series / conductance[1];
}

/* A light patch that joins a heavy one reaches the weight of the pair only through their link, so its
 * other links are worth at most this many times that one. Without the limit, two well-linked but light
 * fringes would pass for a link between the heavy parts, and join rock that is not connected. */
static inline double leverage(double own_weight, double other_weight) {
    const double ratio = 1 + own_weight / other_weight;
    return MIN(ratio * ratio, 1e40);
}

/* A rectangle of faces, with its links to the next rectangle along each tangent. */
typedef struct {
    double weight, quality, link[2][2];
} Block;

static inline Block join_blocks(Block a, Block b, int way) {
    Block joined = b;
    joined.weight += a.weight;
    joined.quality = cost_of_joining(a.weight, b.weight, a.link[way]) + MAX(a.quality, b.quality);
    joined.link[!way][0] += a.link[!way][0];
    joined.link[!way][1] += a.link[!way][1];
    return joined;
}

/* The quick test below does not limit links, so it is for sheets with no light fringe. */
static bool is_smooth(const Sheet *sheet) {
    double least = INFINITY, largest = 0;
    for (int f = 0; f < face_count(sheet); f++) {
        least = MIN(least, sheet->weight[f]);
        largest = MAX(largest, sheet->weight[f]);
    }
    return least > 0 && largest <= 100 * least;
}

/* Smooth rock gives one patch a sheet. Joining in a fixed order finds that without any sorting. */
static bool is_one_patch(const Sheet *sheet, double tau) {
    Block *block = (Block *)sheet->block;
    int n[2] = {sheet->n[0], sheet->n[1]};
    for (size_t f = 0; f < (size_t)face_count(sheet); f++) {

        block[f] = (Block){
            sheet->weight[f],
            0,
            {{sheet->link[0][2 * f], sheet->link[0][2 * f + 1]}, {sheet->link[1][2 * f], sheet->link[1][2 * f + 1]}}};
    }
    while (n[0] * n[1] > 1) {
        const int way = n[1] > n[0], step = way ? n[0] : 1, pairs = n[way] / 2, row = n[0];
        double worst = 0;
        n[way] -= pairs;
        for (int v = 0, f = 0; v < n[1]; v++)
            for (int u = 0; u < n[0]; u++, f++) {
                const Block *first = &block[way ? 2 * v * row + u : v * row + 2 * u];
                block[f] = (way ? v : u) < pairs ? join_blocks(*first, first[step], way) : *first;
                worst = MAX(worst, block[f].quality);
            }
        if (!(worst <= tau))
            return false;
    }
    return true;
}

/* Costs fall into classes a quarter of an octave wide, counted down from tau; within a class the links
 * keep their order, which pairs up nearly uniform rock as regularly as uniform rock. */
enum { CLASSES = 48 };

static inline int cost_class(double cost, double tau) {
    int64_t bits[2];
    memcpy(bits, (double[]){cost, tau}, sizeof bits);
    return (int)MAX(CLASSES - 1 - ((bits[1] - bits[0]) >> 50), 0);
}

/* Lists the links that may be joined in sheet->order, best first. */
static int rank_links(Sheet *sheet, int links, double tau) {
    int start[CLASSES + 2] = {0}, *class = sheet->next;
    for (int l = 0; l < links; l++) {
        const Tie *link = &sheet->links[l];
        sheet->joined[l] = cost_of_joining(sheet->weight[link->low], sheet->weight[link->high], link->conductance) +
                           MAX(sheet->quality[link->low], sheet->quality[link->high]);
        class[l] = sheet->joined[l] <= tau ? cost_class(sheet->joined[l], tau) : CLASSES;
        start[class[l] + 1]++;
    }
    for (int c = 0; c < CLASSES; c++)
        start[c + 1] += start[c];
    const int eligible = start[CLASSES];
    for (int l = 0; l < links; l++)
        sheet->order[start[class[l]]++] = l;
    return eligible;
}

/* Each patch joins at most once a round. */
static void join_best(Sheet *sheet, int eligible) {
    int *taken = sheet->head;
    memset(taken, 0, face_count(sheet) * sizeof *taken);
    for (int f = 0; f < 2 * face_count(sheet); f++)
        sheet->ceiling[f] = INFINITY;
    for (int e = 0; e < eligible; e++) {
        const Tie *link = &sheet->links[sheet->order[e]];
        if (taken[link->low] | taken[link->high])
            continue;
        taken[link->low] = taken[link->high] = 1;
        for (int side = 0; side < 2; side++) {
            sheet->ceiling[2 * link->low + side] =
                leverage(sheet->weight[link->low], sheet->weight[link->high]) * link->conductance[side];
            sheet->ceiling[2 * link->high + side] =
                leverage(sheet->weight[link->high], sheet->weight[link->low]) * link->conductance[side];
        }
        sheet->patch[link->high] = link->low;
        sheet->weight[link->low] += sheet->weight[link->high];
        sheet->quality[link->low] = sheet->joined[sheet->order[e]];
    }
}

/* Renames the links' ends after a round, and adds up those that now join the same pair. */
static int contract_links(Sheet *sheet, int links) {
    int kept = 0;
    memset(sheet->head, -1, face_count(sheet) * sizeof *sheet->head);
    for (int l = 0; l < links; l++) {
        Tie old = sheet->links[l];
        const int a = sheet->patch[old.low], b = sheet->patch[old.high], low = MIN(a, b), high = MAX(a, b);
        if (a == b)
            continue;
        for (int side = 0; side < 2; side++)
            old.conductance[side] = MIN(old.conductance[side],
                                        MIN(sheet->ceiling[2 * old.low + side], sheet->ceiling[2 * old.high + side]));
        int twin = sheet->head[low];
        while (twin >= 0 && sheet->links[twin].high != high)
            twin = sheet->next[twin];
        if (twin >= 0) {
            sheet->links[twin].conductance[0] += old.conductance[0];
            sheet->links[twin].conductance[1] += old.conductance[1];
            continue;
        }
        sheet->links[kept] = (Tie){low, high, {old.conductance[0], old.conductance[1]}};
        sheet->next[kept] = sheet->head[low];
        sheet->head[low] = kept++;
    }
    return kept;
}

int sheet_grow_patches(Sheet *sheet, double tau) {
    if (is_smooth(sheet) && is_one_patch(sheet, tau)) {
        memset(sheet->patch, 0, face_count(sheet) * sizeof *sheet->patch);
        return 1;
    }
    for (int links = start_patches(sheet), eligible = 0; (eligible = rank_links(sheet, links, tau)) > 0;) {
        join_best(sheet, eligible);
        links = contract_links(sheet, links);
    }
    return sets_number(sheet->patch, face_count(sheet));
}

static int tile_of(const Sheet *sheet, const int tiles[2], int face) {
    const int across = MIN(tiles[0], sheet->n[0]), down = MIN(tiles[1], sheet->n[1]);
    return part_of(sheet->n[1], down, face / sheet->n[0]) * across + part_of(sheet->n[0], across, face % sheet->n[0]);
}

int sheet_tile_patches(Sheet *sheet, const int tiles[2], bool whole) {
    const int links = start_patches(sheet);
    int *first_of_tile = memset(sheet->head, -1, face_count(sheet) * sizeof *sheet->head);
    for (const Tie *link = sheet->links; link < sheet->links + links; link++)
        if (link->conductance[0] > 0 && link->conductance[1] > 0 &&
            tile_of(sheet, tiles, link->low) == tile_of(sheet, tiles, link->high))
            sets_join(sheet->patch, link->low, link->high);
    for (int f = 0; f < face_count(sheet) && whole; f++) {
        if (sheet->patch[f] < 0 || sheet->floating[f])
            continue;
        int *first = &first_of_tile[tile_of(sheet, tiles, f)];
        if (*first < 0)
            *first = f;
        sets_join(sheet->patch, *first, f);
    }
    return sets_number(sheet->patch, face_count(sheet));
}
