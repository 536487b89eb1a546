/* mrcm: Darcy flow on structured grids, by the recursive Multiscale Robin Coupled Method.
 *
 * Status    A function that returns int gives an MRCM_ status, unless its comment says otherwise, and
 *           mrcm_context_message tells the cause. The library never prints or exits.
 * Ranks     Those functions are collective: all ranks of the context call them, with the same arguments
 *           apart from arrays, and get the same status. So is each _destroy. The rest are local.
 * Arrays    hold doubles over this rank's block of cells, x fastest, and are copied: the caller keeps
 *           them. Indices start at 0. Without MPI the block is the whole grid.
 * Lifetime  Destroy a solver before its model, and everything before its context. _destroy accepts
 *           NULL. One thread at a time may use a context and its objects. */
#ifndef MRCM_H
#define MRCM_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

#define MRCM_VERSION "0.1.0"

typedef struct mrcm_context mrcm_context;
typedef struct mrcm_report mrcm_report;
typedef struct mrcm_model mrcm_model;
typedef struct mrcm_reader mrcm_reader;
typedef struct mrcm_solver mrcm_solver;
typedef struct mrcm_series mrcm_series;
typedef struct mrcm_upscaler mrcm_upscaler;
typedef struct mrcm_trace mrcm_trace;
typedef struct mrcm_planner mrcm_planner;

enum {
    MRCM_OK = 0,
    MRCM_ERROR = 1,         /* a failed write, or a numerical breakdown */
    MRCM_ERROR_INPUT = 2,   /* wrong usage or input */
    MRCM_NOT_CONVERGED = 3, /* the results and the report are still there */
    MRCM_ERROR_MEMORY = 4,
    MRCM_INTERRUPTED = 5 /* by mrcm_context_interrupt */
};
enum { MRCM_XMIN, MRCM_XMAX, MRCM_YMIN, MRCM_YMAX, MRCM_ZMIN, MRCM_ZMAX };
enum { MRCM_CLOSED, MRCM_PRESSURE_BOUNDARY, MRCM_INFLOW_BOUNDARY };
enum { MRCM_KX, MRCM_KY, MRCM_KZ, MRCM_POROSITY, MRCM_SOURCE };
enum { MRCM_KXY = MRCM_SOURCE + 1, MRCM_KXZ, MRCM_KYZ, MRCM_AZIMUTH, MRCM_DIP, MRCM_RAKE };
enum { MRCM_FIXED = MRCM_RAKE + 1, MRCM_STORAGE, MRCM_INITIAL };
enum { MRCM_PRESSURE, MRCM_FLUX_X, MRCM_FLUX_Y, MRCM_FLUX_Z };
enum { MRCM_RATE, MRCM_BHP };
enum { MRCM_TIME_OF_FLIGHT, MRCM_TIME_TO_OUTLET, MRCM_INLET_PARTITION, MRCM_OUTLET_PARTITION };

/* MRCM_VERSION, as the library was built with it. */
const char *mrcm_version(void);

/* ---- Context: the ranks and threads of a job ---- */

/* One rank, with OMP_NUM_THREADS threads, or else as many as its cores and any quota allow. MPI is never called. */
int mrcm_context_create(mrcm_context **context);
/* `communicator` is MPI_Comm_c2f(comm). MPI must be running, with MPI_THREAD_FUNNELED for threads. */
int mrcm_context_create_mpi(int communicator, mrcm_context **context);
/* Frees it. MPI keeps running. */
void mrcm_context_destroy(mrcm_context *context);
/* Why the last call failed. Valid until the next call. */
const char *mrcm_context_message(const mrcm_context *context);
/* Returns this rank's number. Rank 0 is the communicator's; the others are renumbered node by node. */
int mrcm_context_rank(const mrcm_context *context);
/* Returns the count of ranks. */
int mrcm_context_ranks(const mrcm_context *context);
/* The threads of each rank, 1 to 4096. */
int mrcm_context_set_threads(mrcm_context *context, int threads);
/* The most bytes in one MPI count or file access; 1 GiB at first. */
int mrcm_context_set_chunk(mrcm_context *context, int bytes);
/* Called on the calling thread as stages begin (iteration 0) and after each iteration. */
typedef void mrcm_progress_function(void *data, const char *stage, int iteration, double residual);
/* `data` is passed to the function. NULL stops the calls. */
void mrcm_context_set_progress(mrcm_context *context, mrcm_progress_function *function, void *data);
/* Makes the call that is running on the context, or else the next, fail soon with MRCM_INTERRUPTED, on all ranks.
 * Local, and safe in a signal handler or on another thread. The context's objects stay usable. */
