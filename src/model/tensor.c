#include "model/tensor.h"

#include "base/blas.h"
#include "base/comm.h"

#include <math.h>
#include <string.h>

/* Of a tensor that is scaled to a unit diagonal. Below the first, it is singular to round-off. */
static const double LEAST_DETERMINANT = 1e-14, LEAST_EIGENVALUE = 1e-6;
/* A cell is strongly oblique if a gradient across an axis drives this share of the flux that one along it does. */
static const double OBLIQUE_SHARE = 0.8;
static const double SAME_SIZE = 1e-5;

Tensor model_tensor(const Model *model, int64_t cell) {
    Tensor k = {{0}};
    for (int c = 0, count = model_cell_is_active(model, cell) * TENSOR_COMPONENTS; c < count; c++)
        k.entry[c] = model_component(model, c) ? model_component(model, c)[cell] : 0;
    return k;
}

/* c[a] is K_bc / sqrt(K_bb K_cc), for the two axes other than a. Returns the determinant of that unit tensor. */
static double correlations(Tensor k, double c[3]) {
    const double root[3] = {sqrt(k.entry[0]), sqrt(k.entry[1]), sqrt(k.entry[2])};
    for (int axis = 0; axis < 3; axis++) {
        const double cross = k.entry[5 - axis];
        c[axis] = cross == 0 ? 0 : cross / (root[tangent_axis(axis, 0)] * root[tangent_axis(axis, 1)]);
    }
    return 1 - dot3(c, c) + 2 * c[0] * c[1] * c[2];
}

static bool is_definite(Tensor k) {
    double c[3];
    return correlations(k, c) > LEAST_DETERMINANT && fabs(c[0]) < 1 && fabs(c[1]) < 1 && fabs(c[2]) < 1;
}

/* By cofactors. */
Tensor tensor_split(Tensor k) {
    double c[3];
    const double determinant = correlations(k, c), minor[3] = {1 - c[0] * c[0], 1 - c[1] * c[1], 1 - c[2] * c[2]};
    for (int axis = 0; axis < 3; axis++) {
        const int u = tangent_axis(axis, 0), v = tangent_axis(axis, 1);
        k.entry[axis] *= determinant / minor[axis];
        k.entry[5 - axis] = (c[u] * c[v] - c[axis]) / sqrt(minor[u] * minor[v]);
    }
    return k;
}

void tensor_principal(Tensor k, double values[3], double axes[3][3]) {
    enum { WORK = 128 };
    double matrix[3][3], rising[3], work[WORK];
    for (int e = 0; e < 9; e++)
        matrix[e / 3][e % 3] = k.entry[tensor_component(e / 3, e % 3)];
    dsyev_("V", "L", &(int){3}, matrix[0], &(int){3}, rising, work, &(int){WORK}, &(int){0}, 1, 1);
    for (int p = 0; p < 3; p++) {
        const double *axis = matrix[2 - p];
        const int longest =
            fabs(axis[0]) >= fmax(fabs(axis[1]), fabs(axis[2])) ? 0 : 1 + (fabs(axis[2]) > fabs(axis[1]));
        values[p] = rising[2 - p];
        for (int a = 0; a < 3; a++)
            axes[p][a] = 0 + (axis[longest] < 0 ? -axis[a] : axis[a]);
    }
}

Tensor tensor_make_definite(Tensor k) {
    double c[3], values[3], axes[3][3];
    for (int axis = 0; axis < 3; axis++)
        k.entry[5 - axis] *= k.entry[tangent_axis(axis, 0)] > 0 && k.entry[tangent_axis(axis, 1)] > 0;
    correlations(k, c);
    tensor_principal((Tensor){{1, 1, 1, c[2], c[1], c[0]}}, values, axes);
    for (int cross = 3; cross < TENSOR_COMPONENTS && values[2] < LEAST_EIGENVALUE; cross++)
        k.entry[cross] *= (1 - LEAST_EIGENVALUE) / (1 - values[2]);
    return k;
}

