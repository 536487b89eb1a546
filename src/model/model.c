/* The grid and the cell properties. */
#include "model/model.h"

#include "base/allowance.h"
#include "base/comm.h"

#include <math.h>
#include <string.h>

const char *const PROPERTY_NAMES[PROPERTIES] = {"kx",  "ky",      "kz",  "porosity", "source", "kxy",     "kxz",
                                                "kyz", "azimuth", "dip", "rake",     "fixed",  "storage", "initial"};

/* A region's name packs a cell number into a double; see regions.c. */
static const double MOST_CELLS = 0x1p42;

int model_check_grid(Context *context, const int grid[3], int arrays) {
    const double cells = (double)grid[0] * grid[1] * grid[2];
    const int longest = MAX(grid[0], MAX(grid[1], grid[2]));
    if (grid[0] < 1 || grid[1] < 1 || grid[2] < 1 || longest > 1 << 30 || cells > MOST_CELLS)
        return REFUSE(
            context,
            "a grid of %dx%dx%d is not possible: each count must lie in 1 to 2^30, and their product below 2^42",
            grid[0], grid[1], grid[2]);
    const double needed = 8 * cells * arrays / context->ranks * context->node_ranks, present = memory_of_node();
    if (needed > present)
        return REFUSE(context,
                      "a grid of %dx%dx%d does not fit in memory: the model alone needs %.3g GiB a node, and a node "
                      "has %.3g GiB; use %.0f times the nodes or more, and see 'mrcm plan'",
                      grid[0], grid[1], grid[2], needed / 0x1p30, present / 0x1p30, ceil(needed / present));
    return MRCM_OK;
}

static int check_tiling(Arena *arena, Box grid, Box block) {
    Context *context = arena->context;
    Box *blocks = NULL;
    int64_t cells = 0;
    if (!box_equal(box_meet(block, grid), block))
        context_record(context, MRCM_ERROR_INPUT, "the block of rank %d reaches outside the grid", context->rank);
    TRY(comm_gather(arena, &block, 1, sizeof block, &blocks, NULL));
    for (int rank = 0; rank < context->ranks; rank++) {
        cells += box_size(blocks[rank]);
        if (rank != context->rank && !box_is_empty(box_meet(block, blocks[rank])))
            context_record(context, MRCM_ERROR_INPUT, "the blocks of ranks %d and %d overlap", context->rank, rank);
    }
    TRY(agree(context));
    if (cells != box_size(grid))
        return REFUSE(context, "the blocks hold %lld cells, but the grid has %lld", (long long)cells,
                      (long long)box_size(grid));
    return MRCM_OK;
}

static int make_model(Context *context, Box grid, Box block, Model **model) {
    ALLOCATE(context, *model, 1);
    **model = (Model){.context = context,
                      .grid = grid,
                      .block = block,
                      .geometry = {.block = block, .cell = {1, 1, 1}},
                      .units = NO_UNITS,
                      .viscosity = 1};
    return MRCM_OK;
}

int model_create_window(Context *context, const int grid[3], Box window, Model **model) {
    int status = agree_on(context, make_model(context, box_of(grid), window, model));
    if (status == MRCM_OK)
        status = mrcm_model_set_constant(*model, MRCM_KX, 1);
    if (status != MRCM_OK) {
        mrcm_model_destroy(*model);
        *model = NULL;
    }
    return status;
}

static void crop_links(Model *model) {
    int64_t kept = 0;
    for (int64_t l = 0; l < model->links; l++) {
        Link link = model->link[l];
        if (!box_holds(model->block, link.cell[1]))
            continue;
        for (int end = 0; end < 2; end++)
            for (int axis = 0; axis < 3; axis++)
                link.cell[end][axis] -= model->block.lo[axis];
        model->link[kept++] = link;
    }
    model->links = kept;
}

void model_crop(Model *model) {
    const Box block = model->block;
    crop_links(model);
    model_remove_leaks(model);
    model->grid = model->block = model->geometry.block =
        box_of((int[]){box_width(block, 0), box_width(block, 1), box_width(block, 2)});
}

int model_create_on(Context *context, const int grid[3], Box block, Model **model) {
    Arena arena = {.context = context};
    *model = NULL;
    TRY(agree_on(context, model_check_grid(context, grid, 1)));
    const int status = check_tiling(&arena, box_of(grid), block);
    arena_release(&arena);
    return status == MRCM_OK ? model_create_window(context, grid, block, model) : status;
}

int mrcm_model_create(mrcm_context *context, const int grid[3], mrcm_model **model) {
    return model_create_on(context_enter(context), grid, box_share(box_of(grid), context->ranks, context->rank), model);
}

