/* Drawing with cairo: a column for each quantity, a row for each slice, and a colour bar below. */
#include "base/parse.h"
#include "io/results/picture.h"

#include <cairo.h>
#include <math.h>

static const double WIDTH = 330, GAP = 56, LEFT = 58, TOP = 64, BAR = 74;

typedef struct {
    double x, y, width, height;
} Frame;

/* Dark violet through green to yellow, rising evenly in lightness. */
static void colour_of(double share, double rgb[3]) {
    static const double STOPS[][3] = {
        {0.18, 0.04, 0.32}, {0.22, 0.31, 0.58}, {0.11, 0.55, 0.56}, {0.39, 0.78, 0.37}, {0.99, 0.91, 0.18}};
    const double place = fmin(fmax(share, 0), 1) * (LENGTH(STOPS) - 1);
    const int stop = MIN((int)place, LENGTH(STOPS) - 2);
    for (int c = 0; c < 3; c++)
        rgb[c] = STOPS[stop][c] + (place - stop) * (STOPS[stop + 1][c] - STOPS[stop][c]);
}

/* `align` is 0 to start at x, 0.5 to centre on it, and 1 to end at it. */
static void label(cairo_t *cairo, double x, double y, double align, double size, const char *text) {
    cairo_text_extents_t extents;
    cairo_set_font_size(cairo, size);
    cairo_text_extents(cairo, text, &extents);
    cairo_set_source_rgb(cairo, 0.1, 0.1, 0.1);
    cairo_move_to(cairo, x - align * extents.x_advance, y);
    cairo_show_text(cairo, text);
    cairo_new_path(cairo);
}

static void outline(cairo_t *cairo, Frame frame) {
    cairo_set_source_rgb(cairo, 0.3, 0.3, 0.3);
    cairo_rectangle(cairo, frame.x - 0.5, frame.y - 0.5, frame.width + 1, frame.height + 1);
    cairo_stroke(cairo);
}

/* True proportions, within bounds that keep a thin section readable. */
static double height_of(const Model *model, const Slice *slice) {
    const double *cell = model->geometry.cell;
    const double aspect =
        cell[slice->axis[1]] * model->grid.hi[slice->axis[1]] / (cell[slice->axis[0]] * model->grid.hi[slice->axis[0]]);
    return round(WIDTH * fmin(fmax(aspect, 0.4), 1.5));
}

/* In a plan j runs upwards, and in a section k runs down. `share` runs from 0 to 1 with the index. */
static double y_of(const Slice *slice, Frame frame, double share) {
    return frame.y + frame.height * (slice->normal == 2 ? 1 - share : share);
}

static void draw_cells(cairo_t *cairo, const Slice *slice, const Panel *panel, const double *values, Frame frame) {
    cairo_set_antialias(cairo, CAIRO_ANTIALIAS_NONE);
    for (int v = 0; v < slice->n[1]; v++)
        for (int u = 0; u < slice->n[0]; u++, values++) {
            double rgb[3] = {0.85, 0.85, 0.85};
            const double y = y_of(slice, frame, (double)v / slice->n[1]);
            if (isfinite(*values))
                colour_of((*values - panel->least) / (panel->most - panel->least), rgb);
            cairo_set_source_rgb(cairo, rgb[0], rgb[1], rgb[2]);
            cairo_rectangle(cairo, frame.x + frame.width * u / slice->n[0], y, frame.width / slice->n[0],
                            y_of(slice, frame, (v + 1.0) / slice->n[1]) - y);
            cairo_fill(cairo);
        }
    cairo_set_antialias(cairo, CAIRO_ANTIALIAS_DEFAULT);
}

