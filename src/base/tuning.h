/* The tuned constants. None changes the converged answer. Each group names the `mrcm-bench` command that sets it:
 * change a constant, and compare that benchmark's medians before and after. */
#ifndef MRCM_BASE_TUNING_H
#define MRCM_BASE_TUNING_H

/* ---- Patches and the smoother: `peers` in converged mode, `paper` in multiscale mode ---- */

/* The default tau, for grids whose cross-section has up to so many cells. A larger tau gives fewer patches. */
typedef struct {
    double section, tau;
} TauStep;
static const double SMOOTH_TAU = 20;
/* Rough rock has many patches, and there a larger tau saves more in the merges than it costs in iterations. */
static const TauStep ROUGH_TAU[] = {{20000, 25}, {1e300, 50}};
/* A single solve wants accuracy, as far as the size allows. */
static const TauStep MULTISCALE_TAU[] = {{2500, 3}, {20000, 4}, {100000, 8}, {1e300, 20}};
/* Rock is rough from this roughness on. */
static const double ROUGH = 0.5;
/* The mean step in permeability from cell to cell, in octaves. Up to the first, a sheet has one patch; over the
 * next so many, patches become as many as they get. No one step counts for more than the last. */
static const double SMOOTH_STEP = 0.4, ROUGHENING_STEPS = 0.8, LARGEST_STEP = 4;
/* beta = gamma / T. A large gamma makes one solve accurate, and a smaller one leaves less to the smoother. */
static const double CONVERGED_GAMMA = 20, MULTISCALE_GAMMA = 100;
/* The smoother is damped by this much in the roughest rock, where it overshoots along well-connected chains. */
static const double ROUGH_DAMPING = 0.1;

/* ---- The default leaves: `peers` and `growth`. Costs are nanoseconds, of which only the proportions matter. ---- */

enum { SHORTEST_EDGE = 3, LONGEST_EDGE = 40, MOST_LEAF_CELLS = 3000 };
/* Past this reach along one axis, a cut across it has about a patch for each column, and a single cut is not made. */
static const double COLUMN_REACH = 0.6;
/* Of a leaf's factor, for each cell times the cells; and of a leaf of any size. */
static const double FACTOR_COST = 1.1, LEAF_COST = 4500;
/* Of the iterations, for each cell along the widest leaf. In rough rock the patches set their count instead,
 * at the second cost for each unit of tau. */
static const double ITERATION_COST = 12, TAU_COST = 6;
/* Of the merges, for the cube of the leaves on the grid's cross-section; and how many times more in rough rock. */
static const double MERGE_COST = 0.3, ROUGH_MERGE_COST = 30;
/* Rough rock's anisotropy varies, so with levels its leaves are nearer to cubes by this share along each axis. That
 * costs more patches, which levels can afford, and slows the growth of the iterations with the grid. */
static const double ROUGH_ROUNDING = 0.45;
/* Below this tau, patches multiply in proportion, up to so many times. */
static const double ONE_PATCH_TAU = 14, MOST_FINENESS = 8;

/* ---- The tree: `peers` on turning rock and on the fields ---- */

/* What an entry of a merge's factor costs over a solve, and an entry of its S, in flops of the merge. */
static const double FLOPS_A_FACTOR_ENTRY = 400, FLOPS_A_SCHUR_ENTRY = 50;
/* Merges that follow the patches are looked for from so many unknowns a leaf, and from this cost a leaf. */
static const double PAIRING_UNKNOWNS = 4, PAIRING_COST = 1e6;
/* A cell has turned if its reaches along two axes, each over the rock's mean, differ by this factor. Up to this
 * share of such cells are too scattered to form lines. */
static const double TURNED_REACH = 15, SCATTERED_SHARE = 0.2;
/* How many times more a leaf, the merges and the levels cost in rock that has turned everywhere. */
static const double TURNED_FACTOR_COST = 3, TURNED_MERGE_COST = 50, TURNED_LEVEL_COST = 50;