void mrcm_context_interrupt(mrcm_context *context);
/* Pins this job's threads, the calling one included. `policy` is "cores", "compact", "spread" or
 * "none". Unless the thread count was set, ranks that share cores also share them out. The report, which the caller
 * destroys, gives each thread's place and any warning. */
int mrcm_context_pin(mrcm_context *context, const char *policy, mrcm_report **report);
/* The same report for a job that is not run. `machine` is an hwloc synthetic topology, or NULL. */
int mrcm_context_plan_placement(mrcm_context *context, const char *machine, int ranks, int threads, const char *policy,
                                mrcm_report **report);
/* Records tasks and messages from now on. */
int mrcm_context_start_timeline(mrcm_context *context);
/* Writes those records in the trace format that Perfetto opens. */
int mrcm_context_write_timeline(mrcm_context *context, const char *path);

/* Fails now if results could not be written into `directory` later. Creates nothing. */
int mrcm_context_check_output(mrcm_context *context, const char *directory);
/* For the signal handler of a process that is about to end. Local. Removes the files that are being written, so that
 * earlier results stay as they were, and returns 1; nothing can be written afterwards. While files are being made or
 * renamed it does nothing and returns 0: interrupt the context then, and end once the call has returned. */
int mrcm_context_abandon_output(mrcm_context *context);

/* The libraries and kernels in use, and the lists "with" and "without" of the optional libraries. The caller destroys
 * the report. */
int mrcm_context_describe_build(mrcm_context *context, mrcm_report **report);
/* Refuses `subject`, and names the build's option, unless that optional library is built in. */
int mrcm_context_require(mrcm_context *context, const char *library, const char *subject);

/* ---- Report: named figures, the same on all ranks. Keys read "seconds.setup" or "wells[0].rate". ---- */

/* Only for a report that the caller owns. */
void mrcm_report_destroy(mrcm_report *report);
/* NaN for a missing key. A flag is 0 or 1. */
double mrcm_report_number(const mrcm_report *report, const char *key);
/* Owned by the report; NULL for a missing key. */
const char *mrcm_report_text(const mrcm_report *report, const char *key);
/* Returns the length of a list, or 0 for a missing key. */
int mrcm_report_length(const mrcm_report *report, const char *key);
/* Adds or replaces a figure. */
int mrcm_report_set_number(mrcm_report *report, const char *key, double value);
/* Owned by the report and valid until the next call; NULL without memory. */
const char *mrcm_report_json(mrcm_report *report);

/* ---- Model: grid, rock, boundaries, sources and wells ---- */

/* Unit cells of permeability 1. Until a boundary, source, well, fixed cell or leak is given, the pressure is 1 on
 * xmin and 0 on xmax. The library shares the cells among the ranks. */
int mrcm_model_create(mrcm_context *context, const int grid[3], mrcm_model **model);
/* The same, where each rank names its own block. The blocks tile the grid; some may be empty. */
int mrcm_model_create_block(mrcm_context *context, const int grid[3], const int first[3], const int count[3],
                            mrcm_model **model);
/* Frees it, with its wells and links. */
void mrcm_model_destroy(mrcm_model *model);
/* The counts of cells along x, y and z. */
void mrcm_model_get_grid(const mrcm_model *model, int grid[3]);
/* This rank's first cell, and its counts of cells. */
void mrcm_model_get_block(const mrcm_model *model, int first[3], int count[3]);
/* Makes all cells equal boxes. Links that came from a deck's geometry are removed with it. */
int mrcm_model_set_cell_size(mrcm_model *model, const double size[3]);
/* "none", "si", "metric" or "field". Values are not converted. */
int mrcm_model_set_units(mrcm_model *model, const char *units);
/* Positive; 1 at first. */
int mrcm_model_set_viscosity(mrcm_model *model, double viscosity);
/* `property` is MRCM_KX or one of those that follow it. ky and kz follow kx until they are set, and a tensor's cross
 * terms are 0. A source is a volume rate, positive into the rock. MRCM_FIXED is a pressure that a cell keeps, or NaN
 * where it is free. MRCM_STORAGE and MRCM_INITIAL serve time steps. A refused array leaves the model as it was. */
int mrcm_model_set_array(mrcm_model *model, int property, const double *values);
/* The same value in every cell. */
int mrcm_model_set_constant(mrcm_model *model, int property, double value);
/* Copies a property out. A porosity or an initial pressure that was never set is refused. */
int mrcm_model_get_array(const mrcm_model *model, int property, double *values);
/* Takes kx, ky and kz as principal values, and replaces them by the full tensor whose axes have the angles
 * MRCM_AZIMUTH, MRCM_DIP and MRCM_RAKE, in degrees; see docs/tensors.md. The angles are then used up. */
