#include "solver/multipoint/vertices.h"

#include "kernels/kernels.h"

/* Rows along y and z of a tile. */
enum { TILE = 8 };

static void visit_stretch(const int row[3], int first, int end, VertexVisitor *visit, const void *data) {
    for (int i = first; i < end; i += VERTEX_RUN)
        visit(data, (int[]){i, row[1], row[2]}, MIN(VERTEX_RUN, end - i));
}

static void visit_tile(Box tile, Box skipped, VertexVisitor *visit, const void *data) {
    skipped = box_meet(skipped, tile);
    FOR_ROWS (at, tile) {
        const bool has_gap = box_holds(skipped, (int[]){skipped.lo[0], at[1], at[2]});
        visit_stretch(at, tile.lo[0], has_gap ? skipped.lo[0] : tile.hi[0], visit, data);
        if (has_gap)
            visit_stretch(at, skipped.hi[0], tile.hi[0], visit, data);
    }
}

/* Tiles of one of four colours share no cell. */
void vertices_visit(const Context *context, Box vertices, Box skipped, VertexVisitor *visit, const void *data) {
#pragma omp parallel num_threads(context->threads)
    for (int colour = 0; colour < 4; colour++) {
#pragma omp for collapse(2) schedule(dynamic)
        for (int k = vertices.lo[2] + colour / 2 * TILE; k < vertices.hi[2]; k += 2 * TILE)
            for (int j = vertices.lo[1] + colour % 2 * TILE; j < vertices.hi[1]; j += 2 * TILE)
                visit_tile(box_meet(vertices, (Box){{vertices.lo[0], j, k}, {vertices.hi[0], j + TILE, k + TILE}}),
                           skipped, visit, data);
    }
}
