/* What this build of the library is made of. */
#include "base/features.h"
#include "base/report.h"
#include "kernels/kernels.h"
#include "solver/threads.h"
#include "topology/topology.h"

#include <cholmod.h>
#include <ctype.h>
#include <stdio.h>
#include <string.h>

static void report_libraries(Report *report) {
    char text[MPI_MAX_LIBRARY_VERSION_STRING];
    int length = 0, cholmod[3];
    MPI_Get_library_version(text, &length);
    length = 0;
    for (const char *next = text; !strchr(",\n", *next); next++) /* its name and version, without the padding */
        if (!isblank((unsigned char)*next) || !isblank((unsigned char)next[1]))
            text[length++] = isblank((unsigned char)*next) ? ' ' : *next;
    text[length] = '\0';
    report_text(report, text, "mpi");
    cholmod_version(cholmod);
    snprintf(text, sizeof text, "%d.%d.%d", cholmod[0], cholmod[1], cholmod[2]);
    report_text(report, text, "cholmod");
    report_text(report, threads_blas_name(), "blas");
    report_text(report, HWLOC_VERSION, "hwloc");
}

int mrcm_context_describe_build(mrcm_context *context, mrcm_report **report) {
    TRY(report_create(context_enter(context), report));
    report_text(*report, MRCM_VERSION, "version");
    report_libraries(*report);
    report_text(*report, kernels_find("auto")->name, "kernels");
    report_list(*report, "with");
    report_list(*report, "without");
    for (const Feature *feature = FEATURES; feature < FEATURES + FEATURE_COUNT; feature++) {
        const char *list = feature->is_built ? "with" : "without";
        report_text(*report, feature->library, "%s[%d]", list, mrcm_report_length(*report, list));
    }
    return report_finish(report, MRCM_OK);
}