int mrcm_model_turn(mrcm_model *model);
/* A pressure at the faces of a side, or a Darcy velocity into the box. */
int mrcm_model_set_boundary(mrcm_model *model, int side, int kind, double value);
/* One value for each of the block's faces on that side, the lower axis fastest. */
int mrcm_model_set_boundary_array(mrcm_model *model, int side, int kind, const double *values);
/* A side's kind, the default flow included, and those values, unless `values` is NULL. */
int mrcm_model_get_boundary(const mrcm_model *model, int side, int *kind, double *values);
/* Adds a volume rate to the source of one cell of the grid. */
int mrcm_model_add_point(mrcm_model *model, const int cell[3], double rate);
/* A vertical Peaceman well through layers k_first to k_last, both included. A positive rate injects. */
int mrcm_model_add_well(mrcm_model *model, const char *name, int i, int j, int k_first, int k_last, int control,
                        double value, double radius);
/* A well along any path. Connection c lies in the cell cells[3c .. 3c + 2], and runs along the axis direction[c].
 * factor[c] is its connection factor in the deck's sense, or NaN for Peaceman's, from radius[c] and skin[c]. NULL
 * stands for all along z, no radii, no skins, or no factors. All ranks pass the whole path. */
int mrcm_model_add_well_path(mrcm_model *model, const char *name, int control, double value, int count,
                             const int *cells, const int *direction, const double *radius, const double *skin,
                             const double *factor);
/* Gives a well another rate or pressure. Only a change of `control` changes the matrix. */
int mrcm_model_set_well(mrcm_model *model, const char *name, int control, double value);
/* Local: returns the count of wells. */
int mrcm_model_get_well_count(const mrcm_model *model);
/* The name of well `index`, owned by the model, with its target and its count of connections; or NULL. */
const char *mrcm_model_get_well(const mrcm_model *model, int index, int *control, double *value, int *connections);
/* Its whole path, into the arrays that are not NULL. Each factor is the one that acts, whether given or Peaceman's. */
int mrcm_model_get_well_path(const mrcm_model *model, int index, int *cells, int *direction, double *radius,
                             double *skin, double *factor);
/* Adds leaks. Leak l puts conductance[l] (pressure[l] - max(p, floor[l])) / viscosity into the cell cells[3l .. 3l +
 * 2]. A floor of NaN, or NULL for all, is none. A rank keeps those in its block, so it may pass all or only its own. */
int mrcm_model_add_leaks(mrcm_model *model, int64_t count, const int *cells, const double *conductance,
                         const double *pressure, const double *floor);
/* Removes them all. */
int mrcm_model_clear_leaks(mrcm_model *model);
/* Local: returns how many this rank keeps, and copies them into the arrays that are not NULL. */
int64_t mrcm_model_get_leaks(const mrcm_model *model, int *cells, double *conductance, double *pressure, double *floor);
/* Removes all boundaries, sources, wells, fixed cells and leaks. */
int mrcm_model_clear_flow(mrcm_model *model);
/* Grid, units, ranges and active cells. The caller destroys the report. */
int mrcm_model_describe(const mrcm_model *model, mrcm_report **report);
/* Writes the permeability in the format that the name's ending says. */
int mrcm_model_write(const mrcm_model *model, const char *path);

/* Local: returns the size of this rank's whole part of the model as bytes, and writes them if `room` is enough. */
int64_t mrcm_model_pack(const mrcm_model *model, void *bytes, int64_t room);
/* A copy of the model from each rank's bytes. They are for copies and for passing a model between processes: the
 * same version of the library must have packed them, and they are checked against damage only. */
int mrcm_model_unpack(mrcm_context *context, const void *bytes, int64_t size, mrcm_model **model);
/* Makes the block's cells inactive for good, and takes their porosity, where `marks` is not zero. */
int mrcm_model_deactivate(mrcm_model *model, const double *marks);

/* ---- Transmissibilities, in the deck's sense: the rate is T (p1 - p2) / viscosity, in the model's units. One at a
 * cell that a file marks as inactive is dropped with a note; a cell of zero permeability does take part. ---- */

/* From each cell towards the next along `axis`, 0 to 2, in place of the permeability's. NaN leaves a face to the
 * permeability, through which pressure boundaries and wells still act. The grid's last plane is not used. */