int mrcm_model_create_block(mrcm_context *context, const int grid[3], const int first[3], const int count[3],
                            mrcm_model **model) {
    Box block = {{first[0], first[1], first[2]}, {0}};
    for (int axis = 0; axis < 3; axis++)
        block.hi[axis] = (int)MIN((int64_t)first[axis] + MAX(count[axis], 0), INT32_MAX);
    return model_create_on(context_enter(context), grid, box_is_empty(block) ? (Box){0} : block, model);
}

int model_check_cell(const Model *model, const int at[3]) {
    if (box_holds(model->grid, at))
        return MRCM_OK;
    const int *n = model->grid.hi;
    return REFUSE(model->context, "cell %lld,%lld,%lld lies outside the %dx%dx%d grid", at[0] + 1LL, at[1] + 1LL,
                  at[2] + 1LL, n[0], n[1], n[2]);
}

void model_remove_wells(Model *model) {
    for (int w = 0; w < model->wells; w++) {
        memory_release(model->well[w].name);
        memory_release(model->well[w].connection);
    }
    model->revision += model->wells > 0;
    model->wells = 0;
}

void model_remove_leaks(Model *model) {
    model->revision += model->has_leaks;
    model->leaks = 0;
    model->has_leaks = model->has_floors = false;
}

void mrcm_model_destroy(mrcm_model *model) {
    if (!model)
        return;
    for (int p = 0; p < PROPERTIES; p++)
        memory_release(model->property[p]);
    for (int side = 0; side < 6; side++)
        memory_release(model->boundary[side].values);
    model_remove_wells(model);
    for (int axis = 0; axis < 3; axis++)
        memory_release(model->transmissibility[axis]);
    memory_release(model->link);
    memory_release(model->leak);
    memory_release(model->well);
    memory_release(model->inactive);
    geometry_release(&model->geometry);
    mrcm_report_destroy(model->origin);
    memory_release(model);
}

void mrcm_model_get_grid(const mrcm_model *model, int grid[3]) {
    memcpy(grid, model->grid.hi, sizeof model->grid.hi);
}

void mrcm_model_get_block(const mrcm_model *model, int first[3], int count[3]) {
    for (int axis = 0; axis < 3; axis++) {
        first[axis] = model->block.lo[axis];
        count[axis] = box_width(model->block, axis);
    }
}

/* Equal boxes meet face to face, so the links that came from the old shapes go with those. */
static void remove_geometry(Model *model) {
    int64_t kept = 0;
    for (int64_t l = 0; l < model->links; l++)
        if (!isnan(model->link[l].transmissibility))
            model->link[kept++] = model->link[l];
    model->links = kept;
    geometry_release(&model->geometry);
}

int mrcm_model_set_cell_size(mrcm_model *model, const double size[3]) {
    for (int axis = 0; axis < 3; axis++)
        if (!(size[axis] > 0 && isfinite(size[axis])))
            return REFUSE(context_enter(model->context), "a cell size must be positive and finite, not %g", size[axis]);
    remove_geometry(model);
    memcpy(model->geometry.cell, size, sizeof model->geometry.cell);
    model->revision++;
    return MRCM_OK;
}

int mrcm_model_set_units(mrcm_model *model, const char *units) {
    TRY(units_find(context_enter(model->context), units, &model->units));
    model->revision++;
    return MRCM_OK;
}

int mrcm_model_set_viscosity(mrcm_model *model, double viscosity) {
    if (!(viscosity > 0 && isfinite(viscosity)))
        return REFUSE(context_enter(model->context), "the viscosity must be positive and finite, not %g", viscosity);
    model->viscosity = viscosity;
    model->revision++;
    return MRCM_OK;
}

bool model_first_fault(const Model *model, int64_t cell, int at[3]) {
    const bool has_fault = cell < box_size(model->block);
    if (has_fault)
        box_position(model->block, cell, at);
    const double mine = has_fault ? (double)box_index(model->grid, at) : INFINITY;
    return -comm_max_one(model->context, -mine) == mine && has_fault;
}

typedef struct {
    double least, most;
    const char *text;
} Rule;

static Rule rule_for(int property) {
    if (property <= MRCM_KZ)
        return (Rule){0, DBL_MAX, "permeability must be finite and not negative"};
    if (property == MRCM_POROSITY)
        return (Rule){0, 1, "porosity must lie in 0 to 1"};
    if (property == MRCM_STORAGE)
        return (Rule){0, DBL_MAX, "it must be finite and not negative"};
    if (property >= MRCM_AZIMUTH && property <= MRCM_RAKE)
        return (Rule){-360, 360, "an angle must lie in -360 to 360 degrees"};
    return (Rule){-DBL_MAX, DBL_MAX, property == MRCM_SOURCE ? "a source must be finite" : "it must be finite"};
}

