#include "io/results/picture_draw.h"

#include "base/parse.h"
#include "io/results/picture_marks.h"

#include <math.h>

static const double GAP = 66, LEFT = 68, TOP = 64, BAR = 74;

/* Dark violet through green to yellow, rising evenly in lightness. */
static void colour_of(double share, double rgb[3]) {
    static const double STOPS[][3] = {
        {0.18, 0.04, 0.32}, {0.22, 0.31, 0.58}, {0.11, 0.55, 0.56}, {0.39, 0.78, 0.37}, {0.99, 0.91, 0.18}};
    const double place = fmin(fmax(share, 0), 1) * (LENGTH(STOPS) - 1);
    const int stop = MIN((int)place, LENGTH(STOPS) - 2);
    for (int c = 0; c < 3; c++)
        rgb[c] = STOPS[stop][c] + (place - stop) * (STOPS[stop + 1][c] - STOPS[stop][c]);
}

static void outline(cairo_t *cairo, Frame frame) {
    cairo_set_source_rgb(cairo, 0.3, 0.3, 0.3);
    cairo_rectangle(cairo, frame.x - 0.5, frame.y - 0.5, frame.width + 1, frame.height + 1);
    cairo_stroke(cairo);
}

/* White where there is no cell, and grey where a cell has no value. */
static uint32_t pixel_of(const Panel *panel, const double *values, int entry) {
    double rgb[3] = {0.85, 0.85, 0.85};
    if (entry < 0)
        return 0xffffff;
    if (isfinite(values[entry]))
        colour_of((values[entry] - panel->least) / (panel->most - panel->least), rgb);
    return (uint32_t)(lround(255 * rgb[0]) << 16 | lround(255 * rgb[1]) << 8 | lround(255 * rgb[2]));
}

static void draw_cells(cairo_t *cairo, const Slice *slice, const Panel *panel, const double *values, Frame frame) {
    cairo_surface_t *image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, slice->n[0], slice->n[1]);
    uint32_t *pixels = (uint32_t *)cairo_image_surface_get_data(image);
    const int stride = cairo_image_surface_get_stride(image) / (int)sizeof *pixels;
    const int *entry = slice->entry;
    for (int v = 0; pixels && v < slice->n[1]; v++)
        for (uint32_t *row = pixels + (ptrdiff_t)v * stride, *pixel = row; pixel < row + slice->n[0]; pixel++, entry++)
            *pixel = pixel > row && entry[0] == entry[-1] ? pixel[-1] : pixel_of(panel, values, *entry);
    cairo_surface_mark_dirty(image);
    cairo_save(cairo);
    cairo_translate(cairo, frame.x, frame.y);
    cairo_scale(cairo, frame.width / slice->n[0], frame.height / slice->n[1]);
    cairo_set_source_surface(cairo, image, 0, 0);
    cairo_paint(cairo);
    cairo_restore(cairo);
    cairo_surface_destroy(image);
}

/* Equal boxes are labelled with their first and last indices, and other cells with coordinates. */
static void print_tick(const Model *model, const Slice *slice, int way, int step, char text[64]) {
    const char *unit = model->units->length;
    const double span = slice->hi[way] - slice->lo[way], start = slice->normal != 2 && way == 0 ? 0 : slice->lo[way];
    const double end = step ? start + span : start;
    const char *name = slice->normal == 2 ? way ? "y" : "x" : way ? "depth" : "distance";
    if (!model->geometry.uneven && step == 1)
        snprintf(text, 64, "%c", "IJK"[slice->axis[way]]);
    else if (!model->geometry.uneven)
        snprintf(text, 64, "%d", step ? model->grid.hi[slice->axis[way]] : 1);
    else if (step == 1)
        snprintf(text, 64, *unit ? "%s (%s)" : "%s%s", name, unit);
    else
        print_text(text, 64, span >= 20 && fabs(end) < 1e9 ? "%.0f" : "%.6g", end);
}

