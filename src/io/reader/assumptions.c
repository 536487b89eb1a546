#include "io/reader/assumptions.h"

#include "io/field/quantities.h"

#include <math.h>
#include <string.h>

static void record_spacing(const Model *model, int axis, const char *from, Report *notes) {
    report_number(notes, model->geometry.cell[axis], "cell[%d]", axis);
    report_text(notes, from, "cell_from[%d]", axis);
}

/* From the file's unit of length to the model's, if both are known. */
static double length_factor(const Model *model, const Source *source) {
    const double metres = metres_in(source->field.length_unit);
    if (model->units->metres > 0 && !*source->field.length_unit && source->field.rows_reversed)
        report_note(source->request.notes, "%s: it does not name the unit of its map, which was taken as %s",
                    source->path, model->units->length);
    if (model->units->metres == 0 || !*source->field.length_unit || metres == model->units->metres)
        return 1;
    report_note(source->request.notes,
                metres > 0 ? "%s: its lengths were converted from %s to %s"
                           : "%s: its unit of length, '%s', is not known, and was taken as %s",
                source->path, source->field.length_unit, model->units->length);
    return metres > 0 ? metres / model->units->metres : 1;
}

static bool runs_north(const Field *field) {
    return field->y_rises && strcmp(field->y_rises, "north") == 0;
}

/* A map is 1 thick, but the voxels of a scan are more likely to be cubes. */
static double default_size(const Source *source, int axis, double width) {
    const Field *field = &source->field;
    if (width == 0 || field->grid[axis] == 1 || runs_north(field))
        return 1;
    report_note(source->request.notes,
                "%s: it gives no spacing along %c, which was taken to be that along x; --cell says otherwise",
                source->path, "xyz"[axis]);
    return width;
}

int assume_spacing(const Reader *reader, const Source *source, Report *notes, Model *model) {
    const Field *field = source ? &source->field : &(Field){0};
    const bool given = reader->cell[0] > 0;
    const double factor = source && !given ? length_factor(model, source) : 1;
    double cell[3];
    for (int axis = 0; axis < 3; axis++) {
        cell[axis] = given                   ? reader->cell[axis]
                     : field->cell[axis] > 0 ? factor * field->cell[axis]
                     : source                ? default_size(source, axis, factor * field->cell[0])
                                             : 1;
        model->geometry.origin[axis] = factor * field->origin[axis];
    }
    TRY(context_blame(model->context, mrcm_model_set_cell_size(model, cell), source ? source->path : "cell"));
    for (int axis = 0; axis < 3; axis++)
        record_spacing(model, axis, given ? "option" : field->cell[axis] > 0 ? "file" : "default", notes);
    if (!given && model->units->metres == 0 && *field->length_unit)
        report_text(notes, field->length_unit, "cell_unit");
    return MRCM_OK;
}

/* A deck without geometry says so in a note. */
static bool has_unit_cubes(const Report *notes) {
    for (int n = 0; n < mrcm_report_length(notes, "notes"); n++) {
        char key[32];
        snprintf(key, sizeof key, "notes[%d]", n);
        if (mrcm_report_text(notes, key) && strstr(mrcm_report_text(notes, key), "has no geometry"))
            return true;
    }
    return false;
}

void assume_deck_spacing(const Reader *reader, Report *notes, const Model *model) {
    for (int axis = 0; axis < 3; axis++)
        record_spacing(model, axis, reader->cell[0] > 0 ? "option" : has_unit_cubes(notes) ? "default" : "file", notes);
}

void assume_axes(const Source *source, Report *notes) {
    const Field *field = &source->field;
    const char *z_rises = source->format == ECLIPSE ? "down" : field->z_rises;
    report_text(notes, field->order ? field->order : format_order(source->format), "axes.order");
    if (field->y_rises)
        report_text(notes, field->y_rises, "axes.y");
    if (z_rises)
        report_text(notes, z_rises, "axes.z");
    if (field->rows_reversed)
        report_text(notes, "the file's first row is the last j", "axes.rows");
}

static bool lies_apart(const Field *a, const Field *b) {
    for (int axis = 0; axis < 3; axis++)
        if (a->cell[axis] > 0 && b->cell[axis] > 0 &&
            (fabs(a->cell[axis] / b->cell[axis] - 1) > 1e-3 ||
             fabs(a->origin[axis] - b->origin[axis]) > 0.01 * a->cell[axis]))
            return true;
    return false;
}

void compare_places(const Source *property, const Source *first, Report *notes) {
    const Field *own = &property->field, *other = &first->field;
    const char *z_rises = mrcm_report_text(notes, "axes.z");
    if (!*first->path)
        return;
    if ((own->rows_reversed && !runs_north(other)) || (other->rows_reversed && !runs_north(own)))
        report_note(notes, "%s is a map, so its first row is the last j, but that of %s is j = 1: do their rows match?",
                    own->rows_reversed ? property->path : first->path,
                    own->rows_reversed ? first->path : property->path);
    if (own->grid[2] > 1 && own->z_rises && z_rises && strcmp(own->z_rises, z_rises) != 0)
        report_note(
            notes,
            "k rises %swards in the format of %s, and %swards in that of %s: the layers were matched by their numbers",
            own->z_rises, property->path, z_rises, first->path);
    if (lies_apart(own, other))
        report_note(notes, "%s has another spacing or origin than %s: the cells were matched by their numbers",
                    property->path, first->path);
}
