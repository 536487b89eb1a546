/* hypre's conjugate gradients with PFMG or BoomerAMG. Its clock starts once it holds the matrix and
 * the vectors, so its assembly is free. */
#include "base/comm.h"
#include "base/parse.h"
#include "bench/worker.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <HYPRE_struct_ls.h>
#include <math.h>
#include <string.h>

enum { MOST_ITERATIONS = 1000, TRIAL_ITERATIONS = 3 };

typedef struct {
    bool structured;
    int dimensions, lower[3], upper[3];
    HYPRE_StructGrid grid;
    HYPRE_StructStencil stencil;
    HYPRE_StructMatrix struct_matrix;
    HYPRE_StructVector struct_vector[2]; /* b and x */
    HYPRE_IJMatrix matrix;
    HYPRE_IJVector vector[2];
    HYPRE_BigInt *rows;
    HYPRE_Matrix a;
    HYPRE_Vector v[2];
    HYPRE_Solver cg, preconditioner;
} Hypre;

/* Symmetric storage holds the diagonal and the low neighbours. */
static int assemble_structured(Arena *arena, const System *system, Hypre *h) {
    MPI_Comm comm = arena->context->comm;
    const int entries = 1 + h->dimensions;
    double *values = NULL;
    ALLOCATE(arena->context, values, entries * box_size(system->block));
    for (int64_t c = 0; c < box_size(system->block); c++)
        for (int e = 0; e < entries; e++)
            values[entries * c + e] = system->stencil[7 * c + MAX(2 * e - 1, 0)];
    HYPRE_StructGridCreate(comm, h->dimensions, &h->grid);
    HYPRE_StructGridSetExtents(h->grid, h->lower, h->upper);
    HYPRE_StructGridAssemble(h->grid);
    HYPRE_StructStencilCreate(h->dimensions, entries, &h->stencil);
    for (int e = 0; e < entries; e++)
        HYPRE_StructStencilSetElement(h->stencil, e, (int[]){-(e == 1), -(e == 2), -(e == 3)});
    HYPRE_StructMatrixCreate(comm, h->grid, h->stencil, &h->struct_matrix);
    HYPRE_StructMatrixSetSymmetric(h->struct_matrix, 1);
    HYPRE_StructMatrixInitialize(h->struct_matrix);
    HYPRE_StructMatrixSetBoxValues(h->struct_matrix, h->lower, h->upper, entries, (int[]){0, 1, 2, 3}, values);
    HYPRE_StructMatrixAssemble(h->struct_matrix);
    memory_release(values);
    h->a = (HYPRE_Matrix)h->struct_matrix;
    for (int v = 0; v < 2; v++) {
        HYPRE_StructVectorCreate(comm, h->grid, &h->struct_vector[v]);
        HYPRE_StructVectorInitialize(h->struct_vector[v]);
        HYPRE_StructVectorAssemble(h->struct_vector[v]);
        h->v[v] = (HYPRE_Vector)h->struct_vector[v];
    }
    return MRCM_OK;
}

static bool takes_part(const System *system, int64_t cell) {
    bool coupled = *system_row(system, cell) != 1;
    for (int point = 1; point < system->points; point++)
        coupled |= system_row(system, cell)[point] != 0;
    return coupled;
}

static void insert_rows(const System *system, const double *number, Hypre *h) {
    int64_t offset[WIDE_POINTS];
    for (int point = 0; point < system->points; point++)
        offset[point] = system_offset(system, point);
    FOR_BOX (at, system->block) {
        const int64_t cell = box_index(system->block, at);
        HYPRE_BigInt columns[WIDE_POINTS];
        double values[WIDE_POINTS];
        int count = 0;
        for (int point = 0; point < system->points; point++) {
            if (point > 0 && system_row(system, cell)[point] == 0)
                continue;
            columns[count] = (HYPRE_BigInt)number[box_index(system->box, at) + offset[point]];
            values[count++] = system_row(system, cell)[point];
        }
        if (h->rows[cell] >= 0)
            HYPRE_IJMatrixSetValues(h->matrix, 1, &count, &h->rows[cell], columns, values);
    }
}

