#include "io/results/slice.h"

#include "base/comm.h"
#include "io/results/fault_trace.h"

#include <math.h>
#include <string.h>

/* A field has more to show than a box. Two samples a pixel smooth its edges. */
enum { BOX_WIDTH = 330, FIELD_WIDTH = 440, SAMPLES_A_PIXEL = 2 };
/* Bounds on height over width, which keep a thin section readable. */
static const double FLATTEST = 0.4, TALLEST = 1.5;
/* A map that would fill less of its frame than this is stretched, as a section is. */
static const double LEAST_FILL = 0.15;

static Box own_cells(const Model *model, const Slice *slice) {
    Box sheet = model->grid;
    sheet.hi[slice->normal] = (sheet.lo[slice->normal] = slice->at) + 1;
    return box_meet(sheet, model->block);
}

/* ---- Which cells ---- */

static int usual_index(const Model *model, int normal) {
    const Well *well = model->well;
    return model->wells > 0 ? well->connection[well->connections / 2].cell[normal] : model->grid.hi[normal] / 2;
}

/* Collective: moves to the nearest sheet that has at least half as many active cells as the fullest. */
static int avoid_inactive(Arena *arena, const Model *model, Slice *slice) {
    const int sheets = model->grid.hi[slice->normal], usual = slice->at;
    double *active = arena_take(arena, sheets, sizeof *active), most = 0;
    TRY(agree_on(model->context, active ? MRCM_OK : MRCM_ERROR_MEMORY));
    FOR_BOX (at, model->block)
        active[at[slice->normal]] += !model_cell_is_marked(model, at);
    comm_sum(model->context, active, sheets);
    for (int s = 0; s < sheets; s++)
        most = MAX(most, active[s]);
    for (int away = 1; active[slice->at] < most / 2; away++)
        slice->at = MIN(MAX(usual + (away % 2 ? away + 1 : -away) / 2, 0), sheets - 1);
    return MRCM_OK;
}

/* ---- Coordinates ---- */

static double coordinate(const Slice *slice, int way, const double point[3]) {
    const double *origin = slice->origin;
    return dot3(slice->direction[way], (double[]){point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]});
}

void slice_place(const Slice *slice, const double point[3], double place[2]) {
    for (int way = 0; way < 2; way++)
        place[way] = (coordinate(slice, way, point) - slice->lo[way]) / (slice->hi[way] - slice->lo[way]);
    if (slice->upwards)
        place[1] = 1 - place[1];
}

/* Collective: the centre of the outer face of the section's first or last active cell. */
static void find_end(const Model *model, const Slice *slice, int end, double point[3]) {
    const Box cells = own_cells(model, slice);
    const int along = slice->axis[0];
    double farthest = -INFINITY;
    FOR_BOX (at, cells) {
        const double order = (end ? 1 : -1) * ((double)at[along] * model->grid.hi[2] + at[2]);
        if (model_cell_is_marked(model, at) || order < farthest)
            continue;
        const Corners corners = geometry_corners(&model->geometry, at);
        corners_face_centre(&corners, 2 * along + end, point);
        farthest = order;
    }
    if (comm_max_one(model->context, farthest) != farthest)
        memset(point, 0, 3 * sizeof *point);
    comm_sum(model->context, point, 3);
}

/* Collective: a section is seen on the upright plane through its two ends. */
static void aim_section(const Model *model, Slice *slice) {
    double first[3] = {0}, last[3] = {0};
    find_end(model, slice, 0, first);
    find_end(model, slice, 1, last);
    const double length = hypot(last[0] - first[0], last[1] - first[1]);
    for (int axis = 0; axis < 2 && length > 0; axis++) {
        slice->origin[axis] = first[axis];
        slice->direction[0][axis] = (last[axis] - first[axis]) / length;
    }
}

/* `reach` holds -lo and hi for each way. */
static void include_point(const Slice *slice, const double point[3], double reach[2][2]) {
    for (int way = 0; way < 2; way++) {
        reach[way][0] = fmax(reach[way][0], -coordinate(slice, way, point));
        reach[way][1] = fmax(reach[way][1], coordinate(slice, way, point));
    }
}