static void draw_well_name(cairo_t *cairo, const char *name, double x, double y, Frame frame) {
    cairo_text_extents_t extents;
    for (const unsigned char *at = (const unsigned char *)name; *at; at += utf8_length(at))
        if (utf8_length(at) == 0)
            return;
    cairo_set_font_size(cairo, 11);
    cairo_text_extents(cairo, name, &extents);
    x = x < frame.x + frame.width * 0.7 ? x + 9 : x - 9 - extents.x_advance;
    y = fmin(fmax(y + 4, frame.y + 14), frame.y + frame.height - 6);
    cairo_set_source_rgba(cairo, 1, 1, 1, 0.85);
    cairo_rectangle(cairo, x - 2, y - 11, extents.x_advance + 4, 15);
    cairo_fill(cairo);
    label(cairo, x, y, 0, 11, name);
}

/* A plan shows every well, and a section those that lie in it. */
static void draw_wells(cairo_t *cairo, const Model *model, const Slice *slice, Frame frame) {
    const int across = slice->axis[0], down = slice->axis[1];
    for (const Well *well = model->well; well && well < model->well + model->wells; well++) {
        if (slice->normal != 2 && well->cells.lo[slice->normal] != slice->at)
            continue;
        const double x = frame.x + frame.width * (well->cells.lo[across] + 0.5) / model->grid.hi[across];
        const double first = y_of(slice, frame, (well->cells.lo[down] + 0.5) / model->grid.hi[down]),
                     last = y_of(slice, frame, (well->cells.hi[down] - 0.5) / model->grid.hi[down]);
        cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
        for (int inner = 0; inner < 2; inner++) {
            cairo_set_source_rgb(cairo, inner ? 0.85 : 1, inner ? 0.1 : 1, inner ? 0.1 : 1);
            cairo_set_line_width(cairo, (first == last ? 11 : 6) - 3 * inner);
            cairo_move_to(cairo, x, first);
            cairo_line_to(cairo, x, last);
            cairo_stroke(cairo);
        }
        cairo_set_line_width(cairo, 1);
        draw_well_name(cairo, well->name, x, first, frame);
    }
}

static void draw_axes(cairo_t *cairo, const Model *model, const Slice *slice, Frame frame) {
    char text[64];
    outline(cairo, frame);
    snprintf(text, sizeof text, "%s %c = %d", slice->normal == 2 ? "layer" : "section", "IJK"[slice->normal],
             slice -> at + 1);
    label(cairo, frame.x, frame.y - 7, 0, 12, text);
    for (int step = 0; step < 3; step++)
        for (int way = 0; way < 2; way++) {
            if (step == 1)
                snprintf(text, sizeof text, "%c", "IJK"[slice->axis[way]]);
            else
                snprintf(text, sizeof text, "%d", step ? model->grid.hi[slice->axis[way]] : 1);
            if (way == 0)
                label(cairo, frame.x + frame.width * step / 2, frame.y + frame.height + 16, step / 2.0, 11, text);
            else
                label(cairo, frame.x - 8, y_of(slice, (Frame){0, frame.y + 9, 0, frame.height - 10}, step / 2.0), 1, 11,
                      text);
        }
}

static void draw_colour_bar(cairo_t *cairo, const Panel *panel, Frame frame) {
    const double span = panel->most - panel->least, decade = pow(10, floor(log10(span / 4)));
    const double step = decade * (span / decade > 25 ? 10 : span / decade > 10 ? 5 : 2);
    char text[96];
    for (int x = 0; x < frame.width; x++) {
        double rgb[3];
        colour_of(x / (frame.width - 1), rgb);
        cairo_set_source_rgb(cairo, rgb[0], rgb[1], rgb[2]);
        cairo_rectangle(cairo, frame.x + x, frame.y, 1, frame.height);
        cairo_fill(cairo);
    }
    outline(cairo, frame);
    for (int tick = 0; tick < 8; tick++) {
        const double value = (ceil(panel->least / step) + tick) * step + 0.0,
                     x = frame.x + frame.width * (value - panel->least) / span;
        if (!(value <= panel->most))
            break;
        cairo_rectangle(cairo, round(x), frame.y + frame.height, 1, 5);
        cairo_fill(cairo);
        print_text(text, sizeof text, "%.7g", value);
        label(cairo, x, frame.y + frame.height + 18, 0.5, 11, text);
    }
}

