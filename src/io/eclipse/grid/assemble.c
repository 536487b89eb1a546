#include "io/eclipse/grid/assemble.h"

#include "io/eclipse/grid/activity.h"
#include "io/eclipse/grid/depths.h"
#include "io/eclipse/grid/face_values.h"
#include "io/eclipse/grid/multipliers.h"
#include "io/eclipse/grid/nncs.h"
#include "io/eclipse/grid/notes.h"
#include "io/eclipse/grid/overlaps.h"
#include "io/eclipse/grid/pinch.h"
#include "io/eclipse/grid/shapes.h"
#include "model/faces.h"

#include <math.h>

int deck_own_units(const Deck *deck, const Units **units) {
    const char *by_length = deck->grid_metres == 0 ? "none" : deck->grid_metres == 0.3048 ? "field" : "metric";
    return units_find(deck->context, deck->units ? deck->units : deck->has_runspec ? "metric" : by_length, units);
}

static bool has_geometry(const Deck *deck) {
    for (int array = DX; array < DECK_ARRAYS; array++)
        if (deck->array[array] && (array <= DZ || array >= COORD))
            return true;
    return false;
}

/* A deck without units is in the model's. Without the model's, lengths and permeabilities stay as they are, and given
 * transmissibilities keep their proportion to the computed ones. */
static Scales find_scales(const Deck *deck, const Units *own, const Units *units) {
    const bool converts = own != NO_UNITS && units != NO_UNITS;
    const Units *meant = own == NO_UNITS ? units : own;
    const double to_own = deck->grid_metres > 0 && own != NO_UNITS ? deck->grid_metres / own->metres : 1;
    const double length = converts ? own->metres / units->metres : 1;
    const double permeability = converts ? own->square_metres / units->square_metres : 1;
    return (Scales){.grid_length = has_geometry(deck) ? to_own * length : 1,
                    .length = length,
                    .permeability = permeability,
                    .transmissibility = units->darcy / meant->darcy * length * permeability,
                    .volume = length * length * length / meant->volume};
}

/* A file of properties alone gets cells of the user's size, or unit cubes. */
static int give_cell_size(Deck *deck, const double cell[3]) {
    for (int axis = 0; axis < 3; axis++) {
        TRY(deck_need_array(deck, DXV + axis));
        for (int i = 0; i < deck->grid.hi[axis]; i++)
            deck->array[DXV + axis][i] = cell[axis] > 0 ? cell[axis] : 1;
    }
    if (cell[0] == 0)
        report_note(deck->request->notes, "%s has no geometry, so its cells are unit cubes; --cell gives their size",
                    deck->request->path);
    return MRCM_OK;
}

static int complete_deck(Deck *deck, const double cell[3]) {
    const char *path = deck->request->path;
    if (!deck->grid.hi[0])
        return REFUSE(deck->context, "%s: it has no DIMENS or SPECGRID, and no PERMX", path);
    if (!deck->array[PERMX] && !deck->kx_follows && !deck->has_init)
        return REFUSE(deck->context, "%s: it has no PERMX, so it gives no permeability: give one with --kx", path);
    if (!deck->array[PERMX] && deck->has_init)
        report_note(deck->request->notes, "the INIT has no PERMX, so the permeability is 1");
    if (has_geometry(deck) && cell[0] > 0)
        return REFUSE(deck->context, "%s: it gives its own geometry, so --cell cannot be used", path);
    if (!has_geometry(deck))
        TRY(give_cell_size(deck, cell));
    TRY(depths_complete(deck));
    return multipliers_gather(deck);
}

static int finish_computed_links(Assembly *grid) {
    TRY(pinch_find(grid));
    TRY(multipliers_apply(grid));
    return face_values_edit(grid);
}

/* Collective. The order is a simulator's: geometry, multipliers, edits of the faces, then those of the links. */
static int connect_cells(Assembly *grid) {
    Context *context = grid->context;
    const Deck *deck = grid->deck;
    TRY(depths_put_in_order(grid));
    TRY(shapes_find(grid, multipliers_are_given(deck) || face_values_are_edited(deck)));
    TRY(agree_on(context, activity_find(grid)));
    if (!deck->has_init)
        TRY(overlaps_find(grid));
    TRY(agree_on(context, deck->has_init ? multipliers_apply(grid) : finish_computed_links(grid)));
    TRY(nncs_add(grid));
    if (deck->has_init)
        TRY(agree_on(context, face_values_take_init(grid)));
    return agree_on(context, nncs_edit(grid));
}