static int check_values(const Model *model, int property, const double *values) {
    const Rule rule = rule_for(property);
    const int64_t cells = box_size(model->block);
    int64_t c = 0;
    int at[3] = {0};
    const bool takes_nan = is_pressure_property(property);
    while (c < cells && ((values[c] >= rule.least && values[c] <= rule.most) || (takes_nan && isnan(values[c]))))
        c++;
    if (model_first_fault(model, c, at))
        context_record(model->context, MRCM_ERROR_INPUT, "%s is %g in cell " CELL_FORMAT ": %s",
                       PROPERTY_NAMES[property], isnan(values[c]) ? NAN : values[c], CELL_ARGUMENTS(at), rule.text);
    return agree(model->context);
}

/* Collective: whether the array says no more than its absence would. */
static bool is_void(const Model *model, int property, const double *values) {
    bool any = false;
    if (!is_cross_term(property) && property != MRCM_FIXED)
        return false;
    for (int64_t c = 0, cells = box_size(model->block); c < cells && !any; c++)
        any = property == MRCM_FIXED ? !isnan(values[c]) : values[c] != 0;
    return comm_max_one(model->context, any) == 0;
}

/* Collective: whether the matrix stays as it is if the property takes these values, or goes for NULL. */
static bool keeps_matrix(const Model *model, int property, const double *values) {
    const double *old = model->property[property];
    bool differs = false;
    if (property != MRCM_FIXED || !old || !values)
        return old == values || property == MRCM_POROSITY || property == MRCM_SOURCE || property == MRCM_INITIAL;
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++)
        differs |= !isnan(old[c]) != !isnan(values[c]);
    return comm_max_one(model->context, differs) == 0;
}

static void replace(Model *model, int property, double *values) {
    model->revision += !keeps_matrix(model, property, values);
    memory_release(model->property[property]);
    model->property[property] = values;
}

void model_forget(Model *model, int property) {
    replace(model, property, NULL);
}

int model_adopt(Model *model, int property, double *values) {
    const bool closes = model->inactive && (property <= MRCM_KZ || is_cross_term(property));
    int status = agree_on(model->context, values ? MRCM_OK : MRCM_ERROR_MEMORY);
    for (int64_t c = 0, cells = status == MRCM_OK && closes ? box_size(model->block) : 0; c < cells; c++)
        values[c] = model->inactive[c] ? 0 : values[c];
    if (status == MRCM_OK)
        status = check_values(model, property, values);
    if (status != MRCM_OK || is_void(model, property, values)) {
        memory_release(values);
        values = NULL;
    }
    TRY(status);
    replace(model, property, values);
    return MRCM_OK;
}

static int check_property(Context *context, int property) {
    return property >= 0 && property < PROPERTIES ? MRCM_OK
                                                  : REFUSE(context, "there is no property number %d", property);
}

static double *take_block(const Model *model) {
    return memory_take(model->context, box_size(model->block), sizeof(double));
}

int model_copy_block(const Model *model, const char *name, const double *values, double **copy) {
    const int64_t cells = box_size(model->block);
    if (!values && cells > 0)
        context_record(model->context, MRCM_ERROR_INPUT, "the array for %s is NULL", name);
    TRY(take_agreed(model->context, cells * sizeof **copy, copy));
    if (values)
        memcpy(*copy, values, cells * sizeof **copy);
    return MRCM_OK;
}

int mrcm_model_set_array(mrcm_model *model, int property, const double *values) {
    double *copy = NULL;
    TRY(check_property(context_enter(model->context), property));
    TRY(model_copy_block(model, PROPERTY_NAMES[property], values, &copy));
    return model_adopt(model, property, copy);
}

int mrcm_model_set_constant(mrcm_model *model, int property, double value) {
    TRY(check_property(context_enter(model->context), property));
    double *values = take_block(model);
    for (int64_t c = 0, cells = values ? box_size(model->block) : 0; c < cells; c++)
        values[c] = value;
    return model_adopt(model, property, values);
}

int mrcm_model_get_array(const mrcm_model *model, int property, double *values) {
    TRY(check_property(context_enter(model->context), property));
    const double *stored = property <= MRCM_KZ ? model_permeability(model, property) : model->property[property];
    if (!stored && (property == MRCM_POROSITY || property == MRCM_INITIAL))
        return REFUSE(model->context, "the model has no %s",
                      property == MRCM_INITIAL ? "initial pressure" : "porosity");
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++)
        values[c] = stored ? stored[c] : property == MRCM_FIXED ? NAN : 0;
    return MRCM_OK;
}
