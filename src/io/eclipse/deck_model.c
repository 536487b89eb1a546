/* From a parsed deck to a model: units, defaults and notes. */
#include "io/eclipse/deck.h"

#include <math.h>
#include <string.h>

/* The deck's own system is the one that it names, or that of its GRIDUNIT, or metric in a whole deck. */
static int own_units(const Deck *deck, const Units **units) {
    const char *by_length = deck->grid_metres == 0 ? "none" : deck->grid_metres == 0.3048 ? "field" : "metric";
    return units_find(deck->request->context,
                      deck->units         ? deck->units
                      : deck->has_runspec ? "metric"
                                          : by_length,
                      units);
}

static bool has_geometry(const Deck *deck) {
    for (int array = DX; array < DECK_ARRAYS; array++)
        if (deck->array[array] && (array <= DZ || array >= COORD))
            return true;
    return false;
}

/* A file of properties alone gets unit cells, which the caller may replace. */
static int check_contents(Deck *deck) {
    const Request *request = deck->request;
    if (!deck->grid.hi[0])
        return REFUSE(request->context, "%s: it has no DIMENS or SPECGRID, and no PERMX", request->path);
    if (!deck->array[PERMX])
        return REFUSE(request->context, "%s: it has no PERMX, so it gives no permeability", request->path);
    deck->unit_cells = !has_geometry(deck);
    for (int axis = 0; axis < 3 && deck->unit_cells; axis++) {
        TRY(deck_need_array(deck, DXV + axis));
        for (int i = 0; i < deck->grid.hi[axis]; i++)
            deck->array[DXV + axis][i] = deck->cell[axis] > 0 ? deck->cell[axis] : 1;
    }
    if (!deck->unit_cells && deck->cell[0] > 0)
        return REFUSE(request->context, "%s: it gives its own geometry, so --cell cannot be used", request->path);
    if (deck->unit_cells && deck->cell[0] == 0)
        report_note(request->notes, "%s has no geometry, so its cells are unit cubes; --cell gives their size",
                    request->path);
    return deck_complete_geometry(deck);
}

/* Collective: a block-centred grid's pillars stand where the sizes along its first row and column put them. */
static void find_edges(const Deck *deck, double *edges) {
    const int nx = deck->grid.hi[0], ny = deck->grid.hi[1];
    const Box top = deck->array[ZCORN] ? (Box){0} : box_side(deck->block, MRCM_ZMIN);
    FOR_BOX (at, top) {
        if (at[1] == 0)
            edges[at[0] + 1] = deck->array[DX][box_index(deck->kept, at)];
        if (at[0] == 0)
            edges[nx + 2 + at[1]] = deck->array[DY][box_index(deck->kept, at)];
    }
    comm_sum(deck->request->context, edges, nx + ny + 2);
    for (int e = 1; e < nx + ny + 2; e++)
        edges[e] += e == nx + 1 ? 0 : edges[e - 1];
}

/* Collective. The sizes are summed in fixed point, so that the means,
 * which steer the choice of leaves, do not depend on the ranks. */
static void find_mean_sizes(const Model *model, Geometry *geometry) {
    const int64_t cells = box_size(model->block);
    for (int axis = 0; axis < 3; axis++) {
        double largest = 0;
        for (int64_t c = 0; c < cells; c++)
            largest = MAX(largest, geometry->size[axis][c]);
        largest = comm_max_one(model->context, largest);
        const double steps = ldexp(1, 52 - ilogb((double)box_size(model->grid)));
        int64_t whole_steps = 0;
        for (int64_t c = 0; c < cells && largest > 0 && largest < INFINITY; c++)
            whole_steps += (int64_t)MAX(geometry->size[axis][c] / largest * steps, 0);
        const double sum = comm_sum_one(model->context, (double)whole_steps);
        geometry->cell[axis] = sum > 0 ? largest * (sum / steps / (double)box_size(model->grid)) : 1;
    }
}

/* This rank's block of an array, with zeros in inactive cells; NULL after a failure. */
static double *active_values(const Deck *deck, DeckArray array, double scale) {
    double *values = memory_take(deck->request->context, box_size(deck->block), sizeof *values), *next = values;
    const Box cells = values ? deck->block : (Box){0};
    FOR_BOX (at, cells) {
        const int64_t c = box_index(deck->kept, at);
        *next = deck->array[ACTNUM][c] != 0 ? scale * deck->array[array][c] : 0;
        if (isnan(*next++))
            context_record(deck->request->context, MRCM_ERROR_INPUT, "%s has no value in cell " CELL_FORMAT,
                           deck_array_name(array), CELL_ARGUMENTS(at));
    }
    return values;
}

