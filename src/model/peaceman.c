/* Peaceman's model of a vertical well in anisotropic rock. */
#include "problem/rock.h"

#include "base/comm.h"

#include <math.h>
#include <stdlib.h>

/* WI = 2 pi sqrt(kx ky) h / ln(r0 / rw), where the cell's pressure holds at the radius r0. */
static int well_index(const Model *model, const Well *well, const int at[3], double *index) {
    const Geometry *geometry = &model->geometry;
    const int64_t cell = box_index(model->block, at);
    const double root_kx = sqrt(model_permeability(model, 0)[cell]), root_ky = sqrt(model_permeability(model, 1)[cell]);
    const double thickness = geometry_size(geometry, at, 2) * geometry_net(geometry, at);
    *index = 0;
    if (root_kx == 0 || root_ky == 0 || thickness == 0)
        return MRCM_OK;
    const double equivalent =
        0.28 * hypot(root_ky * geometry_size(geometry, at, 0), root_kx * geometry_size(geometry, at, 1)) /
        (root_kx + root_ky);
    if (well->radius >= equivalent)
        return REFUSE(model->context,
                      "well '%s': its radius, %g, must be less than the Peaceman radius of cell " CELL_FORMAT ", %g",
                      well->name, well->radius, CELL_ARGUMENTS(at), equivalent);
    *index = 2 * M_PI * root_kx * root_ky * thickness / log(equivalent / well->radius) * model->units->darcy /
             model->viscosity;
    return MRCM_OK;
}

static int perforate_block(const Model *model, Arena *arena, Perforation **list, size_t *count) {
    size_t most = 0;
    for (int w = 0; w < model->wells; w++)
        most += box_size(box_meet(model->well[w].cells, model->block));
    TAKE(arena, *list, most);
    for (int w = 0; w < model->wells; w++) {
        const Box cells = box_meet(model->well[w].cells, model->block);
        FOR_BOX (at, cells) {
            double index = 0;
            TRY(well_index(model, &model->well[w], at, &index));
            if (index > 0)
                (*list)[(*count)++] = (Perforation){{at[0], at[1], at[2]}, w, index};
        }
    }
    return MRCM_OK;
}

static int by_well_and_layer(const void *first, const void *second) {
    const Perforation *a = first, *b = second;
    return a->well != b->well ? a->well - b->well : a->cell[2] - b->cell[2];
}

int rock_perforate(const Model *model, Rock *rock) {
    Perforation *mine = NULL;
    size_t count = 0, total = 0;
    if (model->wells == 0)
        return MRCM_OK;
    rock->bore = arena_take(&rock->arena, model->wells, sizeof *rock->bore);
    TRY(agree_on(model->context, rock->bore ? perforate_block(model, &rock->arena, &mine, &count) : MRCM_ERROR_MEMORY));
    TRY(comm_gather(&rock->arena, mine, count, sizeof *mine, &rock->perforation, &total));
    qsort(rock->perforation, total, sizeof *mine, by_well_and_layer);
    rock->wells = model->wells;
    rock->perforations = (int)total;
    for (int p = rock->perforations - 1; p >= 0; p--) {
        const Perforation *perforation = &rock->perforation[p];
        Bore *bore = &rock->bore[perforation->well];
        *bore = (Bore){model->well[perforation->well].control, box_join(bore->cells, box_around(perforation->cell)), p};
    }
    for (int w = 0; w < model->wells; w++)
        if (box_is_empty(rock->bore[w].cells))
            return REFUSE(model->context,
                          "well '%s' is closed: none of its cells, from " CELL_FORMAT
                          " down, has horizontal permeability",
                          model->well[w].name, CELL_ARGUMENTS(model->well[w].cells.lo));
    return MRCM_OK;
}