static void draw_panel(cairo_t *cairo, const Picture *picture, const Panel *panel, double x) {
    const Model *model = picture->scene->model;
    const Layer *layer = &panel->layer;
    char title[128];
    double y = TOP;
    snprintf(title, sizeof title, "%s%s%s%s%s", layer->logarithmic ? "log\u2081\u2080 " : "", layer->title,
             *layer->unit ? " (" : "", layer->unit, *layer->unit ? ")" : "");
    label(cairo, x + WIDTH / 2, 30, 0.5, 16, title);
    for (int s = 0; s < picture->slices; s++) {
        const Frame frame = {x, y, WIDTH, height_of(model, &picture->slice[s])};
        draw_cells(cairo, &picture->slice[s], panel, panel->values[s], frame);
        draw_axes(cairo, model, &picture->slice[s], frame);
        draw_wells(cairo, model, &picture->slice[s], frame);
        y += frame.height + GAP;
    }
    draw_colour_bar(cairo, panel, (Frame){x, y - GAP + 32, WIDTH, 14});
}

static void draw_curve(cairo_t *cairo, const Curve *curve, Frame frame) {
    label(cairo, frame.x + frame.width / 2, 30, 0.5, 16, curve->title);
    outline(cairo, frame);
    cairo_move_to(cairo, frame.x, frame.y + frame.height);
    cairo_line_to(cairo, frame.x + frame.width, frame.y);
    cairo_stroke(cairo);
    cairo_set_source_rgb(cairo, 0.22, 0.31, 0.58);
    cairo_set_line_width(cairo, 2.5);
    for (int p = 0; p < curve->points; p++)
        cairo_line_to(cairo, frame.x + frame.width * curve->x[p], frame.y + frame.height * (1 - curve->y[p]));
    cairo_stroke(cairo);
    for (int step = 0; step < 3; step++) {
        label(cairo, frame.x + frame.width * step / 2, frame.y + frame.height + 16, step / 2.0, 11,
              (const char *[]){"0", "share of pore volume", "1"}[step]);
        label(cairo, frame.x - 8, frame.y + 9 + (frame.height - 10) * (2 - step) / 2, 1, 11,
              (const char *[]){"0", "flow", "1"}[step]);
    }
}

static cairo_status_t append(void *png, const unsigned char *bytes, unsigned count) {
    text_append(png, bytes, count);
    return text_status(png) == MRCM_OK ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}

int picture_draw(const Picture *picture, Text *png) {
    const Curve *curve = &picture->scene->curve;
    double height = TOP - GAP;
    for (int s = 0; s < picture->slices; s++)
        height += height_of(picture->scene->model, &picture->slice[s]) + GAP;
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)(LEFT + (picture->panels + (curve->points > 0)) * (WIDTH + GAP) - GAP / 3),
        (int)(height + BAR));
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_set_line_width(cairo, 1);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    for (int p = 0; p < picture->panels; p++)
        draw_panel(cairo, picture, &picture->panel[p], LEFT + p * (WIDTH + GAP));
    if (curve->points > 0)
        draw_curve(cairo, curve,
                   (Frame){LEFT + picture->panels * (WIDTH + GAP), TOP, WIDTH, fmin(WIDTH, height - TOP)});
    const cairo_status_t status = cairo_status(cairo) != CAIRO_STATUS_SUCCESS
                                      ? cairo_status(cairo)
                                      : cairo_surface_write_to_png_stream(surface, append, png);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return status == CAIRO_STATUS_SUCCESS
               ? MRCM_OK
               : FAIL(png->context, MRCM_ERROR, "the picture could not be drawn: %s", cairo_status_to_string(status));
}
