#include "analysis/upscale.h"

#include "analysis/coarse.h"
#include "analysis/effective.h"
#include "analysis/periodic.h"
#include "base/allowance.h"
#include "base/parse.h"
#include "model/describe.h"

#include <math.h>
#include <string.h>

int mrcm_upscaler_create(const mrcm_model *model, mrcm_upscaler **upscaler) {
    TRY(take_agreed(context_enter(model->context), sizeof **upscaler, upscaler));
    **upscaler = (Upscaler){.model = model, .options = options_default()};
    return MRCM_OK;
}

static void forget_results(Upscaler *upscaler) {
    mrcm_report_destroy(upscaler->report);
    mrcm_model_destroy(upscaler->coarse);
    upscaler->report = NULL;
    upscaler->coarse = NULL;
    upscaler->shortfall[0] = '\0';
}

void mrcm_upscaler_destroy(mrcm_upscaler *upscaler) {
    if (upscaler)
        forget_results(upscaler);
    memory_release(upscaler);
}

static int set_coarse_grid(Upscaler *upscaler, const char *value) {
    const int *fine = upscaler->model->grid.hi;
    int grid[3];
    TRY(parse_counts(upscaler->model->context, value, grid));
    for (int axis = 0; axis < 3; axis++)
        if (grid[axis] > fine[axis])
            return REFUSE(upscaler->model->context, "%d blocks along %c are more than the %d cells there", grid[axis],
                          "xyz"[axis], fine[axis]);
    memcpy(upscaler->coarse_grid, grid, sizeof grid);
    return MRCM_OK;
}

int mrcm_upscaler_set(mrcm_upscaler *upscaler, const char *option, const char *value) {
    Context *context = context_enter(upscaler->model->context);
    bool structural = false;
    int choice = 0;
    if (strcmp(option, "coarse") == 0)
        return context_blame(context, set_coarse_grid(upscaler, value), option);
    if (strcmp(option, "tensor") != 0 && strcmp(option, "periodic") != 0)
        return options_set(context, &upscaler->options, option, value, &structural);
    TRY(context_blame(context, parse_choice(context, value, "no|yes", &choice), option));
    *(*option == 't' ? &upscaler->tensor : &upscaler->periodic) = choice;
    return MRCM_OK;
}

mrcm_report *mrcm_upscaler_report(const mrcm_upscaler *upscaler) {
    return upscaler->report;
}

mrcm_model *mrcm_upscaler_coarse_model(const mrcm_upscaler *upscaler) {
    return upscaler->coarse;
}

/* A model that shares the user's rock, with boundaries of its own and nothing else that flows. */
typedef struct {
    Model model;
    Solver *solver;
    Arena arena;
    double volume;
    Report *report;
    char *shortfall;
} Study;

static void add_to(Report *report, const Report *solve, const char *key) {
    const double before = mrcm_report_number(report, key);
    report_number(report, mrcm_report_number(solve, key) + (isnan(before) ? 0 : before), "%s", key);
}

/* The report sums the effort of all solves, and keeps their worst residual. One that has not converged
 * does not stop the others. */
static int account(Study *study, int status, const char *what) {
    static const char *const SUMMED[] = {"iterations",    "refinements",  "factored_leaves",   "seconds.setup",
                                         "seconds.solve", "seconds.mmbf", "seconds.interface", "seconds.mpi"};
    static const char *const LARGEST[] = {
        "active_cells", "ranks", "threads", "leaves", "interface_unknowns", "relative_residual", "max_cell_imbalance"};
    const Report *solve = mrcm_solver_report(study->solver);
    Context *context = study->model.context;
    if (context_blame(context, status, what) != MRCM_NOT_CONVERGED)
        TRY(status);
    if (status != MRCM_OK)
        memcpy(study->shortfall, context->message, MESSAGE_SIZE);
    context_enter(context);
    for (int k = 0; k < LENGTH(LARGEST); k++)
        report_number(study->report,
                      fmax(mrcm_report_number(study->report, LARGEST[k]), mrcm_report_number(solve, LARGEST[k])), "%s",
                      LARGEST[k]);
    for (int k = 0; k < LENGTH(SUMMED); k++)
        add_to(study->report, solve, SUMMED[k]);
    report_flag(study->report,
                mrcm_report_number(study->report, "converged") != 0 && mrcm_report_number(solve, "converged") != 0,
                "converged");
    return agree(context);
}