/* This rank's block of an array, with zeros in inactive cells; NULL after a failure. An absent array is all ones. */
static double *active_values(const Assembly *grid, DeckArray array, double scale) {
    const Deck *deck = grid->deck;
    double *values = memory_take(grid->context, box_size(deck->block), sizeof *values), *next = values;
    const Box cells = values ? deck->block : (Box){0};
    FOR_BOX (at, cells) {
        const int64_t c = kept_index(grid, at);
        *next = is_active(grid, c) ? scale * deck_entry(deck, array, c, 1) : 0;
        if (isnan(*next++))
            context_record(grid->context, MRCM_ERROR_INPUT, "%s has no value in cell " CELL_FORMAT,
                           deck_array_name(array), CELL_ARGUMENTS(at));
    }
    return values;
}

/* Porosity does not enter the pressure, so a deck whose PORO is unusable is still read. */
static int hand_over_rock(const Assembly *grid, Model *model) {
    const Deck *deck = grid->deck;
    Context *context = grid->context;
    for (int c = 0; c < TENSOR_COMPONENTS; c++)
        if (c == 0 || deck->array[deck_array_of(component_property(c))])
            TRY(context_blame(
                context,
                model_adopt(model, component_property(c),
                            active_values(grid, deck_array_of(component_property(c)), grid->scale.permeability)),
                deck->request->path));
    const int status = deck->array[PORO] ? model_adopt(model, MRCM_POROSITY, active_values(grid, PORO, 1)) : MRCM_OK;
    if (status != MRCM_ERROR_INPUT)
        return status;
    report_note(deck->request->notes, "PORO was not used: %s", context->message);
    context_enter(context);
    return MRCM_OK;
}

static int hand_over_connections(Assembly *grid, Model *model) {
    const Deck *deck = grid->deck;
    const Links links = grid->links;
    grid->links = (Links){0};
    TRY(model_adopt_links(model, links.item, links.count));
    for (int axis = 0; axis < 3 && grid->transmissibility[axis]; axis++) {
        double *values = memory_take(grid->context, box_size(deck->block), sizeof *values);
        if (values)
            box_copy(deck->block, sizeof *values, grid->transmissibility[axis], deck->kept, values, deck->block);
        TRY(model_adopt_transmissibility(model, axis, values));
    }
    return MRCM_OK;
}

static int mark_inactive(const Assembly *grid, Model *model) {
    ALLOCATE(grid->context, model->inactive, box_size(model->block));
    bool *next = model->inactive;
    FOR_ROWS (at, model->block)
        for (int64_t c = kept_index(grid, at), end = c + box_width(model->block, 0); c < end; c++)
            *next++ = !is_active(grid, c);
    return MRCM_OK;
}

static int hand_over(Assembly *grid, Model **made) {
    const Deck *deck = grid->deck;
    TRY(create_on_block(grid->context, deck->request->window, deck->grid.hi, deck->block, made));
    Model *model = *made;
    model->units = grid->units;
    model->faults = (int)deck->faults.count;
    geometry_crop(&grid->geometry, model->block);
    model->geometry = grid->geometry;
    grid->geometry = (Geometry){0};
    if (model->geometry.uneven)
        shapes_find_mean_sizes(model);
    TRY(agree_on(grid->context, mark_inactive(grid, model)));
    TRY(hand_over_rock(grid, model));
    return context_blame(grid->context, hand_over_connections(grid, model), deck->request->path);
}

static void release(Assembly *grid) {
    geometry_release(&grid->geometry);
    for (int axis = 0; axis < 3; axis++) {
        memory_release(grid->apart[axis]);
        memory_release(grid->transmissibility[axis]);
    }
    memory_release(grid->state);
    memory_release(grid->links.item);
}

static int assemble(Assembly *grid, const Units *own, const double cell[3], Model **model) {
    TRY(agree_on(grid->context, complete_deck(grid->deck, cell)));
    TRY(connect_cells(grid));
    TRY(hand_over(grid, model));
    notes_add(grid, own);
    return agree(grid->context);
}

int assemble_model(Deck *deck, const Units *units, const double cell[3], Model **model) {
    const Units *own = NULL;
    TRY(deck_own_units(deck, &own));
    units = units ? units : own;
    Assembly grid = {deck, deck->context, units, find_scales(deck, own, units),
                     .geometry = {deck->kept, .cell = {1, 1, 1}}};
    const int status = assemble(&grid, own, cell, model);
    release(&grid);
    return status;
}
