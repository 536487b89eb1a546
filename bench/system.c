#include "bench/worker.h"

#include "base/comm.h"
#include "model/faces.h"

#include <math.h>
#include <string.h>

static int add_faces(const Model *model, int axis, double *next, double *around, System *system) {
    TRY(model_face_transmissibilities(model, axis, next));
    TRY(comm_move(model->context, next, model->block, model->block, around, system->box));
    FOR_BOX (at, model->block) {
        double *row = system->stencil + 7 * box_index(model->block, at);
        const double *t = around + box_index(system->box, at);
        row[1 + 2 * axis] = at[axis] > 0 ? -t[-box_stride(system->box, axis)] / model->viscosity : 0;
        row[2 + 2 * axis] = -*t / model->viscosity;
        row[0] -= row[1 + 2 * axis] + row[2 + 2 * axis];
    }
    return MRCM_OK;
}

/* Links in cells that take no part are left out. */
static int add_links(Arena *arena, const Model *model, const double *pressure, System *system) {
    SystemLink *mine = NULL;
    double *transmissibility = NULL;
    size_t count = 0;
    TAKE(arena, mine, model->links);
    TAKE(arena, transmissibility, model->links);
    TRY(model_link_transmissibilities(model, transmissibility));
    for (int64_t l = 0; l < model->links; l++) {
        memcpy(mine[count].cell, model->link[l].cell, sizeof mine->cell);
        mine[count].transmissibility = transmissibility[l] / model->viscosity;
        count += transmissibility[l] > 0 && !isnan(pressure[box_index(model->block, model->link[l].cell[0])]);
    }
    TRY(comm_gather(arena, mine, count, sizeof *mine, &system->link, &system->links));
    for (const SystemLink *link = system->link; link < system->link + system->links; link++)
        for (int end = 0; end < 2; end++)
            if (box_holds(model->block, link->cell[end]))
                system->stencil[7 * box_index(model->block, link->cell[end])] += link->transmissibility;
    return MRCM_OK;
}

static int add_terms(Arena *arena, const Model *model, System *system) {
    Rock rock = {0};
    TRY(rock_gather(model, model->block, &rock));
    TRY(terms_gather(arena, model, &(State){0}, &rock, &(FixedCells){0}, &system->terms));
    arena_release(&rock.arena);
    FOR_TERMS (term, &system->terms) {
        if (!term_fixes_pressure(term))
            return REFUSE(model->context, "the benchmark takes given pressures only, and no rates");
        system->stencil[7 * box_index(model->block, term->cell)] += term->conductance;
    }
    return MRCM_OK;
}

int system_assemble(Arena *arena, const Model *model, const double *pressure, System *system) {
    double *around = NULL;
    *system = (System){model->grid, model->block, box_grow(model->block, model->grid), 7};
    TAKE(arena, system->stencil, 7 * box_size(model->block));
    TAKE(arena, system->rhs, box_size(model->block));
    TAKE(arena, around, box_size(system->box));
    for (int axis = 0; axis < 3; axis++)
        TRY(add_faces(model, axis, system->rhs, around, system));
    TRY(add_links(arena, model, pressure, system));
    TRY(agree_on(model->context, add_terms(arena, model, system)));
    for (int64_t c = 0; c < box_size(model->block); c++)
        if (isnan(pressure[c]))
            memcpy(system->stencil + 7 * c, (double[7]){1}, 7 * sizeof(double));
    return MRCM_OK;
}

/* The two cells of a case, spread through the grid by irrational steps. */
static void case_cell(Box grid, int number, int end, int at[3]) {
    static const double STEPS[3] = {0.8191725134, 0.6710436067, 0.5497004779};
    for (int axis = 0; axis < 3; axis++)
        at[axis] = (int)(fmod((2 * number + end) * STEPS[axis], 1) * grid.hi[axis]);
}

/* A rate that raises the cell's pressure by about the drop across the model. */
static double case_rate(Context *context, const System *system, const int at[3], int end) {
    const double diagonal = box_holds(system->block, at) ? *system_row(system, box_index(system->block, at)) : 0;
    return (end ? -1 : 1) * comm_sum_one(context, diagonal) / 2;
}

