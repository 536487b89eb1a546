/* The method's options, as given, and what follows from them. */
#ifndef MRCM_SOLVER_OPTIONS_OPTIONS_H
#define MRCM_SOLVER_OPTIONS_OPTIONS_H

#include "base/report.h"
#include "kernels/kernels.h"

enum { UNSET = -1, HIGHEST_DEGREE = 4, MOST_MODES = 32 };
enum { CONVERGED, MULTISCALE };
enum { ADAPTIVE, CONSTANT, LINEAR, QUADRATIC };

/* A user's own interface space: up to `modes` functions on each patch. */
typedef struct {
    int modes;
    mrcm_basis_function *function;
    void *data;
} UserBasis;

/* The options of docs/command-line.md and docs/library.md. */
typedef struct {
    int mode, max_iterations, max_rounds, space, pressure_degree, flux_degree;
    int levels;                             /* 0 where not given */
    int leaf[3], subdomains[3], patches[3]; /* 0 where not given */
    double tolerance, tau, alpha;           /* tau and alpha are negative where not given */
    bool downscale, compare, updates, factor_in_lanes;
    double memory;      /* bytes a rank may use; 0 for its share of the node */
    double share_above; /* flops from which a merge above the ranks goes to ScaLAPACK */
    double drift;       /* the factor by which a leaf's faces may change before it is factored again */
    const Kernels *kernels;
    UserBasis basis;
} Options;

/* The interface space that the options ask for. */
typedef struct {
    bool adaptive;
    bool even_halves; /* each side of a face counts as 2 T, which serves a preconditioner as well as the true half */
    int pressure_degree, flux_degree;
    int modes;           /* the most that a patch can have */
    double alpha, gamma; /* the Robin parameters of the polynomial spaces and of the adaptive one and of links */
    UserBasis basis;
} Space;

Options options_default(void);
/* `*structural` says whether a set-up made with the old value is lost. */
int options_set(Context *context, Options *options, const char *name, const char *value, bool *structural);
Space options_space(const Options *options, const int grid[3]);
/* Names the method, and notes the options that it has no use for. */
void options_describe(const Options *options, const Space *space, Report *report);

#endif
