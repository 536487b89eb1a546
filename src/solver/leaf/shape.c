#include "solver/leaf/shape.h"

#include "base/tuning.h"
#include "solver/leaf/factor.h"
#include "solver/leaf/ordering.h"
#include "solver/leaf/pattern.h"

#include <string.h>

static void number_faces(const bool flat[3], Shape *shape) {
    const Box cells = box_of(shape->n);
    int outer = 0;
    for (int side = 0; side < 6; side++) {
        const int axis = side_axis(side);
        const Box faces = box_faces(cells, axis), layer = flat[axis] ? (Box){0} : box_side(cells, side);
        shape->t_start[axis + 1] = shape->t_start[axis] + (flat[axis] ? 0 : (int)box_size(faces));
        FOR_BOX (at, layer) {
            shape->side_cell[outer] = (int)box_index(cells, at);
            shape->side_t[outer++] =
                shape->t_start[axis] + (int)(box_index(faces, at) + side_is_high(side) * box_stride(faces, axis));
        }
        shape->side_start[side + 1] = outer;
    }
    FOR_BOX (at, cells)
        for (int axis = 0; axis < 3; axis++) {
            const int cell = (int)box_index(cells, at),
                      t = shape->t_start[axis] + (int)box_index(box_faces(cells, axis), at);
            if (at[axis] > 0)
                shape->inner[shape->inner_faces++] =
                    (InnerFace){{cell - (int)box_stride(cells, axis), cell}, axis, t, 0};
        }
}

/* Lays out the matrix for `order`, the cell of each column. Rows come out sorted. */
static void lay_out_matrix(const int *order, int *faces_of, Shape *shape) {
    int *start = shape->matrix.p, *row = shape->matrix.i;
    memset(start, 0, (shape->cells + 2) * sizeof *start);
    memset(faces_of, -1, 6 * sizeof *faces_of * shape->cells);
    for (int j = 0; j < shape->cells; j++)
        shape->column[order[j]] = j;
    for (int f = 0; f < shape->inner_faces; f++) {
        const InnerFace *face = &shape->inner[f];
        const int a = shape->column[face->cell[0]], b = shape->column[face->cell[1]];
        faces_of[6 * MIN(a, b) + 2 * face->axis + (a < b)] = f;
        start[MAX(a, b) + 2]++;
    }
    for (int j = 0; j < shape->cells; j++)
        start[j + 2] += start[j + 1] + 1;
    for (int i = 0; i < shape->cells; i++) {
        row[start[i + 1]++] = i;
        for (int side = 0; side < 6; side++) {
            if (faces_of[6 * i + side] < 0)
                continue;
            InnerFace *face = &shape->inner[faces_of[6 * i + side]];
            face->slot = start[shape->column[face->cell[side_is_high(side)]] + 1]++;
            row[face->slot] = i;
        }
    }
}

static int analyse_in_order(Context *context, cholmod_common *common, const int *order, int *faces_of, Shape *shape) {
    lay_out_matrix(order, faces_of, shape);
    common->nmethods = 1;
    common->method[0].ordering = CHOLMOD_NATURAL;
    common->postorder = false;
    common->nrelax[0] = SMALL_SUPERNODE;
    common->nrelax[1] = MEDIUM_SUPERNODE;
    common->supernodal = shape->supernodal ? CHOLMOD_SUPERNODAL : CHOLMOD_SIMPLICIAL;
    shape_release(common, shape);
    shape->analysis = cholmod_analyze(&shape->matrix, common);
    TRY(cholmod_outcome(context, common));
    shape->entries = shape->supernodal ? (double)shape->analysis->xsize : common->lnz - shape->cells;
    shape->flops = common->fl;
    return MRCM_OK;
}

static int assemble_into_matrix(Arena *arena, Shape *shape) {
    AssemblyFace *faces = NULL;
    int *diagonal = NULL;
    TAKE(arena, faces, shape->inner_faces);
    TAKE(arena, diagonal, shape->cells);
    for (int f = 0; f < shape->inner_faces; f++) {
        const InnerFace *face = &shape->inner[f];
        faces[f] = (AssemblyFace){face->t, face->slot, {face->cell[0], face->cell[1]}};
    }
    for (int c = 0; c < shape->cells; c++)
        diagonal[c] = shape_diagonal_slot(shape, c);
    shape->into_matrix = (Assembly){shape->cells, shape->inner_faces, diagonal, faces};
    return MRCM_OK;
}

static int analyse(Arena *arena, Arena *scratch, cholmod_common *common, Shape *shape) {
    int *order = NULL, *faces_of = NULL;
    TAKE(scratch, order, shape->cells);
    TAKE(scratch, faces_of, 6 * (size_t)shape->cells);
    for (int c = 0; c < shape->cells; c++)
        order[c] = c;
    lay_out_matrix(order, faces_of, shape);
    TRY(shape_order(scratch, common, shape, order));
    TRY(analyse_in_order(arena->context, common, order, faces_of, shape));
    if (shape->supernodal)
        return assemble_into_matrix(arena, shape);
    TRY(shape_schedule(arena, scratch, common, shape, order));
    TRY(analyse_in_order(arena->context, common, order, faces_of, shape));
    TRY(assemble_into_matrix(arena, shape));
    return shape_read_pattern(arena, scratch, common, order, shape);
}

int shape_create(Arena *arena, cholmod_common *common, const int n[3], const bool flat[3], bool supernodal,
                 Shape *shape) {
    const size_t cells = box_size(box_of(n)), outer = 2 * (cells / n[0] + cells / n[1] + cells / n[2]);
    int *start = NULL, *row = NULL;
    *shape = (Shape){.index = shape->index, .n = {n[0], n[1], n[2]}, .cells = (int)cells, .supernodal = supernodal};
    TAKE(arena, shape->side_cell, outer);
    TAKE(arena, shape->side_t, outer);
    TAKE(arena, shape->inner, 3 * cells);
    TAKE(arena, shape->column, cells);
    TAKE(arena, start, cells + 2);
    TAKE(arena, row, 4 * cells);
    number_faces(flat, shape);
    shape->matrix = (cholmod_sparse){.nrow = cells,
                                     .ncol = cells,
                                     .nzmax = cells + shape->inner_faces,
                                     .p = start,
                                     .i = row,
                                     .stype = 1,
                                     .itype = CHOLMOD_INT,
                                     .xtype = CHOLMOD_PATTERN,
                                     .dtype = CHOLMOD_DOUBLE,
                                     .sorted = true,
                                     .packed = true};
    Arena scratch = {.context = arena->context};
    const int status = analyse(arena, &scratch, common, shape);
    arena_release(&scratch);
    return status;
}

void shape_release(cholmod_common *common, Shape *shape) {
    if (shape->analysis)
        cholmod_free_factor(&shape->analysis, common);
}
