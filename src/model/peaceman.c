/* Peaceman's model of a vertical well in anisotropic rock. */
#include "model/peaceman.h"

#include <math.h>

/* WI = 2 pi sqrt(kx ky) h / ln(r0 / rw), where the cell's pressure holds at the radius r0. */
int connection_conductance(const Model *model, const Well *well, const WellConnection *connection,
                           double *conductance) {
    const int *at = connection->cell;
    const Geometry *geometry = &model->geometry;
    const int64_t cell = box_index(model->block, at);
    const double root_kx = sqrt(model_permeability(model, 0)[cell]), root_ky = sqrt(model_permeability(model, 1)[cell]);
    const double thickness = geometry_size(geometry, at, 2) * geometry_net(geometry, at);
    *conductance = 0;
    if (root_kx == 0 || root_ky == 0 || thickness == 0)
        return MRCM_OK;
    const double equivalent =
        0.28 * hypot(root_ky * geometry_size(geometry, at, 0), root_kx * geometry_size(geometry, at, 1)) /
        (root_kx + root_ky);
    if (connection->radius >= equivalent)
        return REFUSE(model->context,
                      "well '%s': its radius, %g, must be less than the Peaceman radius of cell " CELL_FORMAT ", %g",
                      well->name, connection->radius, CELL_ARGUMENTS(at), equivalent);
    *conductance = 2 * M_PI * root_kx * root_ky * thickness / log(equivalent / connection->radius) *
                   model->units->darcy / model->viscosity;
    return MRCM_OK;
}
