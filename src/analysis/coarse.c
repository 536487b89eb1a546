/* Ranks share the columns of coarse blocks, and threads the blocks; each block is a
 * model of its own, solved on one thread. */
#include "analysis/coarse.h"

#include "analysis/effective.h"
#include "analysis/periodic.h"
#include "solver/threads.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* Up to this many cells a block is one leaf, and so is solved directly. */
enum { SMALL_BLOCK = 600 };

/* The fine arrays that a block needs. The shapes and sizes exist on an uneven grid only. */
enum {
    PERMEABILITIES = 0,
    BULK = TENSOR_COMPONENTS,
    PORES,
    SHAPES_FROM,
    SIZES_FROM = SHAPES_FROM + 6,
    FINE_ARRAYS = SIZES_FROM + 3
};

typedef struct {
    const Upscaler *upscaler;
    Arena arena;
    Tiling blocks;
    Box cells; /* under this rank's blocks */
    double *fine[FINE_ARRAYS];
    Model *coarse;
} Coarsening;

static int bring(Coarsening *job, int array, const double *values) {
    const Model *model = job->upscaler->model;
    job->fine[array] = arena_take(&job->arena, box_size(job->cells), sizeof(double));
    return comm_move(model->context, values, model->block, model->block, job->fine[array], job->cells);
}

static int bring_fine_arrays(Coarsening *job) {
    const Model *model = job->upscaler->model;
    double *volumes = arena_take(&job->arena, box_size(model->block), sizeof *volumes);
    for (int array = BULK; array <= PORES; array++) {
        const Box cells = volumes ? model->block : (Box){0};
        FOR_BOX (at, cells)
            volumes[box_index(cells, at)] = array == BULK ? geometry_volume(&model->geometry, at)
                                                          : pore_volume(model, job->upscaler->segmented, at);
        TRY(bring(job, array, volumes));
    }
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (model_component(model, c))
            TRY(bring(job, PERMEABILITIES + c, model_component(model, c)));
    for (int array = SHAPES_FROM; array < FINE_ARRAYS && model->geometry.uneven; array++)
        TRY(bring(job, array,
                  array < SIZES_FROM ? model->geometry.shape[array - SHAPES_FROM]
                                     : model->geometry.size[array - SIZES_FROM]));
    return MRCM_OK;
}

/* The fine cell in one corner of a block. */
static void corner_cell(const Tiling *blocks, const int block[3], int corner, int cell[3]) {
    const Box cells = tiling_cells(blocks, box_around(block));
    for (int axis = 0; axis < 3; axis++)
        cell[axis] = corner >> axis & 1 ? cells.hi[axis] - 1 : cells.lo[axis];
}

/* The blocks whose cell in that corner lies among `cells`. */
static Box blocks_with_corner_in(const Tiling *blocks, int corner, Box cells) {
    const Box touched = tiling_leaves(blocks, cells);
    Box found = {0};
    FOR_BOX (block, touched) {
        int cell[3];
        corner_cell(blocks, block, corner, cell);
        if (box_holds(cells, cell))
            found = box_join(found, box_around(block));
    }
    return found;
}

static void keep_coordinate(Model *coarse, int corner, int axis, const double *values) {
    FOR_BOX (at, coarse->block) {
        const int64_t block = box_index(coarse->block, at);
        const int end = corner >> 2;
        if (axis == 2)
            coarse->geometry.depths[8 * block + corner] = values[block];
        if (at[2] == end * (coarse->grid.hi[2] - 1))
            geometry_pillar(&coarse->geometry, at[0] + (corner & 1), at[1] + (corner >> 1 & 1))[3 * end + axis] =
                values[block];
    }
}

