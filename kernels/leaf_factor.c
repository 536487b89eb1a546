/* For all lanes at once: A, and A = L D L', column by column from the left. */
#include "kernels/simd.h"

void KERNEL(assemble)(const Assembly *assembly, const double *t, double shift, double *diagonal, double *values) {
    Pack *a = (Pack *)values, *sum = (Pack *)diagonal;
    for (const AssemblyFace *face = assembly->face, *end = face + assembly->faces; face < end; face++) {
        const AssemblyFace f = *face;
        FOR_PARTS (part) {
            const Part open = ((const Pack *)t)[f.t].in[part];
            a[f.entry].in[part] = -open;
            sum[f.cell[0]].in[part] += open;
            sum[f.cell[1]].in[part] += open;
        }
    }
    for (ptrdiff_t cell = 0; cell < assembly->cells; cell++) {
        double *entry = (double *)(a + assembly->diagonal_entry[cell]);
        const double *given = diagonal + cell * LANES;
#pragma omp simd
        for (int lane = 0; lane < LANES; lane++)
            entry[lane] = given[lane] * (1 + shift) + (given[lane] > 0 ? 0.0 : 1.0);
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

void KERNEL(factor)(const FactorPlan *given, double *scratch, double *values, double *weakest) {
    const FactorPlan plan = *given;
    Pack *l = (Pack *)values, *d = (Pack *)scratch, *w = d + plan.columns;
    for (int lane = 0; lane < LANES; lane++)
        weakest[lane] = 1;
    for (int j = 0; j < plan.columns; j++) {
        update_column(&plan, j, l, d, w);
        d[j] = w[j];
        FOR_PARTS (part) {
            const Part inverse = 1 / d[j].in[part], ratio = d[j].in[part] / l[plan.start[j]].in[part];
            l[plan.start[j]].in[part] = inverse;
            for (int e = plan.start[j] + 1; e < plan.start[j + 1]; e++)
                l[e].in[part] = w[plan.row[e]].in[part] * inverse; /* L[i, j] = w[i] / D[j] */
            for (int lane = 0; lane < WIDTH; lane++)
                if (!(LANE(ratio, lane) >= weakest[part * WIDTH + lane]))
                    weakest[part * WIDTH + lane] = LANE(ratio, lane) > 0 ? LANE(ratio, lane) : 0;
        }
    }
}
