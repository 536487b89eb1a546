#include "solver/operator/operator.h"

#include <math.h>
#include <string.h>

/* The wells' terms of A x are few, and so are left out of the passes. This adds `weight` times them to the
 * vector `out` unless the weight is zero, and returns this rank's part of x' A x from them. */
static double add_well_terms(Hierarchy *hierarchy, Column *column, VectorName x, double weight, VectorName out) {
    const Rock *rock = &hierarchy->problem.rock;
    double energy = 0, *wells = column->wells[out];
    if (hierarchy->context->rank > 0 && weight != 0)
        memset(wells, 0, rock->wells * sizeof *wells);
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        if (!box_holds(rock->own, perforation->cell) || problem_role(&hierarchy->problem, perforation->cell) == DEAD)
            continue;
        const int64_t cell = layout_index(&hierarchy->layout, perforation->cell);
        const double drop =
            precision_get(column_precision(column, x), column->vector[x], cell) - column->wells[x][perforation->well];
        energy += perforation->conductance * drop * drop;
        if (weight == 0)
            continue;
        ((double *)column->vector[out])[cell] += weight * perforation->conductance * drop;
        if (rock->bore[perforation->well].control == MRCM_RATE)
            wells[perforation->well] -= weight * perforation->conductance * drop;
    }
    if (weight != 0)
        comm_sum(hierarchy->context, wells, rock->wells);
    return energy;
}

double operator_well_dot(const Hierarchy *hierarchy, const Column *column, VectorName a, VectorName b) {
    double sum = 0;
    for (int w = 0; w < hierarchy->problem.rock.wells; w++)
        sum += column->wells[a][w] * column->wells[b][w];
    return sum;
}

static void square(Visit *visit) {
    const double *x = visit->part[*(const VectorName *)visit->data];
    visit->partial->sum[0] = visit->hierarchy->layout.kernels->pass[FULL]->dot(visit->length, x, x);
}

static double summed_norm(Hierarchy *hierarchy, const Column *column, VectorName name) {
    return sqrt(comm_sum_one(hierarchy->context, column_sum(hierarchy, column, 0)) +
                operator_well_dot(hierarchy, column, name, name));
}

double operator_norm(Hierarchy *hierarchy, Column *column, VectorName name) {
    sweep_all(hierarchy, "norm", square, column, &name);
    return summed_norm(hierarchy, column, name);
}

static void subtract_product(Visit *visit) {
    const VectorName *names = visit->data;
    visit->kernels->residual(&visit->stencil, &visit->ghosts, visit->part[names[1]], 1, visit->part[names[0]],
                             visit->part[names[0]]);
    square(visit);
}

double operator_residual(Hierarchy *hierarchy, Column *column, VectorName x, VectorName rhs) {
    const Columns one = just(column);
    const unsigned uses = 1U << x | 1U << rhs | USES_EXACT_STENCIL;
    add_well_terms(hierarchy, column, x, -1, rhs);
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(hierarchy, (Pass){"residual", colour, x, subtract_product, uses}, &one, (VectorName[]){rhs, x});
    return summed_norm(hierarchy, column, rhs);
}

/* The red leaves count the faces between leaves, so that each leaf needs only neighbours that have turned. */
static void turn(Visit *visit) {
    const Batch *batch = visit->batch;
    uint8_t counted[6];
    memset(counted, batch->colour == RED ? UINT8_MAX : 0, sizeof counted);
    if (batch->colour == BLACK)
        memcpy(counted, batch->on_boundary, sizeof counted);
    if (visit->column->factor == 0)
        memcpy(visit->part[D], visit->part[X], visit->bytes);
    else
        visit->kernels->combine(visit->length, 1, visit->part[X], visit->column->factor, visit->part[D]);
    visit->kernels->energy(&visit->stencil, &visit->ghosts, counted, visit->part[D], visit->partial->sum);
}

void operator_turn(Hierarchy *hierarchy, const Columns *columns, Energy *energy) {
    const unsigned uses = 1 << X | 1 << D | USES_STENCIL;
    sweep(hierarchy, (Pass){"direction", BLACK, NO_HALO, turn, uses}, columns, NULL);
    sweep(hierarchy, (Pass){"direction", RED, D, turn, uses}, columns, NULL);
    for (int c = 0; c < columns->count; c++) {
        Column *column = columns->column[c];
        for (int w = 0; w < hierarchy->problem.rock.wells; w++)
            column->wells[D][w] =
                column->wells[X][w] + (column->factor == 0 ? 0 : column->factor * column->wells[D][w]);
        energy[c] = (Energy){column_sum(hierarchy, column, 0) + add_well_terms(hierarchy, column, D, 0, R),
                             column_sum(hierarchy, column, 1)};
    }
    comm_sum(hierarchy->context, &energy->total, 2 * columns->count);
}

static void step(Visit *visit) {
    visit->partial->sum[0] =
        visit->kernels->step(&visit->stencil, &visit->ghosts, visit->column->factor, visit->part[D], visit->part[P],
                             visit->part[R], visit->partial->largest);
}

static void step_wells(const Hierarchy *hierarchy, const Column *column, double largest[2]) {
    largest[0] = largest[1] = 0;
    for (int w = 0; w < hierarchy->problem.rock.wells; w++) {
        const double change = column->factor * column->wells[D][w];
        column->wells[P][w] += change;
        largest[0] = fmax(largest[0], fabs(change));
        largest[1] = fmax(largest[1], fabs(column->wells[P][w]));
    }
}

void operator_step(Hierarchy *hierarchy, const Columns *columns, double *norm, double *change) {
    const unsigned uses = 1 << P | 1 << R | 1 << D | USES_EXACT_STENCIL;
    double largest[MOST_COLUMNS][2];
    for (int c = 0; c < columns->count; c++)
        add_well_terms(hierarchy, columns->column[c], D, -columns->column[c]->factor, R);
    for (int colour = BLACK; colour >= RED; colour--)
        sweep(hierarchy, (Pass){"step", colour, D, step, uses}, columns, NULL);
    for (int c = 0; c < columns->count; c++) {
        const Column *column = columns->column[c];
        norm[c] = column_sum(hierarchy, column, 0);
        step_wells(hierarchy, column, largest[c]);
        for (int b = 0; b < 2 * layout_batch_count(&hierarchy->layout); b++)
            largest[c][b % 2] = MAX(largest[c][b % 2], column->partial[b / 2].largest[b % 2]);
    }
    comm_sum(hierarchy->context, norm, columns->count);
    comm_max(hierarchy->context, largest[0], 2 * columns->count);
    for (int c = 0; c < columns->count; c++) {
        norm[c] = sqrt(norm[c] + operator_well_dot(hierarchy, columns->column[c], R, R));
        change[c] = largest[c][0] > 0 ? largest[c][0] / largest[c][1] : 0;
    }
}