/* Collective: around the active cells, and on a map around the wells too. */
static void find_bounds(const Model *model, const WellPath *paths, Slice *slice) {
    const Box cells = own_cells(model, slice);
    double reach[2][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
    FOR_BOX (at, cells) {
        const Section section = cell_section(&model->geometry, at, slice->normal);
        for (int c = 0; c < 4 && !model_cell_is_marked(model, at); c++)
            include_point(slice, section.at[c], reach);
    }
    for (int w = 0; w < model->wells && slice->normal == 2; w++)
        for (int c = 0; c < model->well[w].connections; c++)
            include_point(slice, paths[w].centre[c], reach);
    comm_max(model->context, *reach, 4);
    for (int way = 0; way < 2; way++) {
        const bool has_extent = reach[way][0] + reach[way][1] > 0 && isfinite(reach[way][0] + reach[way][1]);
        slice->lo[way] = has_extent ? 0 - reach[way][0] : 0;
        slice->hi[way] = has_extent ? reach[way][1] : 1;
    }
}

static void bound_boxes(const Model *model, Slice *slice) {
    for (int way = 0; way < 2; way++) {
        const int axis = slice->axis[way];
        slice->lo[way] = model->geometry.origin[axis];
        slice->hi[way] = slice->lo[way] + model->geometry.cell[axis] * model->grid.hi[axis];
    }
}

/* A map keeps its proportions, with margins where the frame has others. */
static void choose_size(bool is_field, Slice *slice) {
    const double aspect = (slice->hi[1] - slice->lo[1]) / (slice->hi[0] - slice->lo[0]);
    const double shown = fmin(fmax(aspect, FLATTEST), TALLEST), fill = fmin(aspect / shown, shown / aspect);
    slice->width = is_field ? FIELD_WIDTH : BOX_WIDTH;
    slice->height = (int)lround(slice->width * shown);
    slice->n[0] = SAMPLES_A_PIXEL * slice->width;
    slice->n[1] = SAMPLES_A_PIXEL * slice->height;
    if (!is_field || slice->normal != 2 || fill < LEAST_FILL)
        return;
    const int narrow = aspect < shown;
    const double margin = (slice->hi[narrow] - slice->lo[narrow]) * (1 / fill - 1) / 2;
    slice->lo[narrow] -= margin;
    slice->hi[narrow] += margin;
}

/* j rises northwards and k downwards, unless the model's format says otherwise. */
static bool rises_upwards(const Model *model, int normal) {
    const bool is_told = model->origin && !model->geometry.uneven;
    const char *way = is_told ? mrcm_report_text(model->origin, normal == 2 ? "axes.y" : "axes.z") : NULL;
    return way ? strcmp(way, "down") != 0 : normal == 2;
}

/* ---- Samples: `raster` holds the index into the grid of each one's cell, or -1 ---- */

static void sample_boxes(const Model *model, const Slice *slice, double *raster) {
    const int *n = model->grid.hi;
    int at[3] = {slice->at, slice->at, slice->at};
    for (int s = 0; s < slice->n[0] * slice->n[1]; s++) {
        const int column = s % slice->n[0], row = s / slice->n[0];
        const int step = slice->upwards ? slice->n[1] - 1 - row : row;
        at[slice->axis[0]] = (int)((column + 0.5) * n[slice->axis[0]] / slice->n[0]);
        at[slice->axis[1]] = (int)((step + 0.5) * n[slice->axis[1]] / slice->n[1]);
        raster[s] = (double)box_index(model->grid, at);
    }
}

/* The even-odd rule. Each edge is taken from its upper end, so that neighbours agree on it to the last bit. */
static bool is_inside(double corner[4][2], double x, double y) {
    bool inside = false;
    for (int c = 0; c < 4; c++) {
        const int next = (c + 1) % 4, upper = corner[c][1] < corner[next][1] ? c : next;
        const double *a = corner[upper], *b = corner[c + next - upper];
        inside ^= a[1] <= y && y < b[1] && x < a[0] + (y - a[1]) * (b[0] - a[0]) / (b[1] - a[1]);
    }
    return inside;
}

/* Where cells overlap, the later one shows. */
static void sample_cell(const Section *section, double index, const Slice *slice, double *raster) {
    double corner[4][2];
    Box samples = {{slice->n[0], slice->n[1], 0}, {0, 0, 1}};
    for (int c = 0; c < 4; c++) {
        slice_place(slice, section->at[c], corner[c]);
        for (int way = 0; way < 2; way++) {
            const int sample = (int)fmin(fmax(corner[c][way] *= slice->n[way], 0), slice->n[way] - 1);
            samples.lo[way] = MIN(samples.lo[way], sample);
            samples.hi[way] = MAX(samples.hi[way], sample + 1);
        }
    }
    FOR_BOX (at, samples)
        if (is_inside(corner, at[0] + 0.5, at[1] + 0.5))
            raster[at[1] * slice->n[0] + at[0]] = index;
}

/* Collective. */
static void sample_field(const Model *model, const Slice *slice, double *raster) {
    const Box cells = own_cells(model, slice);
    for (int s = 0; s < slice->n[0] * slice->n[1]; s++)
        raster[s] = -1;
    FOR_BOX (at, cells) {
        const Section section = cell_section(&model->geometry, at, slice->normal);
        if (!model_cell_is_marked(model, at))
            sample_cell(&section, (double)box_index(model->grid, at), slice, raster);
    }
    comm_max(model->context, raster, slice->n[0] * slice->n[1]);
}

/* A sample shares the entry of the one to its left or above, if that shows the same cell. */
static int list_cells(Arena *arena, const double *raster, Slice *slice) {
    const int row = slice->n[0], samples = row * slice->n[1];
    TAKE(arena, slice->entry, samples);
    for (int s = 0; s < samples; s++)
        slice->entry[s] = raster[s] < 0                              ? -1
                          : s > 0 && raster[s] == raster[s - 1]      ? slice->entry[s - 1]
                          : s >= row && raster[s] == raster[s - row] ? slice->entry[s - row]
                                                                     : slice->entries++;
    TAKE(arena, slice->cell, slice->entries);
    for (int s = 0; s < samples; s++)
        if (slice->entry[s] >= 0)
            slice->cell[slice->entry[s]] = (int64_t)raster[s];
    return MRCM_OK;
}

static int sample(Arena *arena, const Model *model, Slice *slice) {
    double *raster = NULL;
    TRY(take_agreed(model->context, sizeof *raster * slice->n[0] * slice->n[1], &raster));
    (model->geometry.uneven ? sample_field : sample_boxes)(model, slice, raster);
    const int status = agree_on(model->context, list_cells(arena, raster, slice));
    memory_release(raster);
    return status;
}

static int trace_faults(Arena *arena, const Model *model, Slice *slice) {
    FaultEdge *edges = NULL;
    TRY(fault_trace(arena, model, own_cells(model, slice), slice->normal, &edges, &slice->fault_strokes));
    slice->fault_stroke = arena_take(arena, slice->fault_strokes, sizeof *slice->fault_stroke);
    for (size_t e = 0; slice->fault_stroke && e < slice->fault_strokes; e++)
        for (int end = 0; end < 2; end++)
            slice_place(slice, edges[e].end[end], slice->fault_stroke[e].end[end]);
    return agree(model->context);
}

int slice_make(Arena *arena, const Model *model, const WellPath *paths, int normal, Slice *slice) {
    const bool is_field = model->geometry.uneven;
    *slice = (Slice){.normal = normal, .at = usual_index(model, normal), .upwards = rises_upwards(model, normal)};
    for (int way = 0; way < 2; way++)
        slice->direction[way][slice->axis[way] = tangent_axis(normal, way)] = 1;
    TRY(avoid_inactive(arena, model, slice));
    if (is_field && normal != 2)
        aim_section(model, slice);
    if (is_field)
        find_bounds(model, paths, slice);
    else
        bound_boxes(model, slice);
    choose_size(is_field, slice);
    TRY(sample(arena, model, slice));
    return model->geometry.corner_point ? trace_faults(arena, model, slice) : MRCM_OK;
}
