/* Full permeability tensors. Their components lie along the grid's axes i, j and k. */
#ifndef MRCM_MODEL_TENSOR_H
#define MRCM_MODEL_TENSOR_H

#include "model/model.h"

/* xx, yy, zz, xy, xz and yz. */
enum { TENSOR_COMPONENTS = 6 };
typedef struct {
    double entry[TENSOR_COMPONENTS];
} Tensor;

static inline int tensor_component(int row, int column) {
    return row == column ? row : 2 + row + column;
}

static inline int component_property(int component) {
    return component < 3 ? MRCM_KX + component : MRCM_KXY + component - 3;
}

static inline bool model_has_tensor(const Model *model) {
    return model->property[MRCM_KXY] || model->property[MRCM_KXZ] || model->property[MRCM_KYZ];
}

/* An array over the block, or NULL for a cross term that is zero everywhere. */
static inline const double *model_component(const Model *model, int component) {
    return component < 3 ? model_permeability(model, component) : model->property[component_property(component)];
}

/* All zero in a cell whose diagonal is. */
Tensor model_tensor(const Model *model, int64_t cell);
/* Collective: refuses a tensor that is not positive definite on its open axes, and all that cannot go with one. */
int model_check_tensor(const Model *model);
/* Collective: notes the cells where the fluxes may break the maximum principle. */
void model_note_obliqueness(const Model *model, Report *report);

/* From R = K^-1: the two-point permeabilities 1 / R_aa in place of the diagonal, and the couplings
 * R_ab / sqrt(R_aa R_bb) in place of the cross terms. */
Tensor tensor_split(Tensor k);
/* The principal values, from the largest down, and their unit axes. */
void tensor_principal(Tensor k, double values[3], double axes[3][3]);
/* Shrinks the cross terms of a semi-definite tensor just enough for a solve to take it. */
Tensor tensor_make_definite(Tensor k);

#endif