int mrcm_model_set_transmissibility(mrcm_model *model, int axis, const double *values);
/* The values that act, whether given or from the permeability; 0 in the grid's last plane. */
int mrcm_model_get_transmissibility(const mrcm_model *model, int axis, double *values);
/* Adds links between any two cells: link l joins cells[6l .. 6l + 2] to cells[6l + 3 .. 6l + 5]. Repeated links add.
 * A rank keeps those whose first cell lies in its block, so it may pass all links or only its own. */
int mrcm_model_add_links(mrcm_model *model, int64_t count, const int *cells, const double *transmissibility);
/* Removes all links, those of a deck's faults and pinch-outs too. */
int mrcm_model_clear_links(mrcm_model *model);
/* Local: how many links this rank keeps. */
int64_t mrcm_model_get_link_count(const mrcm_model *model);
/* Those links, in the order of their adding, into the arrays that are not NULL. */
int mrcm_model_get_links(const mrcm_model *model, int *cells, double *transmissibility);

/* ---- Reader: a model from files, with the command line's model options ---- */

/* A reader with no option set. */
int mrcm_reader_create(mrcm_context *context, mrcm_reader **reader);
/* The models that it loaded stay valid. */
void mrcm_reader_destroy(mrcm_reader *reader);
/* For example "grid", "60x220x85". As on the command line, cells count from 1 here. */
int mrcm_reader_set(mrcm_reader *reader, const char *option, const char *value);
/* `source` is a file, a number or "lognormal". */
int mrcm_reader_load(mrcm_reader *reader, const char *source, mrcm_model **model);
/* Adds the reader's boundaries, points, wells, leaks and transmissibilities to a model that is already in memory.
 * If the reader has a map, the model's permeabilities count as mapped from labels. */
int mrcm_reader_amend(const mrcm_reader *reader, mrcm_model *model);

/* ---- Solver ---- */

/* With the default options. The solver follows later changes to the model, which it does not copy. */
int mrcm_solver_create(mrcm_model *model, mrcm_solver **solver);
/* Frees it, with its results and its report. */
void mrcm_solver_destroy(mrcm_solver *solver);
/* The command line's method options, for example "mode", "multiscale" or "tol", "1e-10". */
int mrcm_solver_set(mrcm_solver *solver, const char *option, const char *value);
/* A user's own interface space. For a patch normal to `axis`, whose face f has the cell cells[3f ..
 * 3f + 2] on its low side, the function writes function m at values[m * faces + f] and returns how many
 * it wrote, at most `modes`. A constant is added, and dependent functions are dropped. It is called
 * from several threads at once, more than once a patch, and must repeat its answer. */
typedef int mrcm_basis_function(void *data, int axis, int faces, const int *cells, double *values);
int mrcm_solver_set_basis(mrcm_solver *solver, int modes, mrcm_basis_function *function, void *data);
/* Factors the model as it now is; mrcm_solver_solve does this itself when it must. After a change, converged mode
 * factors again only the leaves that it touches, and their ancestors. Multiscale mode starts afresh. */
int mrcm_solver_setup(mrcm_solver *solver);
/* A starting pressure for the next right-hand side. NaN stands for no guess in that cell. */
int mrcm_solver_set_guess(mrcm_solver *solver, const double *pressure);
/* Queues the model's present sources, boundary values and well targets as one right-hand side. */
int mrcm_solver_queue(mrcm_solver *solver);
/* Solves all queued right-hand sides together, or else the model as it is, and selects the first. The flow is
 * steady: storage plays no part. */
int mrcm_solver_solve(mrcm_solver *solver);
/* Takes one step of backward Euler, from the solver's time to `time`, with the model as it now is. The first step
 * starts from MRCM_INITIAL at time 0. A step that fails or does not converge leaves the solver at its old time. */
int mrcm_solver_step(mrcm_solver *solver, double time);
/* Makes the next step start at `time` from `pressure`, or from MRCM_INITIAL if that is NULL on all ranks. */
int mrcm_solver_restart(mrcm_solver *solver, double time, const double *pressure);
/* Where the next step starts. */
double mrcm_solver_time(const mrcm_solver *solver);
/* Chooses the right-hand side of the last solve that the calls below see. */
int mrcm_solver_select(mrcm_solver *solver, int index);
/* `field` is MRCM_PRESSURE, or a flux, which has one more entry along its axis than the block. */
int mrcm_solver_get(const mrcm_solver *solver, int field, double *values);
/* The rate from the first cell to the second of each of this rank's links, in the order of mrcm_model_get_links. */
int mrcm_solver_get_link_rates(const mrcm_solver *solver, double *rates);
/* The rate into the rock through each of this rank's leaks, in the order of mrcm_model_get_leaks. */
int mrcm_solver_get_leak_rates(const mrcm_solver *solver, double *rates);
/* Owned by the solver and valid until its next solve; NULL before the first. */
mrcm_report *mrcm_solver_report(const mrcm_solver *solver);
enum { MRCM_WRITE_VTK = 1, MRCM_WRITE_PNG = 2 };
/* Writes the arrays and report.json. `extras` is a sum of the flags above. All files appear, or none. */
int mrcm_solver_write(const mrcm_solver *solver, const char *directory, int extras);