void system_set_case(const Model *model, int number, System *system) {
    memset(system->rhs, 0, box_size(system->block) * sizeof *system->rhs);
    if (system->cross_rhs)
        memcpy(system->rhs, system->cross_rhs, box_size(system->block) * sizeof *system->rhs);
    FOR_TERMS (term, &system->terms)
        system->rhs[box_index(system->block, term->cell)] += term->conductance * term->pressure;
    for (int end = 0, at[3]; end < 2 && number > 0; end++) {
        case_cell(system->grid, number, end, at);
        const double rate = case_rate(model->context, system, at, end);
        if (box_holds(system->block, at))
            system->rhs[box_index(system->block, at)] += rate;
    }
}

int model_set_case(Model *model, const System *system, int number) {
    TRY(mrcm_model_clear_flow(model));
    TRY(mrcm_model_set_boundary(model, MRCM_XMIN, MRCM_PRESSURE_BOUNDARY, 1));
    TRY(mrcm_model_set_boundary(model, MRCM_XMAX, MRCM_PRESSURE_BOUNDARY, 0));
    for (int end = 0, at[3]; end < 2 && number > 0; end++) {
        case_cell(system->grid, number, end, at);
        TRY(mrcm_model_add_point(model, at, case_rate(model->context, system, at, end)));
    }
    return MRCM_OK;
}

void system_link_values(Context *context, const System *system, const double *values, double (*ends)[2]) {
    for (size_t l = 0; l < system->links; l++)
        for (int end = 0; end < 2; end++) {
            const int *at = system->link[l].cell[end];
            ends[l][end] = box_holds(system->block, at) ? values[box_index(system->block, at)] : 0;
        }
    comm_sum(context, ends[0], 2 * (int)system->links);
}

static int find_residual(Arena *arena, const System *system, const double *pressure, double *residual) {
    double *p = NULL, (*ends)[2] = NULL;
    TAKE(arena, p, box_size(system->box));
    TAKE(arena, ends, system->links);
    int64_t offset[WIDE_POINTS];
    for (int point = 0; point < system->points; point++)
        offset[point] = system_offset(system, point);
    TRY(comm_move(arena->context, pressure, system->block, system->block, p, system->box));
    FOR_BOX (at, system->block) {
        const int64_t cell = box_index(system->block, at);
        const double *row = system_row(system, cell), *here = p + box_index(system->box, at);
        residual[cell] = system->rhs[cell] - (isnan(*here) ? 0 : row[0] * *here);
        for (int point = 1; point < system->points; point++)
            if (row[point] != 0)
                residual[cell] -= row[point] * here[offset[point]];
    }
    system_link_values(arena->context, system, pressure, ends);
    for (size_t l = 0; l < system->links; l++)
        for (int end = 0; end < 2; end++)
            if (box_holds(system->block, system->link[l].cell[end]))
                residual[box_index(system->block, system->link[l].cell[end])] +=
                    system->link[l].transmissibility * ends[l][!end];
    return MRCM_OK;
}

double system_residual(Context *context, const System *system, const double *pressure) {
    Arena arena = {.context = context};
    double *residual = arena_take(&arena, box_size(system->block), sizeof *residual), sums[2] = {0, 0};
    const bool found = residual && find_residual(&arena, system, pressure, residual) == MRCM_OK;
    for (int64_t c = 0; c < box_size(system->block) && found; c++) {
        sums[0] += residual[c] * residual[c];
        sums[1] += system->rhs[c] * system->rhs[c];
    }
    arena_release(&arena);
    comm_sum(context, sums, 2);
    return sqrt(sums[0] / sums[1]);
}

/* fmax passes over the NaN of cells that take no part. */
int system_largest_flux(Arena *arena, const System *system, const double *change, double *largest) {
    double *p = NULL, (*ends)[2] = NULL, most = 0;
    TAKE(arena, p, box_size(system->box));
    TAKE(arena, ends, system->links);
    TRY(comm_move(arena->context, change, system->block, system->block, p, system->box));
    FOR_BOX (at, system->block) {
        const double *row = system_row(system, box_index(system->block, at)), *here = p + box_index(system->box, at);
        for (int axis = 0; axis < 3; axis++)
            if (row[1 + 2 * axis] != 0)
                most = fmax(most, fabs(row[1 + 2 * axis] * (*here - here[-box_stride(system->box, axis)])));
    }
    system_link_values(arena->context, system, change, ends);
    for (size_t l = 0; l < system->links; l++)
        most = fmax(most, fabs(system->link[l].transmissibility * (ends[l][0] - ends[l][1])));
    FOR_TERMS (term, &system->terms)
        most = fmax(most, fabs(term->conductance * change[box_index(system->block, term->cell)]));
    *largest = comm_max_one(arena->context, most);
    return MRCM_OK;
}
