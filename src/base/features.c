#include "base/features.h"

#include <ctype.h>
#include <strings.h>

const Feature FEATURES[FEATURE_COUNT] = {
    {"scalapack", MRCM_WITH_SCALAPACK}, {"tiff", MRCM_WITH_TIFF},   {"png", MRCM_WITH_PNG},
    {"zlib", MRCM_WITH_ZLIB},           {"expat", MRCM_WITH_EXPAT}, {"cairo", MRCM_WITH_CAIRO}};

int feature_refuse(Context *context, const char *library, const char *subject) {
    char name[16] = "";
    for (size_t c = 0; library[c] && c + 1 < sizeof name; c++)
        name[c] = (char)toupper(library[c]);
    return REFUSE(context,
                  "%s needs the %s library, and this mrcm was built without it: build it again with "
                  "-DMRCM_WITH_%s=ON",
                  subject, name, name);
}

int mrcm_context_require(mrcm_context *context, const char *library, const char *subject) {
    context_enter(context);
    for (const Feature *feature = FEATURES; feature < FEATURES + FEATURE_COUNT; feature++)
        if (strcasecmp(library, feature->library) == 0)
            return feature->is_built ? MRCM_OK : feature_refuse(context, library, subject);
    return REFUSE(context, "there is no optional library '%s'", library);
}
