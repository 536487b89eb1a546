#include "solver/operator.h"

#include <math.h>
#include <string.h>

/* out += sign * (the wells' terms of A x), which are few and so are left out of the passes. Returns
 * this rank's part of x' A x from them.  */
static double add_well_terms(Hierarchy *hierarchy, const double *x, double sign, double *out) {
    const Rock *rock = &hierarchy->problem.rock;
    const int64_t length = hierarchy->layout.length;
    double energy = 0;
    if (hierarchy->context->rank > 0)
        memset(out + length, 0, rock->wells * sizeof *out);
    for (int p = 0; p < rock->perforations; p++) {
        const Perforation *perforation = &rock->perforation[p];
        if (!box_holds(rock->own, perforation->cell) || problem_role(&hierarchy->problem, perforation->cell) == DEAD)
            continue;
        const int64_t cell = layout_index(&hierarchy->layout, perforation->cell), well = length + perforation->well;
        const double drop = x[cell] - x[well];
        out[cell] += sign * perforation->conductance * drop;
        if (rock->bore[perforation->well].control == MRCM_RATE)
            out[well] -= sign * perforation->conductance * drop;
        energy += perforation->conductance * drop * drop;
    }
    comm_sum(hierarchy->context, out + length, rock->wells);
    return energy;
}

double operator_well_dot(const Hierarchy *hierarchy, const Column *column, VectorName a, VectorName b) {
    double sum = 0;
    for (int w = 0; w < hierarchy->problem.rock.wells; w++)
        sum += column_wells(hierarchy, column, a)[w] * column_wells(hierarchy, column, b)[w];
    return sum;
}

static void square(Visit *visit) {
    const double *x = visit->part[*(const VectorName *)visit->data];
    *visit->sum = visit->kernels->dot(visit->length, x, x);
}

static double summed_norm(Hierarchy *hierarchy, const Column *column, VectorName name) {
    return sqrt(comm_sum_one(hierarchy->context, column_sum(hierarchy, column)) +
                operator_well_dot(hierarchy, column, name, name));
}

double operator_norm(Hierarchy *hierarchy, Column *column, VectorName name) {
    sweep_all(hierarchy, "norm", square, column, &name);
    return summed_norm(hierarchy, column, name);
}

static void subtract_product(Visit *visit) {
    const VectorName *names = visit->data;
    visit->kernels->residual(&visit->batch->stencil, &visit->ghosts, visit->part[names[1]], visit->part[names[0]],
                             visit->part[names[0]]);
    square(visit);
}

double operator_residual(Hierarchy *hierarchy, Column *column, VectorName x, VectorName rhs) {
    const Columns one = just(column);
    add_well_terms(hierarchy, column->vector[x], -1, column->vector[rhs]);
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(hierarchy, (Pass){"residual", colour, x, subtract_product}, &one, (VectorName[]){rhs, x});
    return summed_norm(hierarchy, column, rhs);
}

static void turn(Visit *visit) {
    visit->kernels->combine(visit->length, 1, visit->part[X], visit->column->factor, visit->part[D]);
}

static void multiply(Visit *visit) {
    *visit->sum = visit->kernels->product(&visit->batch->stencil, &visit->ghosts, visit->part[D], visit->part[T]);
}

static void turn_and_multiply(Visit *visit) {
    turn(visit);
    multiply(visit);
}

void operator_advance(Hierarchy *hierarchy, const Columns *columns, double *energy) {
    sweep(hierarchy, (Pass){"direction", BLACK, NO_HALO, turn}, columns, NULL);
    sweep(hierarchy, (Pass){"product", RED, D, turn_and_multiply}, columns, NULL);
    sweep(hierarchy, (Pass){"product", BLACK, D, multiply}, columns, NULL);
    for (int c = 0; c < columns->count; c++) {
        const Column *column = columns->column[c];
        double *direction = column_wells(hierarchy, column, D);
        for (int w = 0; w < hierarchy->problem.rock.wells; w++) {
            direction[w] = column_wells(hierarchy, column, X)[w] + column->factor * direction[w];
            column_wells(hierarchy, column, T)[w] = 0;
        }
        energy[c] = column_sum(hierarchy, column) + add_well_terms(hierarchy, column->vector[D], 1, column->vector[T]);
    }
    comm_sum(hierarchy->context, energy, columns->count);
}
