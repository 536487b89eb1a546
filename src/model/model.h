/* A model as its user gave it, on the user's own block of cells. */
#ifndef MRCM_MODEL_MODEL_H
#define MRCM_MODEL_MODEL_H

#include "base/report.h"
#include "model/flow.h"
#include "model/geometry.h"
#include "model/leaks.h"
#include "model/links.h"
#include "model/units.h"
#include "model/wells.h"

#include <float.h>

enum { PROPERTIES = MRCM_INITIAL + 1 };

struct mrcm_model {
    Context *context;
    Box grid, block;
    Geometry geometry;
    double *property[PROPERTIES]; /* NULL where not given, on all ranks alike; kx is always there */
    bool *inactive;               /* cells whose permeability stays zero whatever is set, or NULL */
    bool from_labels;             /* its permeabilities were mapped from labels */
    const Units *units;
    double viscosity;
    Boundary boundary[6];
    bool boundary_given;
    int wells;
    Well *well;
    int64_t leaks; /* on this rank */
    Leak *leak;
    bool has_leaks, has_floors; /* on any rank */
    int64_t links;              /* on this rank */
    Link *link;
    int faults; /* that a deck names; the same on all ranks */
    /* Towards the next cell, in the deck's sense, and NaN where the permeability gives it; or NULL on all ranks. */
    double *transmissibility[3];
    bool is_checked;  /* it is part of a model whose tensor has been checked */
    bool is_periodic; /* its links join opposite sides, */
    double jump[3];   /* and the pressure falls by this from one copy of the grid to the next */
    int64_t revision; /* grows with every change to the matrix; right-hand sides do not count */
    Report *origin;   /* what a reader had to say, or NULL */
    double read_seconds;
};
typedef struct mrcm_model Model;

extern const char *const PROPERTY_NAMES[PROPERTIES];

/* Refuses a grid whose cells cannot be counted, or of which a node cannot hold `arrays` arrays. */
int model_check_grid(Context *context, const int grid[3], int arrays);
/* Collective: checks `values`, from memory_take, and keeps or releases them. NULL is a failed allocation. */
int model_adopt(Model *model, int property, double *values);
void model_forget(Model *model, int property);
/* Collective: a copy, from memory_take, of a user's array over the block. */
int model_copy_block(const Model *model, const char *name, const double *values, double **copy);
/* Collective: whether this rank's cell number `cell`, which is `at`, comes first in the grid among all ranks'. A rank
 * that has found no fault passes its count of cells. */
bool model_first_fault(const Model *model, int64_t cell, int at[3]);
/* Collective: as mrcm_model_create_block. */
int model_create_on(Context *context, const int grid[3], Box block, Model **model);

/* For one rank: a model that holds only a window of its grid. It can be read into, but not solved. */
int model_create_window(Context *context, const int grid[3], Box window, Model **model);
/* Makes that window the whole model. It keeps the links that have both ends in it. */
void model_crop(Model *model);
/* Local: refuses a cell outside the grid. */
int model_check_cell(const Model *model, const int at[3]);
void model_remove_wells(Model *model);
void model_remove_leaks(Model *model);

static inline bool is_cross_term(int property) {
    return property >= MRCM_KXY && property <= MRCM_KYZ;
}

/* In these, NaN stands for no value. */
static inline bool is_pressure_property(int property) {
    return property == MRCM_FIXED || property == MRCM_INITIAL;
}

/* Whether anything but wells has taken the place of the default flow. */
static inline bool model_has_flow(const Model *model) {
    return model->boundary_given || model->property[MRCM_SOURCE] || model->property[MRCM_FIXED] || model->has_leaks;
}

/* With nothing else given, the pressure is 1 on xmin and 0 on xmax. */
static inline bool model_has_default_flow(const Model *model) {
    return !model_has_flow(model) && model->wells == 0;
}

static inline bool model_is_window(const Model *model) {
    return model->context->ranks == 1 && !box_equal(model->block, model->grid);
}

static inline const double *model_permeability(const Model *model, int axis) {
    return model->property[model->property[axis] ? axis : MRCM_KX];
}

static inline bool model_cell_is_active(const Model *model, int64_t cell) {
    return model_permeability(model, 0)[cell] > 0 || model_permeability(model, 1)[cell] > 0 ||
           model_permeability(model, 2)[cell] > 0;
}

/* Whether a cell of the block is marked inactive, and not merely closed. */
static inline bool model_cell_is_marked(const Model *model, const int at[3]) {
    return model->inactive && model->inactive[box_index(model->block, at)];
}

/* The transmissibility, in the deck's sense, of two halves of shape * k in series. */
static inline double model_join_halves(const Model *model, double first, double second) {
    return model->units->darcy * (first * (second / (first + second + DBL_MIN)));
}

#endif
