/* Changes to a model that is already in memory. */
#include "io/reader/reader.h"
#include "model/faces.h"

#include <string.h>

int mrcm_reader_amend(const mrcm_reader *reader, mrcm_model *model) {
    Context *context = context_enter(model->context);
    if (!model->origin)
        TRY(report_create(context, &model->origin));
    TRY(flow_options_apply(&reader->flow, NULL, reader->window, model->origin, model));
    model->from_labels |= reader->map.given;
    return agree(context);
}

/* NULL without memory. */
static double *copy_of(const Model *model, const double *values) {
    double *copy = memory_take(model->context, box_size(model->block), sizeof *copy);
    return copy ? memcpy(copy, values, box_size(model->block) * sizeof *copy) : NULL;
}

int mrcm_model_deactivate(mrcm_model *model, const double *marks) {
    Context *context = context_enter(model->context);
    const int64_t cells = box_size(model->block);
    if (!model->inactive)
        TRY(take_agreed(context, cells * sizeof *model->inactive, &model->inactive));
    for (int64_t c = 0; c < cells; c++) {
        model->inactive[c] |= marks[c] != 0;
        if (marks[c] != 0 && model->property[MRCM_POROSITY])
            model->property[MRCM_POROSITY][c] = 0;
    }
    /* Adopting an array closes it at the inactive cells. */
    for (int axis = 0; axis < 3; axis++) {
        if (model->property[axis])
            TRY(model_adopt(model, axis, copy_of(model, model->property[axis])));
        if (model->transmissibility[axis])
            TRY(model_adopt_given_transmissibility(model, axis, copy_of(model, model->transmissibility[axis]), NULL));
    }
    return MRCM_OK;
}