static int along_each_axis(Study *study, double permeability[3]) {
    for (int axis = 0; axis < 3; axis++)
        TRY(account(study, effective_permeability(study->solver, axis, study->volume, &permeability[axis]),
                    (const char *[]){"along x", "along y", "along z"}[axis]));
    return MRCM_OK;
}

/* The coordinates of the centres of the block's faces on one side: all x, then all y, then all z. They
 * are measured from `origin`, since map coordinates would cost digits. */
static int locate_faces(Study *study, int side, const double origin[3], double **centres) {
    const Box faces = box_boundary(study->model.block, study->model.grid, side);
    TAKE(&study->arena, *centres, 3 * box_size(faces));
    FOR_BOX (at, faces) {
        const Corners corners = geometry_corners(&study->model.geometry, at);
        double centre[3];
        corners_face_centre(&corners, side, centre);
        for (int axis = 0; axis < 3; axis++)
            (*centres)[axis * box_size(faces) + box_index(faces, at)] = centre[axis] - origin[axis];
    }
    return MRCM_OK;
}

static int queue_linear_pressures(Study *study, int queued[3]) {
    Model *model = &study->model;
    double origin[3] = {0}, *centres[6];
    if (box_holds(model->block, model->grid.lo))
        memcpy(origin, geometry_corners(&model->geometry, model->grid.lo).at[0], sizeof origin);
    comm_sum(model->context, origin, 3);
    for (int side = 0; side < 6; side++)
        TRY(agree_on(model->context, locate_faces(study, side, origin, &centres[side])));
    for (int axis = 0, count = 0; axis < 3; axis++) {
        queued[axis] = model->grid.hi[axis] > 1 ? count++ : -1;
        for (int side = 0; side < 6; side++)
            model->boundary[side] =
                (Boundary){model->grid.hi[side / 2] > 1 ? MRCM_PRESSURE_BOUNDARY : MRCM_CLOSED, 0,
                           centres[side] + axis * box_size(box_boundary(model->block, model->grid, side))};
        if (queued[axis] >= 0)
            TRY(mrcm_solver_queue(study->solver));
    }
    return MRCM_OK;
}

/* The power that one case's boundary inflows spend against another's boundary pressures. */
static double cross_power(const Study *study, const Case *flow, const Case *pressure) {
    double sum = 0;
    for (int64_t t = 0; t < flow->terms.count; t++)
        sum += flow->result.term_rate[t] * pressure->terms.term[t].pressure;
    return comm_sum_one(study->model.context, sum);
}

static void report_tensor(Report *report, Tensor k) {
    double values[3], axes[3][3];
    tensor_principal(k, values, axes);
    for (int i = 0; i < 3; i++) {
        report_number(report, values[i], "principal_values[%d]", i);
        for (int j = 0; j < 3; j++) {
            report_number(report, k.entry[tensor_component(i, j)], "permeability_tensor[%d][%d]", i, j);
            report_number(report, axes[i][j], "principal_axes[%d][%d]", i, j);
        }
    }
}

/* With p = x_i on the boundary, K_ij is the energy product of the solutions i and j over the volume,
 * and so symmetric. An axis that is one cell thick stays closed, and keeps its own permeability. */
