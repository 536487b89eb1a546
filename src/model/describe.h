/* What a model holds, as a report. */
#ifndef MRCM_MODEL_DESCRIBE_H
#define MRCM_MODEL_DESCRIBE_H

#include "model/model.h"

/* Local: the model's units, what its reader assumed and noted, and the like, as they begin every report. */
void model_introduce(const Model *model, Report *report);
/* Collective: adds the counts of inactive cells by their cause, and a caveat for a segmented image. Cells that are
 * marked inactive lack data, unless the report's format is a deck's: then only `without_data` of them do. */
void model_take_census(const Model *model, double without_data, Report *report);
/* Says that the result for a segmented image is a conductivity. */
void model_add_caveat(Report *report);

#endif
