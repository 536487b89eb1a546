#include "solver/options/options.h"

#include "base/features.h"
#include "base/parse.h"
#include "base/tuning.h"

#include <limits.h>
#include <math.h>
#include <string.h>

Options options_default(void) {
    return (Options){.mode = CONVERGED,
                     .max_iterations = 1000,
                     .max_rounds = 100,
                     .space = UNSET,
                     .pressure_degree = UNSET,
                     .flux_degree = UNSET,
                     .tolerance = 1e-8,
                     .tau = UNSET,
                     .alpha = UNSET,
                     .downscale = true,
                     .share_above = MRCM_WITH_SCALAPACK ? DEFAULT_SHARE_ABOVE : INFINITY,
                     .drift = DEFAULT_DRIFT,
                     .kernels = kernels_find("auto")};
}

static int read_real(Context *context, const char *text, double least, double most, const char *range, double *value) {
    if (parse_number(text, value) && *value >= least && *value <= most)
        return MRCM_OK;
    return REFUSE(context, "'%s' is not a number %s", text, range);
}

static int read_whole(Context *context, const char *text, int most, int *value) {
    return parse_integer(text, 0, most, value) ? MRCM_OK
                                               : REFUSE(context, "'%s' is not a whole number from 0 to %d", text, most);
}

static int read_switch(Context *context, const char *text, const char *off_on, bool *value) {
    int choice = 0;
    TRY(parse_choice(context, text, off_on, &choice));
    *value = choice;
    return MRCM_OK;
}

static int read_memory(Context *context, const char *text, double *bytes) {
    TRY(read_real(context, text, 1e-6, 1e9, "of GiB above 0", bytes));
    *bytes *= 0x1p30;
    return MRCM_OK;
}

static int read_share(Context *context, const char *text, double *flops) {
    TRY(read_real(context, text, 0, INFINITY, "from 0 to inf", flops));
    return isinf(*flops) ? MRCM_OK : NEEDING(SCALAPACK, context, "sharing a merge", MRCM_OK);
}

static int read_kernels(Context *context, const char *text, const Kernels **kernels) {
    *kernels = kernels_find(text);
    return *kernels
               ? MRCM_OK
               : REFUSE(context, "'%s' is not one of auto|plain|avx2|avx512|neon that this processor can run", text);
}

static int read_option(Context *context, Options *o, const char *name, const char *text) {
    if (strcmp(name, "mode") == 0)
        return parse_choice(context, text, "converged|multiscale", &o->mode);
    if (strcmp(name, "tol") == 0)
        return read_real(context, text, 1e-30, 1 - 1e-9, "between 0 and 1", &o->tolerance);
    if (strcmp(name, "max-iterations") == 0)
        return read_whole(context, text, INT_MAX, &o->max_iterations);
    if (strcmp(name, "max-rounds") == 0)
        return read_whole(context, text, INT_MAX, &o->max_rounds);
    if (strcmp(name, "levels") == 0)
        return read_whole(context, text, MOST_LEVELS, &o->levels);
    if (strcmp(name, "leaf") == 0)
        return parse_counts(context, text, o->leaf);
    if (strcmp(name, "subdomains") == 0)
        return parse_counts(context, text, o->subdomains);
    if (strcmp(name, "space") == 0)
        return parse_choice(context, text, "adaptive|constant|linear|quadratic", &o->space);
    if (strcmp(name, "tau") == 0)
        return read_real(context, text, 0, 1e300, "from 0 up", &o->tau);
    if (strcmp(name, "patches") == 0)
        return parse_counts(context, text, o->patches);
    if (strcmp(name, "pressure-degree") == 0)
        return read_whole(context, text, HIGHEST_DEGREE, &o->pressure_degree);
    if (strcmp(name, "flux-degree") == 0)
        return read_whole(context, text, HIGHEST_DEGREE, &o->flux_degree);
    if (strcmp(name, "alpha") == 0)
        return read_real(context, text, 0, INFINITY, "from 0 to inf", &o->alpha);
    if (strcmp(name, "downscale") == 0)
        return read_switch(context, text, "none|local", &o->downscale);
    if (strcmp(name, "factor") == 0)
        return read_switch(context, text, "cholmod|lanes", &o->factor_in_lanes);
    if (strcmp(name, "compare") == 0)
        return read_switch(context, text, "no|yes", &o->compare);
    if (strcmp(name, "updates") == 0)
        return read_switch(context, text, "no|yes", &o->updates);
    if (strcmp(name, "drift") == 0)
        return read_real(context, text, 1, INFINITY, "from 1 up", &o->drift);
    if (strcmp(name, "memory") == 0)
        return read_memory(context, text, &o->memory);
    if (strcmp(name, "share-above") == 0)
        return read_share(context, text, &o->share_above);
    if (strcmp(name, "kernels") == 0)
        return read_kernels(context, text, &o->kernels);
    return REFUSE(context, "there is no such option of the method");
}