static int full_tensor(Study *study, const double diagonal[3]) {
    const double scale = study->model.viscosity / study->model.units->darcy / study->volume;
    int queued[3];
    TRY(queue_linear_pressures(study, queued));
    if (study->solver->queued.count > 0)
        TRY(account(study, mrcm_solver_solve(study->solver), "for the tensor"));
    const Case *cases = study->solver->solved.item;
    Tensor k = {{diagonal[0], diagonal[1], diagonal[2]}};
    for (int i = 0; i < 3; i++)
        for (int j = i; j < 3; j++)
            if (queued[i] >= 0 && queued[j] >= 0)
                k.entry[tensor_component(i, j)] = scale *
                                                  (cross_power(study, &cases[queued[i]], &cases[queued[j]]) +
                                                   cross_power(study, &cases[queued[j]], &cases[queued[i]])) /
                                                  2;
    report_tensor(study->report, k);
    return MRCM_OK;
}

static int periodic_sides(Study *study) {
    Tensor k;
    TRY(account(study, periodic_tensor(study->solver, study->volume, &k), "with periodic sides"));
    report_tensor(study->report, k);
    return MRCM_OK;
}

/* Collective: whether anything but the permeability joins cells. */
static bool has_own_connections(const Model *model) {
    return comm_max_one(model->context, model->links > 0) > 0 || model->transmissibility[0] ||
           model->transmissibility[1] || model->transmissibility[2];
}

/* A model counts as a segmented image if it has closed cells, and either came through --map or has one
 * permeability in all its other cells. That is `*pore`, or else `*pore` is 0. */
static bool inspect_image(const Model *model, double *pore) {
    double extremes[3] = {0, -INFINITY, 0};
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++)
        for (int axis = 0, open = model_cell_is_active(model, c); axis < 3; axis++) {
            extremes[0] = MAX(extremes[0], model_permeability(model, axis)[c]);
            extremes[1] = open ? MAX(extremes[1], -model_permeability(model, axis)[c]) : extremes[1];
            extremes[2] = open ? extremes[2] : 1;
        }
    comm_max(model->context, extremes, 3);
    *pore = extremes[0] == -extremes[1] ? extremes[0] : 0;
    return extremes[2] > 0 && !model->inactive && (*pore > 0 || model->from_labels);
}

/* The formation factor is the resistance of the pore space to a current, relative to that of the brine alone. */
static int describe_pore_space(Study *study, double pore, const double permeability[3], double porosity) {
    Model *model = &study->model;
    double conductivity[3] = {permeability[0] / pore, permeability[1] / pore, permeability[2] / pore};
    if (pore == 0) {
        double *brine = arena_take(&study->arena, box_size(model->block), sizeof *brine);
        TRY(agree_on(model->context, brine ? MRCM_OK : MRCM_ERROR_MEMORY));
        for (int64_t c = 0, cells = box_size(model->block); c < cells; c++)
            brine[c] = model_cell_is_active(model, c);
        for (int axis = 0; axis < 3; axis++)
            model->property[axis] = axis == 0 ? brine : NULL;
        model->revision++;
        TRY(along_each_axis(study, conductivity));
    }
    model_add_caveat(study->report);
    for (int axis = 0; axis < 3; axis++)
        report_number(study->report, 1 / conductivity[axis], "formation_factor[%d]", axis);
    for (int axis = 0; axis < 3; axis++)
        report_number(study->report, porosity / conductivity[axis], "tortuosity[%d]", axis);
    return MRCM_OK;
}