/* ---- Series: a record of time steps, with their budgets, their wells and chosen pressures ---- */

/* With no times, and nowhere to write. */
int mrcm_series_create(mrcm_context *context, mrcm_series **series);
/* If it has not finished, none of its files appear. */
void mrcm_series_destroy(mrcm_series *series);
/* "times" or "write-times", as on the command line. */
int mrcm_series_set(mrcm_series *series, const char *option, const char *value);
/* Has it write into `directory`, with the `extras` of mrcm_solver_write. */
int mrcm_series_open(mrcm_series *series, const char *directory, int extras);
/* Records the step that the solver has just taken, and writes its pressure unless `with_files` is 0. */
int mrcm_series_add(mrcm_series *series, const mrcm_solver *solver, int with_files);
/* Steps on from the solver's time to each of its times, and records them. A step that does not converge is the last. */
int mrcm_series_run(mrcm_series *series, mrcm_solver *solver);
/* Adds the record to the solver's report. If it is open, writes its tables and all that mrcm_solver_write does, and
 * only now do its files appear. */
int mrcm_series_finish(mrcm_series *series, const mrcm_solver *solver);

/* ---- Upscaler: effective permeability. The model's own boundaries, sources and wells play no part. ---- */

/* With the default options. Destroy it before the model. */
int mrcm_upscaler_create(const mrcm_model *model, mrcm_upscaler **upscaler);
/* Frees it, with its report and its coarse model. */
void mrcm_upscaler_destroy(mrcm_upscaler *upscaler);
/* A method option, or "tensor" or "periodic", "yes", or "coarse", "6x22x17". */
int mrcm_upscaler_set(mrcm_upscaler *upscaler, const char *option, const char *value);
/* Solves the flows that the options ask for. */
int mrcm_upscaler_run(mrcm_upscaler *upscaler);
/* Owned by the upscaler and valid until its next run; NULL before the first. */
mrcm_report *mrcm_upscaler_report(const mrcm_upscaler *upscaler);
/* Owned by the upscaler and valid until its next run; NULL without the option "coarse". */
mrcm_model *mrcm_upscaler_coarse_model(const mrcm_upscaler *upscaler);
/* Writes report.json, and the coarse model if there is one. */
int mrcm_upscaler_write(const mrcm_upscaler *upscaler, const char *directory);

/* ---- Trace: time of flight and tracers in a solver's selected result, which must be converged mode's ---- */

/* Traces the flow. Destroy it before the solver, and write it before the solver solves again. */
int mrcm_trace_create(const mrcm_solver *solver, mrcm_trace **trace);
/* Frees it, with its report. */
void mrcm_trace_destroy(mrcm_trace *trace);
/* A time is infinite in a stagnant cell and NaN in an inactive one. A partition holds the place, in the
 * report's list of inlets or outlets, of the one with the largest share of the cell; or -1. */
int mrcm_trace_get(const mrcm_trace *trace, int field, double *values);
/* The solver's report, with inlets, outlets and swept volumes. Owned by the trace. */
mrcm_report *mrcm_trace_report(const mrcm_trace *trace);
/* As mrcm_solver_write, with the trace's arrays too. */
int mrcm_trace_write(const mrcm_trace *trace, const char *directory, int extras);

/* ---- Planner: predicted memory, messages and time, from samples of a model that is never loaded whole ---- */

/* Plans for the models that the reader loads. Destroy it before the reader. */
int mrcm_planner_create(mrcm_reader *reader, mrcm_planner **planner);
/* The reports that it made stay valid. */
void mrcm_planner_destroy(mrcm_planner *planner);
/* A method option, or "ranks", "threads", "latency" (s), "bandwidth" (bytes/s) or "rates" (a file). */
int mrcm_planner_set(mrcm_planner *planner, const char *option, const char *value);
/* Predicts a solve of `source`. The caller destroys the report. */
int mrcm_planner_run(mrcm_planner *planner, const char *source, mrcm_report **report);
/* Refuses a model that this context's own ranks plainly cannot hold, before it is loaded. */
int mrcm_planner_check(mrcm_planner *planner, const char *source);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
