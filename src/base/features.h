/* The optional libraries. The build defines MRCM_WITH_NAME as 1 or 0, and leaves out the sources that need a missing
 * one. */
#ifndef MRCM_BASE_FEATURES_H
#define MRCM_BASE_FEATURES_H

#include "base/context.h"

/* Refuses `subject`, such as a file, and names the build's option. */
int feature_refuse(Context *context, const char *library, const char *subject);

/* The status of `call`, which is not even linked if the library is missing. */
#define NEEDING(library, context, subject, call)                                                                       \
    (MRCM_WITH_##library ? (call) : feature_refuse(context, #library, subject))

typedef struct {
    const char *library;
    bool is_built;
} Feature;

enum { FEATURE_COUNT = 6 };
extern const Feature FEATURES[FEATURE_COUNT];

#endif
