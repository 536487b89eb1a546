/* A = L D L' for all lanes at once, column by column from the left. */
#include "kernels/simd.h"

#include <string.h>

/* A closed cell gets a row of the identity. */
INLINE void assemble(const FactorPlan *plan, const Pack *t, const Pack *given, double shift, Pack *diagonal, Pack *l) {
    memset(l, 0, plan->start[plan->columns] * sizeof *l);
    for (int cell = 0; cell < plan->columns; cell++)
        diagonal[plan->column_of_cell[cell]] = given[cell];
    for (const FactorFace *face = plan->face; face < plan->face + plan->faces; face++)
        FOR_PARTS (part) {
            const Part open = t[face->t].in[part];
            l[face->entry].in[part] = -open;
            diagonal[face->column[0]].in[part] += open;
            diagonal[face->column[1]].in[part] += open;
        }
    for (int j = 0; j < plan->columns; j++) {
        for (int lane = 0; lane < LANES; lane++) {
            double *entry = (double *)(diagonal + j) + lane;
            *entry = *entry > 0 ? *entry * (1 + shift) : 1;
        }
        l[plan->start[j]] = diagonal[j];
    }
}

/* w = A[j .., j] - sum over k < j of L[j .., k] D[k] L[j, k], by row. */
INLINE void update_column(const FactorPlan *plan, int j, const Pack *l, const Pack *d, Pack *w) {
    const int *row = plan->row;
    for (int e = plan->start[j]; e < plan->start[j + 1]; e++)
        w[row[e]] = l[e];
    for (const LeftEntry *left = plan->left + plan->left_start[j]; left < plan->left + plan->left_start[j + 1];
         left++) {
        Part multiple[PARTS];
        FOR_PARTS (part)
            multiple[part] = l[left->entry].in[part] * d[left->column].in[part];
        for (int e = left->entry, end = plan->start[left->column + 1]; e < end; e++) {
            Pack *target = w + row[e];
            FOR_PARTS (part)
                target->in[part] -= multiple[part] * l[e].in[part];
        }
    }
}

void KERNEL(factor)(const FactorPlan *given, const double *t, const double *diagonal, double shift, double *scratch,
                    double *values, double *weakest) {
    const FactorPlan plan = *given;
    Pack *l = (Pack *)values, *a = (Pack *)scratch, *d = a + plan.columns, *w = d + plan.columns;
    assemble(&plan, (const Pack *)t, (const Pack *)diagonal, shift, a, l);
    for (int lane = 0; lane < LANES; lane++)
        weakest[lane] = 1;
    for (int j = 0; j < plan.columns; j++) {
        update_column(&plan, j, l, d, w);
        d[j] = w[j];
        FOR_PARTS (part) {
            const Part inverse = 1 / d[j].in[part], ratio = d[j].in[part] / a[j].in[part];
            l[plan.start[j]].in[part] = inverse;
            for (int e = plan.start[j] + 1; e < plan.start[j + 1]; e++)
                l[e].in[part] = w[plan.row[e]].in[part] * inverse; /* L[i, j] = w[i] / D[j] */
            for (int lane = 0; lane < WIDTH; lane++)
                if (!(LANE(ratio, lane) >= weakest[part * WIDTH + lane]))
                    weakest[part * WIDTH + lane] = LANE(ratio, lane) > 0 ? LANE(ratio, lane) : 0;
        }
    }
}
