/* What the defaults know of a model, from a fixed sample of its cells. The sample lies in a few windows,
 * so that a plan can read those alone, and it does not depend on the ranks. */
#ifndef MRCM_DECOMPOSITION_TEXTURE_H
#define MRCM_DECOMPOSITION_TEXTURE_H

#include "decomposition/tiling.h"

enum { WINDOWS = 8, SAMPLES_A_WINDOW = 64, SAMPLES = WINDOWS * SAMPLES_A_WINDOW };

/* Half transmissibilities along each axis: of a cell, and of the next along that axis. */
typedef struct {
    double half[SAMPLES][3][2];
} Sample;

/* The rock's anisotropy, roughness and open share. */
typedef struct {
    double reach[3];  /* how far pressure spreads along each axis; they sum to 1 */
    double roughness; /* 0 for rock that is smooth from cell to cell, up to 1 */
    double turned;    /* 0 if few cells have an anisotropy that is far from the mean, up to 1 if all have */
    double open;      /* the share of cells that are active */
} Texture;

/* Window number `window`, of at most `size` cells along each axis. A larger one holds a smaller. */
Box texture_window(Box grid, int window, const int size[3]);
/* The size of the windows that hold the sample. */
extern const int SAMPLE_WINDOW[3];
/* Records the sampled cells of one window that lie in the model's block. */
void sample_window(const Model *model, int window, Sample *sample);
Texture texture_from(const Sample *sample, const int grid[3]);
/* Collective. */
Texture texture_of(const Model *model);

#endif