static int set_geometry(Deck *deck, double scale, Model *model) {
    if (deck_equal_boxes(deck, scale, &model->geometry))
        return MRCM_OK;
    double *edges = arena_take(&deck->arena, (size_t)deck->grid.hi[0] + deck->grid.hi[1] + 2, sizeof *edges);
    TRY(agree_on(model->context, edges ? MRCM_OK : MRCM_ERROR_MEMORY));
    find_edges(deck, edges);
    TRY(agree_on(model->context, deck_geometry(deck, scale, edges, &model->geometry)));
    find_mean_sizes(model, &model->geometry);
    return MRCM_OK;
}

/* Porosity does not enter the pressure, so a deck whose PORO is unusable is still read. */
static int adopt_properties(const Deck *deck, double scale, Model *model) {
    const Request *request = deck->request;
    for (int axis = 0; axis < 3; axis++)
        if (deck->array[PERMX + axis])
            TRY(context_blame(request->context, model_adopt(model, axis, active_values(deck, PERMX + axis, scale)),
                              request->path));
    const int status = deck->array[PORO] ? model_adopt(model, MRCM_POROSITY, active_values(deck, PORO, 1)) : MRCM_OK;
    if (status != MRCM_ERROR_INPUT)
        return status;
    report_note(request->notes, "PORO was not used: %s", request->context->message);
    context_enter(request->context);
    return MRCM_OK;
}

static void add_notes(const Deck *deck, const Units *own, const Units *units) {
    Report *notes = deck->request->notes;
    double counts[2] = {(double)deck->emptied, (double)deck->pinch_outs};
    comm_sum(deck->request->context, counts, 2);
    if (deck->has_wells)
        report_note(notes, "the deck's wells are not used: give wells with --wells");
    if (deck->has_late_multipliers)
        report_note(notes,
                    "transmissibility multipliers in SCHEDULE are not used: this is the rock before any time step");
    if (*deck->skipped)
        report_note(notes, "these keywords were skipped:%.*s", (int)strlen(deck->skipped) - 1, deck->skipped);
    if (counts[0] > 0)
        report_note(notes, "%.0f cells are inactive because they have no pore volume%s", counts[0],
                    deck->least_pore_volume > 0 ? ", or less than MINPV" : "");
    if (counts[1] > 0)
        report_note(notes, "%.0f pinch-outs are barriers to vertical flow, as in Eclipse without PINCH", counts[1]);
    if (own != units && own != NO_UNITS && units != NO_UNITS)
        report_note(notes, "the deck was converted from %s to %s units", own->name, units->name);
}

static int build_model(Deck *deck, const Units *units, Model **model) {
    Context *context = deck->request->context;
    const Units *own = NULL;
    TRY(own_units(deck, &own));
    units = units ? units : own;
    const bool converts = own != NO_UNITS && units != NO_UNITS;
    const double to_own = deck->grid_metres > 0 && own != NO_UNITS ? deck->grid_metres / own->metres : 1;
    const double scale = deck->unit_cells ? 1 : to_own * (converts ? own->metres / units->metres : 1);

    TRY(create_on_block(context, deck->request->window, deck->grid.hi, deck->block, model));
    (*model)->units = units;
    TRY(set_geometry(deck, scale, *model));
    TRY(agree_on(context, deck_find_active_cells(deck, own->volume * pow(to_own / scale, 3), *model)));
    TRY(adopt_properties(deck, converts ? own->square_metres / units->square_metres : 1, *model));
    add_notes(deck, own, units);
    return agree(context);
}

int deck_load(const Request *request, const Units *units, const double cell[3], bool kx_follows, Model **model) {
    (void)kx_follows;
    Deck deck;
    int status = deck_parse(request, &deck);
    memcpy(deck.cell, cell, sizeof deck.cell);
    status = agree_on(request->context, status == MRCM_OK ? check_contents(&deck) : status);
    if (status == MRCM_OK)
        status = build_model(&deck, units, model);
    deck_release(&deck);
    return status;
}

int deck_read_property(const Request *request, int property, Field *field) {
    const DeckArray wanted = request->variable ? deck_find_array(NULL, request->variable) : (DeckArray)property;
    Deck deck;
    int status = deck_parse(request, &deck);
    if (status == MRCM_OK && (wanted >= CELL_ARRAYS || property == MRCM_SOURCE || !deck.array[wanted]))
        status = REFUSE(request->context, "%s: it has no %s", request->path,
                        request->variable         ? request->variable
                        : property == MRCM_SOURCE ? "sources"
                                                  : deck_array_name(wanted));
    if (status == MRCM_OK) {
        *field = (Field){.grid = {deck.grid.hi[0], deck.grid.hi[1], deck.grid.hi[2]}, .block = deck.block};
        status = field_grow(request, field);
    }
    if (status == MRCM_OK)
        box_copy(deck.block, sizeof(double), deck.array[wanted], deck.kept, field->values[0], deck.block);
    deck_release(&deck);
    return agree_on(request->context, status);
}