static int check_definite(const Model *model) {
    const int64_t cells = box_size(model->block);
    int64_t c = 0;
    int at[3];
    while (c < cells && is_definite(model_tensor(model, c)))
        c++;
    if (model_first_fault(model, c, at)) {
        double values[3], axes[3][3];
        tensor_principal(model_tensor(model, c), values, axes);
        context_record(model->context, MRCM_ERROR_INPUT,
                       "the permeability tensor of cell " CELL_FORMAT
                       " is not positive definite: its eigenvalues are %.6g, %.6g and %.6g%s",
                       CELL_ARGUMENTS(at), values[0], values[1], values[2],
                       fabs(values[2]) < 1e-12 * values[0] ? "; if a 0 marks an inactive cell, give --nodata 0" : "");
    }
    return agree(model->context);
}

static bool differs(double a, double b) {
    return !(fabs(a - b) <= SAME_SIZE * b);
}

/* `widest` has the largest size for each index, axis after axis. A box's shape is its face over half its length. */
static bool is_box(const Model *model, const double *widest, const int at[3]) {
    const Geometry *geometry = &model->geometry;
    const double volume =
        geometry_size(geometry, at, 0) * geometry_size(geometry, at, 1) * geometry_size(geometry, at, 2);
    for (int axis = 0; axis < 3; widest += model->grid.hi[axis++]) {
        const double size = geometry_size(geometry, at, axis),
                     shape = 2 * volume / (size * size) * (axis < 2 ? geometry_net(geometry, at) : 1);
        if (differs(size, widest[at[axis]]) || differs(geometry_shape(geometry, at, 2 * axis), shape) ||
            differs(geometry_shape(geometry, at, 2 * axis + 1), shape))
            return false;
    }
    return true;
}

static int check_boxes(const Model *model) {
    const int *n = model->grid.hi, first[3] = {0, n[0], n[0] + n[1]};
    int64_t c = 0;
    int bad[3];
    double *widest = NULL;
    TRY(take_agreed(model->context, ((size_t)first[2] + n[2]) * sizeof *widest, &widest));
    FOR_BOX (at, model->block)
        for (int axis = 0; axis < 3 && !model_cell_is_marked(model, at); axis++)
            widest[first[axis] + at[axis]] =
                fmax(widest[first[axis] + at[axis]], geometry_size(&model->geometry, at, axis));
    comm_max(model->context, widest, first[2] + n[2]);
    FOR_BOX (at, model->block) {
        if (!model_cell_is_marked(model, at) && !is_box(model, widest, at))
            break;
        c++;
    }
    memory_release(widest);
    if (model_first_fault(model, c, bad))
        context_record(
            model->context, MRCM_ERROR_INPUT,
            "a full tensor needs a grid of boxes that meet face to face, without multipliers, and cell " CELL_FORMAT
            " is not such a box",
            CELL_ARGUMENTS(bad));
    return agree(model->context);
}

int model_check_tensor(const Model *model) {
    Context *context = model->context;
    for (int angle = MRCM_AZIMUTH; angle <= MRCM_RAKE; angle++)
        if (model->property[angle])
            return REFUSE(context, "the %s is set, but mrcm_model_turn has not applied it", PROPERTY_NAMES[angle]);
    if (!model_has_tensor(model) || model->is_checked)
        return MRCM_OK;
    if (comm_max_one(context, model->links > 0) > 0)
        return REFUSE(context, "a full tensor is not supported on a faulted grid, or with any other links");
    if (model->transmissibility[0] || model->transmissibility[1] || model->transmissibility[2])
        return REFUSE(context, "a full tensor is not supported with given transmissibilities, such as those of "
                               "multipliers, faults or an INIT file");
    if (model->property[MRCM_FIXED])
        return REFUSE(context, "a full tensor is not supported with fixed cells: strong leaks can stand in for them");
    if (model->geometry.uneven)
        TRY(check_boxes(model));
    return check_definite(model);
}