static void draw_axes(cairo_t *cairo, const Model *model, const Slice *slice, Frame frame) {
    char text[64];
    const char name = "IJK"[slice->normal];
    outline(cairo, frame);
    snprintf(text, sizeof text, "%s %c = %d", slice->normal == 2 ? "layer" : "section", name, slice->at + 1);
    draw_label(cairo, frame.x, frame.y - 7, 0, 12, text);
    for (int step = 0; step < 3; step++) {
        const double down = slice->upwards ? 1 - step / 2.0 : step / 2.0;
        print_tick(model, slice, 0, step, text);
        draw_label(cairo, frame.x + frame.width * step / 2, frame.y + frame.height + 16, step / 2.0, 11, text);
        print_tick(model, slice, 1, step, text);
        draw_label(cairo, frame.x - 6, frame.y + 9 + (frame.height - 10) * down, 1, 11, text);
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
        draw_label(cairo, x, frame.y + frame.height + 18, 0.5, 11, text);
    }
}

static void draw_panel(cairo_t *cairo, const Picture *picture, const Panel *panel, double x) {
    const Model *model = picture->scene->model;
    const Layer *layer = &panel->layer;
    const double width = picture->slice->width;
    char title[128];
    double y = TOP;
    snprintf(title, sizeof title, "%s%s%s%s%s", layer->logarithmic ? "log\u2081\u2080 " : "", layer->title,
             *layer->unit ? " (" : "", layer->unit, *layer->unit ? ")" : "");
    draw_label(cairo, x + width / 2, 30, 0.5, 16, title);
    for (int s = 0; s < picture->slices; s++) {
        const Frame frame = {x, y, width, picture->slice[s].height};
        draw_cells(cairo, &picture->slice[s], panel, panel->values[s], frame);
        draw_axes(cairo, model, &picture->slice[s], frame);
        draw_faults(cairo, &picture->slice[s], frame);
        draw_wells(cairo, model, picture->paths, &picture->slice[s], frame);
        y += frame.height + GAP;
    }
    draw_colour_bar(cairo, panel, (Frame){x, y - GAP + 32, width, 14});
}

static void draw_curve(cairo_t *cairo, const Curve *curve, Frame frame) {
    draw_label(cairo, frame.x + frame.width / 2, 30, 0.5, 16, curve->title);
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
        draw_label(cairo, frame.x + frame.width * step / 2, frame.y + frame.height + 16, step / 2.0, 11,
                   (const char *[]){"0", "share of pore volume", "1"}[step]);
        draw_label(cairo, frame.x - 8, frame.y + 9 + (frame.height - 10) * (2 - step) / 2, 1, 11,
                   (const char *[]){"0", "flow", "1"}[step]);
    }
}

static cairo_status_t append(void *png, const unsigned char *bytes, unsigned count) {
    text_append(png, bytes, count);
    return text_status(png) == MRCM_OK ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}

int picture_draw(const Picture *picture, Text *png) {
    const Curve *curve = &picture->scene->curve;
    const double width = picture->slice->width;
    double height = TOP - GAP;
    for (int s = 0; s < picture->slices; s++)
        height += picture->slice[s].height + GAP;
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)(LEFT + (picture->panels + (curve->points > 0)) * (width + GAP) - GAP / 3),
        (int)(height + BAR));
    cairo_t *cairo = cairo_create(surface);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    cairo_set_line_width(cairo, 1);
    cairo_select_font_face(cairo, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
    for (int p = 0; p < picture->panels; p++)
        draw_panel(cairo, picture, &picture->panel[p], LEFT + p * (width + GAP));
    if (curve->points > 0)
        draw_curve(cairo, curve,
                   (Frame){LEFT + picture->panels * (width + GAP), TOP, width, fmin(width, height - TOP)});
    const cairo_status_t status = cairo_status(cairo) != CAIRO_STATUS_SUCCESS
                                      ? cairo_status(cairo)
                                      : cairo_surface_write_to_png_stream(surface, append, png);
    cairo_destroy(cairo);
    cairo_surface_destroy(surface);
    return status == CAIRO_STATUS_SUCCESS
               ? MRCM_OK
               : FAIL(png->context, MRCM_ERROR, "the picture could not be drawn: %s", cairo_status_to_string(status));
}