int options_set(Context *context, Options *options, const char *name, const char *value, bool *structural) {
    static const char *const HARMLESS[] = {"tol", "max-iterations", "max-rounds", "compare", "updates", "drift"};
    Options changed = *options;
    TRY(context_blame(context, read_option(context, &changed, name, value), name));
    if (changed.leaf[0] && changed.subdomains[0])
        return REFUSE(context, "give the leaves by size (leaf) or by count (subdomains), not both");
    *options = changed;
    *structural = true;
    for (int h = 0; h < LENGTH(HARMLESS); h++)
        *structural &= strcmp(name, HARMLESS[h]) != 0;
    return MRCM_OK;
}

static bool has_polynomial_options(const Options *o) {
    return o->alpha >= 0 || o->patches[0] || o->pressure_degree >= 0 || o->flux_degree >= 0;
}

/* Outside these bounds alpha is at its limit to round-off. */
static const double LEAST_ALPHA = 1e-30, LARGEST_ALPHA = 1e30;

Space options_space(const Options *o, const int grid[3]) {
    const bool polynomial = o->basis.function || (o->space == UNSET ? has_polynomial_options(o) : o->space != ADAPTIVE);
    const double gamma = o->mode == MULTISCALE ? MULTISCALE_GAMMA : CONVERGED_GAMMA;
    if (!polynomial)
        return (Space){.adaptive = true, .even_halves = o->mode == CONVERGED, .modes = 1, .gamma = gamma};
    const int degree = MAX(o->space - CONSTANT, 0);
    Space space = {.pressure_degree = o->pressure_degree >= 0 ? o->pressure_degree : degree,
                   .flux_degree = o->flux_degree >= 0 ? o->flux_degree : degree,
                   .alpha = o->alpha < 0               ? 1e3
                            : o->alpha < LEAST_ALPHA   ? 0
                            : o->alpha > LARGEST_ALPHA ? INFINITY
                                                       : o->alpha,
                   .gamma = gamma,
                   .basis = o->basis};
    /* In each limit one of the two spaces no longer matters. */
    if (space.alpha == 0)
        space.flux_degree = space.pressure_degree;
    if (isinf(space.alpha))
        space.pressure_degree = space.flux_degree;
    const int top = MAX(space.pressure_degree, space.flux_degree);
    const bool solid = grid[0] > 1 && grid[1] > 1 && grid[2] > 1;
    space.modes = o->basis.function ? o->basis.modes + 1 : solid ? (top + 1) * (top + 2) / 2 : top + 1;
    return space;
}

void options_describe(const Options *options, const Space *space, Report *report) {
    report_text(report, options->mode == MULTISCALE ? "multiscale" : "converged", "mode");
    report_text(report, space->adaptive ? "adaptive" : space->basis.function ? "user" : "polynomial", "space");
    if (space->adaptive && has_polynomial_options(options))
        report_note(report, "alpha, patches and degrees do not apply to the adaptive space, and were not used");
    if (!space->adaptive && options->tau >= 0)
        report_note(report, "tau applies to the adaptive space only, and was not used");
    if (options->levels > 1 && (options->mode == MULTISCALE || !space->adaptive))
        report_note(report, "levels apply to converged mode with the adaptive space only, and were not used");
    if (options->mode == CONVERGED && options->compare)
        report_note(report, "compare applies to multiscale mode only, and was not used");
}