/* A block's corners are the outer corners of its corner cells. */
static int shape_blocks(Coarsening *job) {
    const Model *model = job->upscaler->model;
    Model *coarse = job->coarse;
    double *sent = arena_take(&job->arena, box_size(tiling_leaves(&job->blocks, model->block)), sizeof *sent);
    double *received = arena_take(&job->arena, box_size(coarse->block), sizeof *received);
    TRY(agree_on(model->context,
                 sent && received ? geometry_make_uneven(model->context, true, &coarse->geometry) : MRCM_ERROR_MEMORY));
    for (int coordinate = 0; coordinate < 24; coordinate++) {
        const int corner = coordinate / 3, axis = coordinate % 3;
        const Box known = blocks_with_corner_in(&job->blocks, corner, model->block);
        FOR_BOX (block, known) {
            int cell[3];
            corner_cell(&job->blocks, block, corner, cell);
            sent[box_index(known, block)] = geometry_corners(&model->geometry, cell).at[corner][axis];
        }
        TRY(comm_move(model->context, sent, known, known, received, coarse->block));
        keep_coordinate(coarse, corner, axis, received);
    }
    FOR_BOX (at, coarse->block)
        geometry_shape_hexahedron(&coarse->geometry, at);
    for (int axis = 0; axis < 3; axis++)
        coarse->geometry.cell[axis] = model->geometry.cell[axis] * model->grid.hi[axis] / coarse->grid.hi[axis];
    return MRCM_OK;
}

/* One thread's model and solver, kept from block to block while the size stays the same. */
typedef struct {
    const Context *owner;
    Context *context;
    Model *model;
    Solver *solver;
} Worker;

static void dismiss(Worker *worker) {
    mrcm_solver_destroy(worker->solver);
    mrcm_model_destroy(worker->model);
    worker->solver = NULL;
    worker->model = NULL;
}

static int prepare_worker(const Coarsening *job, Box cells, Worker *worker) {
    const Model *fine = job->upscaler->model;
    const int grid[3] = {box_width(cells, 0), box_width(cells, 1), box_width(cells, 2)};
    if (worker->model && box_equal(worker->model->grid, box_of(grid)))
        return MRCM_OK;
    dismiss(worker);
    TRY(mrcm_model_create(worker->context, grid, &worker->model));
    for (int c = 1; c < TENSOR_COMPONENTS; c++)
        if (job->fine[PERMEABILITIES + c])
            TRY(mrcm_model_set_constant(worker->model, component_property(c), 1));
    TRY(fine->geometry.uneven ? geometry_make_uneven(worker->context, false, &worker->model->geometry)
                              : mrcm_model_set_cell_size(worker->model, fine->geometry.cell));
    worker->model->is_checked = true;
    TRY(mrcm_solver_create(worker->model, &worker->solver));
    Options *options = &worker->solver->options;
    options->tolerance = job->upscaler->options.tolerance;
    options->max_iterations = job->upscaler->options.max_iterations;
    options->factor_in_lanes = job->upscaler->options.factor_in_lanes;
    options->drift = 1;
    options->memory = INFINITY;
    for (int axis = 0; axis < 3 && box_size(cells) <= SMALL_BLOCK; axis++)
        options->subdomains[axis] = 1;
    if (box_size(cells) <= SMALL_BLOCK)
        options->kernels = kernels_find("plain");
    return MRCM_OK;
}

static double sum_over(const Coarsening *job, int array, Box cells) {
    double sum = 0;
    FOR_BOX (at, cells)
        sum += job->fine[array][box_index(job->cells, at)];
    return sum;
}

static int find_permeability(const Coarsening *job, Solver *solver, double volume, int64_t block) {
    double *const *coarse = job->coarse->property;
    Tensor k = {{0}};
    for (int axis = 0; axis < 3 && !job->upscaler->periodic; axis++)
        TRY(effective_permeability(solver, axis, volume, &coarse[axis][block]));
    if (!job->upscaler->periodic || volume == 0)
        return MRCM_OK;
    TRY(periodic_tensor(solver, volume, &k));
    k = tensor_make_definite(k);
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        coarse[component_property(c)][block] = k.entry[c];
    return MRCM_OK;
}