static bool is_oblique(const Model *model, const int at[3]) {
    const Tensor k = model_tensor(model, box_index(model->block, at));
    for (int axis = 0; axis < 3; axis++) {
        double across = 0;
        for (int other = 0; other < 3; other++)
            if (other != axis && model->grid.hi[other] > 1)
                across += fabs(k.entry[tensor_component(axis, other)]) / geometry_size(&model->geometry, at, other);
        if (model->grid.hi[axis] > 1 &&
            across * geometry_size(&model->geometry, at, axis) > OBLIQUE_SHARE * k.entry[axis])
            return true;
    }
    return false;
}

void model_note_obliqueness(const Model *model, Report *report) {
    double count = 0;
    if (!model_has_tensor(model))
        return;
    FOR_BOX (at, model->block)
        count += is_oblique(model, at);
    count = comm_sum_one(model->context, count);
    if (count > 0)
        report_note(
            report,
            "the tensor is strongly oblique to the grid in %.0f of the cells: the fluxes conserve mass, but may "
            "break the maximum principle, so that a pressure lies beyond those that drive the flow",
            count);
}

/* K = sum of k_p a_p a_p'. `up` is 1 if k rises upwards, and -1 if downwards. */
static Tensor turned(const double principal[3], const double degrees[3], double up) {
    double sine[3], cosine[3];
    for (int a = 0; a < 3; a++) {
        sine[a] = fmod(degrees[a], 180) == 0 ? 0 : sin(degrees[a] * M_PI / 180);
        cosine[a] = fabs(fmod(degrees[a], 180)) == 90 ? 0 : cos(degrees[a] * M_PI / 180);
    }
    const double down_dip[3] = {cosine[1] * sine[0], cosine[1] * cosine[0], -up * sine[1]},
                 strike[3] = {-cosine[0], sine[0], 0},
                 normal[3] = {sine[1] * sine[0], sine[1] * cosine[0], up * cosine[1]};
    double axes[3][3];
    Tensor k = {{0}};
    for (int a = 0; a < 3; a++) {
        axes[0][a] = cosine[2] * down_dip[a] + sine[2] * strike[a];
        axes[1][a] = cosine[2] * strike[a] - sine[2] * down_dip[a];
        axes[2][a] = normal[a];
    }
    for (int p = 0; p < 3; p++)
        for (int row = 0; row < 3; row++)
            for (int column = row; column < 3; column++)
                k.entry[tensor_component(row, column)] += principal[p] * axes[p][row] * axes[p][column];
    return k;
}

static void turn_cells(const Model *model, double *const *arrays) {
    const char *rises = model->origin ? mrcm_report_text(model->origin, "axes.z") : NULL;
    const double up = rises && strcmp(rises, "down") == 0 ? -1 : 1;
    for (int64_t c = 0, cells = box_size(model->block); c < cells; c++) {
        double degrees[3] = {90, 0, 0};
        for (int a = 0; a < 3; a++)
            degrees[a] = model->property[MRCM_AZIMUTH + a] ? model->property[MRCM_AZIMUTH + a][c] : degrees[a];
        const Tensor k = turned(model_tensor(model, c).entry, degrees, up);
        for (int component = 0; component < TENSOR_COMPONENTS; component++)
            arrays[component][c] = k.entry[component];
    }
}

static int turn(Model *model) {
    double *arrays[TENSOR_COMPONENTS];
    if (model_has_tensor(model))
        return REFUSE(model->context, "azimuth, dip and rake turn the principal values kx, ky and kz, and cannot go "
                                      "with kxy, kxz or kyz");
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        arrays[c] = memory_take(model->context, box_size(model->block), sizeof(double));
    int status = agree(model->context);
    if (status == MRCM_OK)
        turn_cells(model, arrays);
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (status == MRCM_OK)
            status = model_adopt(model, component_property(c), arrays[c]);
        else
            memory_release(arrays[c]);
    return status;
}

int mrcm_model_turn(mrcm_model *model) {
    context_enter(model->context);
    if (!model->property[MRCM_AZIMUTH] && !model->property[MRCM_DIP] && !model->property[MRCM_RAKE])
        return MRCM_OK;
    const int status = turn(model);
    for (int angle = MRCM_AZIMUTH; angle <= MRCM_RAKE; angle++)
        model_forget(model, angle);
    return status;
}