/* ---- Levels: `peers` on the tiled SPE10, and `growth` ---- */

enum { MOST_LEVELS = 12 };
/* Subdomains along a block of the finest level, and along one of any other. */
enum { FIRST_BLOCK_WIDTH = 4, BLOCK_WIDTH = 2 };
/* The tau of the coarse patches. */
static const double LEVEL_TAU = 20;
/* The steps of conjugate gradients between the blocks of each level. */
enum { LEVEL_STEPS = 2 };
/* Subdomains are merged exactly once their grid's cross-section has no more than this many. */
enum { EXACT_SECTION = 150 };
/* With levels, a leaf's merges cost as those of an exact cube of this many leaves. Levels must save this much a cell
 * to pay for their passes. */
static const double LEVEL_LEAVES = 2000, LEVEL_COST = 130;
/* The least share of a block in an unknown's weight, and the least tie, over the weight, that is looked at. */
static const double LEAST_SHARE = 1e-6, FAINTEST_TIE = 3e-3;

/* ---- Ranks and threads: `packing` ---- */

/* The share of a pass's batches that belong to no one thread. */
static const double SHARED_BATCHES = 0.2;
/* The work of a live cell, where a cell of a closed leaf, which is only stored and written, has 1. */
enum { ACTIVE_WORK = 16 };
/* What a cut's area counts for, beside the work of its busiest rank. */
static const double PRICE_OF_AREA = 0.15;
/* The flops from which a merge above the ranks is shared, and ScaLAPACK's largest block. */
static const double DEFAULT_SHARE_ABOVE = 1e10;
enum { LARGEST_SHARED_BLOCK = 128 };

/* ---- Factors and merges: `kernels` ---- */

/* Dense blocks pay in a leaf's factor from this many cells in its cross-section. */
enum { SUPERNODAL_SECTION = 256 };
/* CHOLMOD joins supernodes of up to this many columns always, and of up to this many if that adds few zeros. */
enum { SMALL_SUPERNODE = 24, MEDIUM_SUPERNODE = 32 };
/* The leaf solve fetches ahead once in a run of strips, so a run is kept to about this many values. */
enum { LONGEST_RUN = 96 };
/* Subtrees of up to this many merges are one task: OpenMP's lock makes smaller tasks dear. */
enum { SMALL_SUBTREE = 32 };
/* In a solve, a subtree is one task if it is at most a thread's share over this. */
enum { SOLVES_A_THREAD = 8 };
/* Below the first count of flops a call to BLAS costs more than it saves; above the second, tile tasks pay. */
static const double BLAS_FLOPS = 3e4, TILED_FLOPS = 2e7;
enum { PANEL_TILE = 256, ROW_TILE = 384 };

/* ---- Single precision: `accuracy`, and the iterations in `peers` ---- */

/* Rounding a factor changes the preconditioner's energy by about the square of the precision times the contrast.
 * A set-up that is already made is worth keeping a little longer. */
static const double SINGLE_CONTRAST = 3e11, KEPT_SINGLE_CONTRAST = 3e12;
/* Rounding L perturbs a leaf's energy by about 1e-7 / sqrt(its least ratio of a pivot to the diagonal), and the
 * ports amplify that a hundredfold. */
static const double WEAKEST_SINGLE_PIVOT = 1e-6;
/* Past this cancellation in d . A d, rounding the direction d would show in the answer. */
static const double MOST_CANCELLATION = 5e4;

/* ---- Updates: `reuse` ---- */

/* The factor by which a leaf's coefficients may change before it is factored again. */
static const double DEFAULT_DRIFT = 1.25;
/* Its terms may change by that factor to this power in time steps. */
static const double STEP_DRIFT_POWER = 3.2;
/* The factor by which the default count of leaves along an axis, or the set-up's memory, may change before all is
 * made anew. */
static const double MOST_TILING_CHANGE = 1.5, MOST_GROWTH = 1.5;

#endif
