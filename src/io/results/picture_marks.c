#include "io/results/picture_marks.h"

#include <math.h>

enum { MOST_NAMES = 100 };
static const double NAME_SIZE = 11, NAME_HEIGHT = 14;

typedef struct {
    double x, y;
} Spot;

/* The wells of one slice, and the room that their names have taken. */
typedef struct {
    const Model *model;
    const WellPath *paths;
    const Slice *slice;
    Frame frame;
    int names;
    Frame name[MOST_NAMES];
} Chart;

void draw_label(cairo_t *cairo, double x, double y, double align, double size, const char *text) {
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_move_to(cairo, x - align * extents.x_advance, y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

/* Held to the frame, since a well may leave a section far behind. */
static Spot spot_at(const double place[2], Frame frame) {
    return (Spot){frame.x + frame.width * fmin(fmax(place[0], 0), 1),
                  frame.y + frame.height * fmin(fmax(place[1], 0), 1)};
}

static Spot spot_of(const Slice *slice, const double point[3], Frame frame) {
    double place[2];
    slice_place(slice, point, place);
    return spot_at(place, frame);
}

static void add_line(cairo_t *cairo, Spot from, Spot to) {
    cairo_move_to(cairo, from.x, from.y);
    cairo_line_to(cairo, to.x, to.y);
}

static void stroke(cairo_t *cairo, double width, const double rgb[3]) {
    cairo_save(cairo);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_width(cairo, width);
    cairo_set_source_rgb(cairo, rgb[0], rgb[1], rgb[2]);
    cairo_stroke(cairo);
    cairo_restore(cairo);
}

void draw_faults(cairo_t *cairo, const Slice *slice, Frame frame) {
    for (const Stroke *edge = slice->fault_stroke; edge && edge < slice->fault_stroke + slice->fault_strokes; edge++)
        add_line(cairo, spot_at(edge->end[0], frame), spot_at(edge->end[1], frame));
    stroke(cairo, 1, (double[]){0, 0, 0});
}

/* ---- Wells ---- */

static bool is_shown(const Slice *slice, const WellConnection *connection) {
    return slice->normal == 2 || connection->cell[slice->normal] == slice->at;
}

/* Where the well's name goes: at its head, or else at its first connection that shows; -1 if none does. */
static int anchor_of(const Well *well, const WellPath *path, const Slice *slice) {
    if (is_shown(slice, &well->connection[path->head]))
        return path->head;
    for (int c = 0; c < well->connections; c++)
        if (is_shown(slice, &well->connection[c]))
            return c;
    return -1;
}

/* Red on a white border, with a dot at the anchor. */
static void draw_path(cairo_t *cairo, const Well *well, const WellPath *path, const Slice *slice, Frame frame) {
    static const double COLOURS[2][3] = {{1, 1, 1}, {0.85, 0.1, 0.1}};
    const Spot anchor = spot_of(slice, path->centre[anchor_of(well, path, slice)], frame);
    for (int inner = 0; inner < 2; inner++) {
        for (int c = 0; c < well->connections; c++) {
            const int parent = is_shown(slice, &well->connection[path->parent[c]]) ? path->parent[c] : c;
            if (is_shown(slice, &well->connection[c]))
                add_line(cairo, spot_of(slice, path->centre[parent], frame), spot_of(slice, path->centre[c], frame));
        }
        stroke(cairo, 5.5 - 2.5 * inner, COLOURS[inner]);
        add_line(cairo, anchor, anchor);
        stroke(cairo, 10 - 2.5 * inner, COLOURS[inner]);
    }
}

static bool is_free(const Chart *chart, Frame room) {
    bool free = room.x >= chart->frame.x && room.x + room.width <= chart->frame.x + chart->frame.width;
    for (const Frame *taken = chart->name; taken < chart->name + chart->names; taken++)
        free &= room.x >= taken->x + taken->width || taken->x >= room.x + room.width ||
                fabs(room.y - taken->y) >= NAME_HEIGHT;
    return free;
}

static int connections_under(const Chart *chart, Frame room) {
    int count = 0;
    for (int w = 0; w < chart->model->wells; w++)
        for (int c = 0; c < chart->model->well[w].connections; c++) {
            const Spot spot = spot_of(chart->slice, chart->paths[w].centre[c], chart->frame);
            count += is_shown(chart->slice, &chart->model->well[w].connection[c]) && spot.x > room.x - 2 &&
                     spot.x < room.x + room.width + 2 && spot.y > room.y - 2 && spot.y < room.y + room.height + 2;
        }
    return count;
}

/* Right or left of the spot, and then higher or lower: where no other name is, and least of any well. */
static bool find_room(const Chart *chart, Spot spot, double width, Frame *best) {
    const Frame frame = chart->frame;
    int least = INT32_MAX;
    for (int attempt = 0; attempt < 6 && least > 0; attempt++) {
        const double y = spot.y + NAME_HEIGHT * (double[]){-0.5, -1.4, 0.4}[attempt / 2];
        const Frame room = {attempt % 2 ? spot.x - 7 - width : spot.x + 7,
                            fmin(fmax(y, frame.y + 2), frame.y + frame.height - NAME_HEIGHT - 2), width, NAME_HEIGHT};
        const int hidden = is_free(chart, room) ? connections_under(chart, room) : INT32_MAX;
        if (hidden < least)
            *best = room;
        least = MIN(least, hidden);
    }
    return least < INT32_MAX;
}

static void draw_name(cairo_t *cairo, const char *name, Spot spot, Chart *chart) {
    cairo_text_extents_t extents;
    Frame room = {0};
    for (const unsigned char *at = (const unsigned char *)name; *at; at += utf8_length(at))
        if (utf8_length(at) == 0)
            return;
    cairo_set_font_size(cairo, NAME_SIZE);
    cairo_text_extents(cairo, name, &extents);
    if (!find_room(chart, spot, extents.x_advance + 4, &room))
        return;
    chart->name[chart->names++] = room;
    cairo_set_source_rgba(cairo, 1, 1, 1, 0.8);
    cairo_rectangle(cairo, room.x, room.y, room.width, room.height);
    cairo_fill(cairo);
    draw_label(cairo, room.x + 2, room.y + NAME_SIZE, 0, NAME_SIZE, name);
}

void draw_wells(cairo_t *cairo, const Model *model, const WellPath *paths, const Slice *slice, Frame frame) {
    Chart chart = {.model = model, .paths = paths, .slice = slice, .frame = frame};
    for (int w = 0; w < model->wells; w++)
        if (anchor_of(&model->well[w], &paths[w], slice) >= 0)
            draw_path(cairo, &model->well[w], &paths[w], slice, frame);
    for (int w = 0; w < model->wells && chart.names < MOST_NAMES; w++) {
        const int anchor = anchor_of(&model->well[w], &paths[w], slice);
        if (anchor >= 0)
            draw_name(cairo, model->well[w].name, spot_of(slice, paths[w].centre[anchor], frame), &chart);
    }
}