static int insert_links(Arena *arena, const System *system, const double *own, Hypre *h) {
    double(*number)[2] = NULL;
    TAKE(arena, number, system->links);
    system_link_values(arena->context, system, own, number);
    for (size_t l = 0; l < system->links; l++)
        for (int end = 0; end < 2; end++)
            if (box_holds(system->block, system->link[l].cell[end]))
                HYPRE_IJMatrixAddToValues(h->matrix, 1, &(int){1}, &(HYPRE_BigInt){(HYPRE_BigInt)number[l][end]},
                                          &(HYPRE_BigInt){(HYPRE_BigInt)number[l][!end]},
                                          &(double){-system->link[l].transmissibility});
    return MRCM_OK;
}

/* Cells that take no part get no row, as a user would have it. */
static int assemble_sparse(Arena *arena, const System *system, Hypre *h) {
    Context *context = arena->context;
    const int64_t cells = box_size(system->block);
    double *own = NULL, *number = NULL;
    int count = 0;
    TAKE(arena, h->rows, cells);
    TAKE(arena, own, cells);
    TAKE(arena, number, box_size(system->box));
    for (int64_t c = 0; c < cells; c++)
        count += takes_part(system, c);
    const int first = (int)comm_sum_before(context, count), last = first + count - 1;
    for (int c = 0, next = first; c < cells; c++)
        own[c] = h->rows[c] = takes_part(system, c) ? next++ : -1;
    TRY(comm_move(context, own, system->block, system->block, number, system->box));
    HYPRE_IJMatrixCreate(context->comm, first, last, first, last, &h->matrix);
    HYPRE_IJMatrixSetObjectType(h->matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(h->matrix);
    insert_rows(system, number, h);
    TRY(insert_links(arena, system, own, h));
    HYPRE_IJMatrixAssemble(h->matrix);
    HYPRE_IJMatrixGetObject(h->matrix, (void **)&h->a);
    for (int v = 0; v < 2; v++) {
        HYPRE_IJVectorCreate(context->comm, first, last, &h->vector[v]);
        HYPRE_IJVectorSetObjectType(h->vector[v], HYPRE_PARCSR);
        HYPRE_IJVectorInitialize(h->vector[v]);
        HYPRE_IJVectorAssemble(h->vector[v]);
        HYPRE_IJVectorGetObject(h->vector[v], (void **)&h->v[v]);
    }
    return MRCM_OK;
}

static void create_pfmg(MPI_Comm comm, Hypre *h) {
    HYPRE_StructSolver pfmg = NULL;
    HYPRE_StructPCGCreate(comm, (HYPRE_StructSolver *)&h->cg);
    HYPRE_StructPFMGCreate(comm, &pfmg);
    HYPRE_StructPFMGSetMaxIter(pfmg, 1);
    HYPRE_StructPFMGSetTol(pfmg, 0);
    HYPRE_StructPFMGSetZeroGuess(pfmg);
    HYPRE_StructPFMGSetRAPType(pfmg, 1);   /* non-Galerkin */
    HYPRE_StructPFMGSetRelaxType(pfmg, 2); /* symmetric red-black Gauss-Seidel */
    HYPRE_StructPCGSetPrecond((HYPRE_StructSolver)h->cg, HYPRE_StructPFMGSolve, HYPRE_StructPFMGSetup, pfmg);
    h->preconditioner = (HYPRE_Solver)pfmg;
}

/* All else is hypre's default: HMIS, extended+i interpolation, and l1 Gauss-Seidel down and up. */
static void create_amg(MPI_Comm comm, const double setting[2], Hypre *h) {
    HYPRE_ParCSRPCGCreate(comm, &h->cg);
    HYPRE_BoomerAMGCreate(&h->preconditioner);
    HYPRE_BoomerAMGSetMaxIter(h->preconditioner, 1);
    HYPRE_BoomerAMGSetTol(h->preconditioner, 0);
    HYPRE_BoomerAMGSetAggNumLevels(h->preconditioner, (int)setting[0]);
    HYPRE_BoomerAMGSetStrongThreshold(h->preconditioner, setting[1]);
    HYPRE_ParCSRPCGSetPrecond(h->cg, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, h->preconditioner);
}

static void transfer(const System *system, Hypre *h, int v, bool to_hypre, double *values) {
    if (h->structured)
        (to_hypre ? HYPRE_StructVectorSetBoxValues : HYPRE_StructVectorGetBoxValues)(h->struct_vector[v], h->lower,
                                                                                     h->upper, values);
    for (int64_t c = 0; c < box_size(system->block) && !h->structured; c++) {
        if (h->rows[c] >= 0 && to_hypre)
            HYPRE_IJVectorSetValues(h->vector[v], 1, &h->rows[c], &values[c]);
        if (h->rows[c] >= 0 && !to_hypre)
            HYPRE_IJVectorGetValues(h->vector[v], 1, &h->rows[c], &values[c]);
    }
}

static double timed_solve(Context *context, const System *system, Hypre *h, int limit, double *x) {
    transfer(system, h, 0, true, system->rhs);
    transfer(system, h, 1, true, memset(x, 0, box_size(system->block) * sizeof *x));
    HYPRE_PCGSetMaxIter(h->cg, limit);
    MPI_Barrier(context->comm);
    const double start = wall_time();
    HYPRE_PCGSolve(h->cg, h->a, h->v[0], h->v[1]);
    HYPRE_ClearAllErrors();
    return comm_max_one(context, wall_time() - start);
}

static void destroy(Hypre *h) {
    if (h->structured) {
        HYPRE_StructPCGDestroy((HYPRE_StructSolver)h->cg);
        HYPRE_StructPFMGDestroy((HYPRE_StructSolver)h->preconditioner);
        HYPRE_StructMatrixDestroy(h->struct_matrix);
        HYPRE_StructStencilDestroy(h->stencil);
        HYPRE_StructGridDestroy(h->grid);
    } else {
        HYPRE_ParCSRPCGDestroy(h->cg);
        HYPRE_BoomerAMGDestroy(h->preconditioner);
        HYPRE_IJMatrixDestroy(h->matrix);
    }
    for (int v = 0; v < 2; v++)
        h->structured ? HYPRE_StructVectorDestroy(h->struct_vector[v]) : HYPRE_IJVectorDestroy(h->vector[v]);
    HYPRE_Finalize();
}

/* Under a time limit, a few untimed iterations say how many will fit. */
static void solve_cases(Arena *arena, const Model *model, System *system, Hypre *h, Task task, double *x,
                        Outcome *outcome) {
    int limit = MOST_ITERATIONS;
    system_set_case(model, 0, system);
    if (isfinite(task.time_limit))
        limit = (int)fmin(limit,
                          fmax((task.time_limit - outcome->setup) /
                                   timed_solve(arena->context, system, h, TRIAL_ITERATIONS, x) * (TRIAL_ITERATIONS + 1),
                               1));
    for (int number = 0; number < task.cases; number++) {
        int iterations = 0;
        system_set_case(model, number, system);
        outcome->solve += timed_solve(arena->context, system, h, limit, x);
        HYPRE_PCGGetNumIterations(h->cg, &iterations);
        transfer(system, h, 1, false, x);
        outcome->iterations = MAX(outcome->iterations, iterations);
        const double residual = system_residual(arena->context, system, x);
        outcome->residual = residual <= outcome->residual ? outcome->residual : residual;
    }
}

int hypre_run(Arena *arena, const Model *model, System *system, const char *setting, Task task, Outcome *outcome) {
    Context *context = arena->context;
    Hypre h = {.structured = strcmp(setting, "pfmg") == 0, .dimensions = system->grid.hi[2] > 1 ? 3 : 2};
    double numbers[2] = {0}, *x = NULL;
    if (!h.structured && (strncmp(setting, "amg:", 4) != 0 || parse_list(setting + 4, ":", 2, numbers) != 2))
        return REFUSE(context, "there is no solver '%s'", setting);
    if (h.structured && system->links > 0)
        return REFUSE(context, "PFMG cannot take links");
    for (int axis = 0; axis < 3; axis++) {
        h.lower[axis] = system->block.lo[axis];
        h.upper[axis] = system->block.hi[axis] - 1;
    }
    TAKE(arena, x, box_size(system->block));
    HYPRE_Init();
    TRY(h.structured ? assemble_structured(arena, system, &h) : assemble_sparse(arena, system, &h));
    MPI_Barrier(context->comm);
    const double start = wall_time();
    if (h.structured)
        create_pfmg(context->comm, &h);
    else
        create_amg(context->comm, numbers, &h);
    HYPRE_PCGSetTwoNorm(h.cg, 1);
    HYPRE_PCGSetTol(h.cg, task.tolerance);
    HYPRE_PCGSetup(h.cg, h.a, h.v[0], h.v[1]);
    outcome->setup = comm_max_one(context, wall_time() - start);
    solve_cases(arena, model, system, &h, task, x, outcome);
    outcome->pressure = x;
    destroy(&h);
    return MRCM_OK;
}