static int study_whole_model(Upscaler *upscaler, Study *study) {
    const Model *model = upscaler->model;
    double volumes[2] = {0, 0}, permeability[3], pore = 0;
    upscaler->segmented = inspect_image(model, &pore) && !has_own_connections(model) && !model_has_tensor(model);
    FOR_BOX (at, model->block) {
        volumes[0] += geometry_volume(&model->geometry, at);
        volumes[1] += pore_volume(model, upscaler->segmented, at);
    }
    comm_sum(model->context, volumes, 2);
    study->volume = volumes[0];
    TRY(mrcm_solver_create(&study->model, &study->solver));
    study->solver->options = upscaler->options;
    study->solver->options.updates = true;
    TRY(along_each_axis(study, permeability));
    for (int axis = 0; axis < 3; axis++) {
        report_number(study->report, permeability[axis], "effective_permeability[%d]", axis);
        if (permeability[axis] == 0)
            report_note(study->report,
                        "the model does not percolate along %c: no connected path of open cells joins its two sides",
                        "xyz"[axis]);
    }
    if (!isnan(volumes[1]))
        report_number(study->report, volumes[1] / volumes[0], "porosity");
    if (upscaler->tensor)
        TRY(full_tensor(study, permeability));
    if (upscaler->periodic)
        TRY(periodic_sides(study));
    return upscaler->segmented ? describe_pore_space(study, pore, permeability, volumes[1] / volumes[0]) : MRCM_OK;
}

static int run(Upscaler *upscaler) {
    const Model *model = upscaler->model;
    Context *context = model->context;
    const double start = wall_time();
    if (upscaler->coarse_grid[0] && has_own_connections(model))
        return REFUSE(
            context,
            "coarse: a coarse model has permeabilities alone, and would lose this model's links (faults, pinch-outs or "
            "NNCs) or given transmissibilities; without coarse, they count in the whole model's permeability");
    if (upscaler->periodic && upscaler->tensor)
        return REFUSE(context, "give tensor or periodic, not both: they find the tensor under different sides");
    if (upscaler->periodic && has_own_connections(model))
        return REFUSE(context, "periodic: opposite sides cannot be joined in a model with links (faults, pinch-outs or "
                               "NNCs) or given transmissibilities");
    if (upscaler->periodic && upscaler->options.mode == MULTISCALE)
        return REFUSE(context, "periodic: multiscale mode cannot join opposite sides: use converged mode");
    Study study = {*model, .arena = {.context = context}, .report = upscaler->report, .shortfall = upscaler->shortfall};
    study.model.property[MRCM_SOURCE] = study.model.property[MRCM_FIXED] = NULL;
    study.model.wells = 0;
    model_remove_leaks(&study.model);
    TRY(model_check_tensor(&study.model));
    study.model.is_checked = true;
    model_introduce(model, study.report);
    links_describe(model, study.report);
    if (!model_has_default_flow(model))
        report_note(study.report,
                    "upscaling sets its own boundaries: the model's boundaries, sources and wells were not used%s",
                    model->property[MRCM_FIXED] || model->has_leaks ? ", nor its fixed cells and leaks" : "");
    const int status = agree(context) == MRCM_OK ? study_whole_model(upscaler, &study) : context->status;
    mrcm_solver_destroy(study.solver);
    arena_release(&study.arena);
    TRY(status);
    TRY(agree(context));
    if (upscaler->coarse_grid[0] && model_has_tensor(model) && !upscaler->periodic)
        report_note(study.report, "the coarse model has no cross terms: with periodic, each block gets a full tensor");
    if (upscaler->coarse_grid[0]) {
        TRY(upscale_blocks(upscaler));
        report_triple(study.report, upscaler->coarse_grid, "coarse_grid");
    }
    report_number(study.report, comm_max_one(context, model->read_seconds), "seconds.read");
    report_number(study.report, 0, "seconds.write");
    report_number(study.report, comm_max_one(context, model->read_seconds + wall_time() - start), "seconds.total");
    report_number(study.report, comm_max_one(context, memory_peak()), "peak_memory_bytes");
    return MRCM_OK;
}

int mrcm_upscaler_run(mrcm_upscaler *upscaler) {
    forget_results(upscaler);
    TRY(report_create(context_enter(upscaler->model->context), &upscaler->report));
    const int status = report_finish(&upscaler->report, run(upscaler));
    if (status != MRCM_OK)
        forget_results(upscaler);
    return *upscaler->shortfall ? FAIL(upscaler->model->context, MRCM_NOT_CONVERGED, "%s", upscaler->shortfall)
                                : status;
}
