#include "io/eclipse/grdecl.h"

#include "base/parse.h"

static const Element ONE_A_LINE = {'t', TEXT_WIDTH, false, '\n'};

static void add_keyword(Document *document, const char *keyword, Box whole, Box region, Rows rows) {
    char line[32];
    snprintf(line, sizeof line, "\n%s\n", keyword);
    document_add_text(document, line);
    document_add_array(document, ONE_A_LINE, whole, region, rows);
    document_add_text(document, "/\n");
}

static void make_pillars(const void *data, const int at[3], int count, double *values) {
    const Model *model = data;
    const Geometry *geometry = &model->geometry;
    for (int i = 0; i < count; i++)
        for (int v = 0; v < 6; v++) {
            const int node[3] = {at[0] + i, at[1], v < 3 ? 0 : model->grid.hi[2]};
            *values++ = geometry->uneven ? geometry_pillar(geometry, node[0], node[1])[v]
                                         : geometry->origin[v % 3] + node[v % 3] * geometry->cell[v % 3];
        }
}

/* ZCORN is an array over a grid of twice the cells along each axis. */
static void make_depths(const void *data, const int at[3], int count, double *values) {
    const Model *model = data;
    for (int i = at[0]; i < at[0] + count; i++)
        *values++ = geometry_corners(&model->geometry, (int[]){i / 2, at[1] / 2, at[2] / 2})
                        .at[i % 2 + at[1] % 2 * 2 + at[2] % 2 * 4][2];
}

static void add_grid(Document *document, const Model *model) {
    const int *n = model->grid.hi;
    const double metres = model->units->metres;
    char header[160];
    snprintf(header, sizeof header, "%sSPECGRID\n %d %d %d 1 F /\n",
             metres == 0 || model->units->square_metres == 1 ? ""
             : metres == 1                                   ? "GRIDUNIT\n 'METRES' /\n\n"
                                                             : "GRIDUNIT\n 'FEET' /\n\n",
             n[0], n[1], n[2]);
    document_add_text(document, header);
    const Box top = box_side(model->grid, MRCM_ZMIN), own_top = box_meet(model->block, top);
    add_keyword(document, "COORD", box_faces(box_faces(top, 0), 1),
                box_own_faces(box_own_faces(own_top, top, 0), top, 1), (Rows){make_pillars, model, 6});
    add_keyword(document, "ZCORN", box_doubled(model->grid), box_doubled(model->block), (Rows){make_depths, model, 1});
}

int grdecl_write(const Model *model, int components, const Held *held, Document *document) {
    static const char *const KEYWORDS[] = {"PERMX", "PERMY", "PERMZ", "PERMXY", "PERMZX", "PERMYZ"};
    add_grid(document, model);
    for (int c = 0; c < MAX(components, 3); c++)
        add_keyword(document, KEYWORDS[c], model->grid, model->block, rows_of(&held[c]));
    Held *porosity = arena_take(&document->output->arena, 1, sizeof *porosity);
    if (!porosity)
        return MRCM_ERROR_MEMORY;
    *porosity = (Held){model->property[MRCM_POROSITY], model->block};
    if (model->property[MRCM_POROSITY])
        add_keyword(document, "PORO", model->grid, model->block, rows_of(porosity));
    return MRCM_OK;
}