static int upscale_block(const Coarsening *job, int64_t block, Worker *worker) {
    int at[3];
    box_position(job->coarse->block, block, at);
    const Box cells = tiling_cells(&job->blocks, box_around(at));
    const double volume = sum_over(job, BULK, cells);
    TRY(prepare_worker(job, cells, worker));
    Model *model = worker->model;
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (job->fine[PERMEABILITIES + c])
            box_copy(cells, sizeof(double), job->fine[PERMEABILITIES + c], job->cells,
                     model->property[component_property(c)], cells);
    for (int side = 0; side < 6 && model->geometry.uneven; side++)
        box_copy(cells, sizeof(double), job->fine[SHAPES_FROM + side], job->cells, model->geometry.shape[side], cells);
    for (int axis = 0; axis < 3 && model->geometry.uneven; axis++)
        model->geometry.cell[axis] = sum_over(job, SIZES_FROM + axis, cells) / (double)box_size(cells);
    model->revision++;
    TRY(find_permeability(job, worker->solver, volume, block));
    if (job->coarse->property[MRCM_POROSITY])
        job->coarse->property[MRCM_POROSITY][block] = volume > 0 ? fmin(sum_over(job, PORES, cells) / volume, 1) : 0;
    return MRCM_OK;
}

/* A progress function: a worker has its own context, which must hear of an interruption. */
static void pass_on_interruption(void *data, const char *stage, int iteration, double residual) {
    const Worker *worker = data;
    (void)stage, (void)iteration, (void)residual;
    if (context_is_interrupted(worker->owner))
        mrcm_context_interrupt(worker->context);
}

static void upscale_own_blocks(const Coarsening *job) {
    Context *context = job->arena.context;
    const int64_t blocks = box_size(job->coarse->block);
    const ThreadSettings settings = threads_restrict(context->threads);
#pragma omp parallel num_threads(context->threads)
    {
        Worker worker = {.owner = context};
        if (mrcm_context_create(&worker.context) == MRCM_OK) {
            worker.context->threads = 1;
            mrcm_context_set_progress(worker.context, pass_on_interruption, &worker);
        } else {
            context_record(context, MRCM_ERROR_MEMORY, "out of memory: a thread could not start");
        }
#pragma omp for schedule(dynamic)
        for (int64_t block = 0; block < blocks; block++) {
            const int status = context->status == MRCM_OK ? upscale_block(job, block, &worker) : MRCM_OK;
            int at[3];
            box_position(job->coarse->block, block, at);
            if (status != MRCM_OK)
                context_record(context, status, "coarse block " CELL_FORMAT ": %s", CELL_ARGUMENTS(at),
                               worker.context->message);
        }
        dismiss(&worker);
        mrcm_context_destroy(worker.context);
    }
    threads_restore(settings);
}

static int run(Coarsening *job, Upscaler *upscaler) {
    const Model *model = upscaler->model;
    const Box columns = box_share_columns(box_of(upscaler->coarse_grid), model->context->ranks, model->context->rank);
    TRY(model_create_on(model->context, upscaler->coarse_grid, columns, &upscaler->coarse));
    job->coarse = upscaler->coarse;
    job->coarse->units = model->units;
    job->cells = tiling_cells(&job->blocks, columns);
    for (int property = MRCM_KY;
         property <= (model->property[MRCM_POROSITY] || upscaler->segmented ? MRCM_POROSITY : MRCM_KZ); property++)
        TRY(mrcm_model_set_constant(job->coarse, property, 0));
    for (int cross = MRCM_KXY; cross <= MRCM_KYZ && upscaler->periodic; cross++)
        TRY(take_agreed(model->context, box_size(columns) * sizeof(double), &job->coarse->property[cross]));
    TRY(shape_blocks(job));
    TRY(bring_fine_arrays(job));
    context_progress(model->context, "upscaling the blocks", 0, 0);
    upscale_own_blocks(job);
    return agree(model->context);
}

int upscale_blocks(Upscaler *upscaler) {
    Coarsening job = {upscaler, {.context = upscaler->model->context}};
    memcpy(job.blocks.cells, upscaler->model->grid.hi, sizeof job.blocks.cells);
    memcpy(job.blocks.leaves, upscaler->coarse_grid, sizeof job.blocks.leaves);
    const int status = run(&job, upscaler);
    arena_release(&job.arena);
    return status;
}
