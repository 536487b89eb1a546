#include "cli/summary.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

double number_at(const mrcm_report *report, const char *key, ...) {
    char path[128];
    va_list arguments;
    va_start(arguments, key);
    vsnprintf(path, sizeof path, key, arguments);
    va_end(arguments);
    return mrcm_report_number(report, path);
}

const char *text_at(const mrcm_report *report, const char *key, ...) {
    char path[128];
    va_list arguments;
    va_start(arguments, key);
    vsnprintf(path, sizeof path, key, arguments);
    va_end(arguments);
    const char *text = mrcm_report_text(report, path);
    return text ? text : "";
}

void print_plain(const char *text) {
    for (; *text; text++)
        putchar((unsigned char)*text < ' ' || *text == 0x7f ? '?' : *text);
}

const char *unit_of(const mrcm_report *report, const char *quantity) {
    static char unit[32];
    const char *name = text_at(report, "units.%s", quantity);
    snprintf(unit, sizeof unit, "%s%s", *name ? " " : "", name);
    return unit;
}

void print_bytes(double bytes) {
    int power = 0;
    for (; bytes >= 1000 && power < 5; power++)
        bytes /= 1024;
    printf("%.3g %s", bytes, (const char *[]){"B", "KiB", "MiB", "GiB", "TiB", "PiB"}[power]);
}

static void summarize_axes(const mrcm_report *report) {
    const char *y = text_at(report, "axes.y"), *z = text_at(report, "axes.z"), *rows = text_at(report, "axes.rows");
    printf("axes        %s", text_at(report, "axes.order"));
    if (*y)
        printf("; j rises %s%s%s", strcmp(y, "north") == 0 ? "to the north" : "down the picture", *rows ? ", so " : "",
               rows);
    if (*z)
        printf("; k rises %swards", z);
    printf("\n");
}

static const char *source_of_spacing(const mrcm_report *report, int axis) {
    const char *from = text_at(report, "cell_from[%d]", axis);
    return strcmp(from, "file") == 0 ? "from the file" : strcmp(from, "option") == 0 ? "from --cell" : "by default";
}

static void summarize_spacing(const mrcm_report *report) {
    const char *unit = text_at(report, "cell_unit"), *geometry = text_at(report, "geometry");
    printf("spacing     ");
    if (strcmp(geometry, "equal boxes") != 0)
        printf("%s cells, on average ", geometry);
    printf("%g x %g x %g%s%s, %s", number_at(report, "cell[0]"), number_at(report, "cell[1]"),
           number_at(report, "cell[2]"), *unit ? " " : unit_of(report, "length"), unit, source_of_spacing(report, 0));
    for (int axis = 1; axis < 3; axis++)
        if (strcmp(source_of_spacing(report, axis), source_of_spacing(report, 0)) != 0)
            printf("; along %c %s", "xyz"[axis], source_of_spacing(report, axis));
    printf("\n");
}

static void summarize_inactive_cells(const mrcm_report *report) {
    static const char *const CAUSES[][2] = {
        {"no_data", "without data"}, {"deck", "by the deck"}, {"zero_permeability", "of zero permeability"}};
    int shown = 0;
    for (int cause = 0; cause < 3; cause++) {
        const double count = number_at(report, "inactive.%s", CAUSES[cause][0]);
        if (count > 0)
            printf("%s%.0f cell%s %s", shown++ ? ", " : "inactive    ", count, count == 1 ? "" : "s", CAUSES[cause][1]);
    }
    if (shown)
        printf("\n");
    if (*text_at(report, "caveat"))
        printf("meaning     %s\n", text_at(report, "caveat"));
}

static void summarize_links(const mrcm_report *report) {
    const double links = number_at(report, "links"), faults = number_at(report, "faults");
    if (faults > 0)
        printf("faults      %.0f\n", faults);
    if (!(links > 0))
        return;
    printf("links       %.0f", links);
    if (!isnan(number_at(report, "pinch_outs")))
        printf(", of which %.0f are pinch-outs", number_at(report, "pinch_outs"));
    printf("\n");
}

static void summarize_cell_terms(const mrcm_report *report) {
    if (number_at(report, "fixed_cells") > 0)
        printf("fixed cells %.0f\n", number_at(report, "fixed_cells"));
    if (!(number_at(report, "leaks") > 0))
        return;
    printf("leaks       %.0f", number_at(report, "leaks"));
    if (number_at(report, "rounds") > 0)
        printf(", of which %.0f lie at their floors", number_at(report, "leaks_at_floor"));
    printf("\n");
}

/* The sides and the wells have lines of their own. */
static void summarize_budget(const mrcm_report *report) {
    static const char *const KINDS[] = {"fixed", "leaks", "storage", "sources"};
    bool shown = false;
    for (int kind = 0; kind < 4; kind++) {
        const double in = number_at(report, "budget.%s.in", KINDS[kind]),
                     out = number_at(report, "budget.%s.out", KINDS[kind]);
        if (in + out == 0 || (kind == 3 && !shown))
            continue;
        printf("  %-10s%.9g%s in, %.9g out\n", KINDS[kind], in, unit_of(report, "rate"), out);
        shown = true;
    }
}

void print_connections(const mrcm_report *report, int well) {
    const double count = number_at(report, "wells[%d].connections", well);
    if (!isnan(count))
        printf(", with %.0f connection%s", count, count == 1 ? "" : "s");
    printf("\n");
}

void summarize_model(const mrcm_report *report) {
    const double cells = number_at(report, "cells"), active = number_at(report, "active_cells");
    printf("model       ");
    print_plain(text_at(report, "model"));
    printf(": %.0fx%.0fx%.0f, %.0f cells", number_at(report, "grid[0]"), number_at(report, "grid[1]"),
           number_at(report, "grid[2]"), cells);
    if (active < cells)
        printf(", %.0f active", active);
    printf("\n");
    summarize_axes(report);
    summarize_spacing(report);
    summarize_inactive_cells(report);
    summarize_links(report);
    summarize_cell_terms(report);
    if (number_at(report, "full_tensor") > 0)
        printf("tensor      full, with multipoint fluxes\n");
    printf("units       %s", text_at(report, "units.system"));
    if (*text_at(report, "units.length"))
        printf(": %s, %s, %s, %s, %s\n", text_at(report, "units.length"), text_at(report, "units.permeability"),
               text_at(report, "units.pressure"), text_at(report, "units.viscosity"), text_at(report, "units.rate"));
    else
        printf(" (any that are consistent)\n");
}

void summarize_flow(const mrcm_report *report) {
    static const char *const SIDES[] = {"xmin", "xmax", "ymin", "ymax", "zmin", "zmax"};
    if (!isnan(number_at(report, "time")))
        printf("steps       %d, to a time of %.9g%s; the flow is that of the last\n",
               mrcm_report_length(report, "steps"), number_at(report, "time"), unit_of(report, "time"));
    printf("flow        %.9g%s in all\n", number_at(report, "through_flow"), unit_of(report, "rate"));
    for (int side = 0; side < 6; side++) {
        const double outflow = number_at(report, "outflow.%s", SIDES[side]);
        if (outflow != 0)
            printf("  %-10s%.9g%s %s\n", SIDES[side], fabs(outflow), unit_of(report, "rate"),
                   outflow > 0 ? "out" : "in");
    }
    summarize_budget(report);
    for (int w = 0; w < mrcm_report_length(report, "wells"); w++) {
        const double rate = number_at(report, "wells[%d].rate", w);
        printf("  well ");
        print_plain(text_at(report, "wells[%d].name", w));
        printf(": %.9g%s %s", fabs(rate), unit_of(report, "rate"), rate < 0 ? "out" : "in");
        printf(", at a pressure of %.9g%s", number_at(report, "wells[%d].bhp", w), unit_of(report, "pressure"));
        print_connections(report, w);
    }
    printf("balance     in and out differ by %.1e of the flow; the worst cell by %.1e\n",
           number_at(report, "flow_imbalance"), number_at(report, "max_cell_imbalance"));
    printf("method      %s mode, %s space: %.0f leaves of up to %.0fx%.0fx%.0f, %.0f interface unknowns\n",
           text_at(report, "mode"), text_at(report, "space"), number_at(report, "leaves"), number_at(report, "leaf[0]"),
           number_at(report, "leaf[1]"), number_at(report, "leaf[2]"), number_at(report, "interface_unknowns"));
    if (strcmp(text_at(report, "mode"), "converged") == 0)
        printf("iterations  %.0f, to a residual of %.1e%s\n", number_at(report, "iterations"),
               number_at(report, "relative_residual"), number_at(report, "converged") != 0 ? "" : ": NOT CONVERGED");
    else
        printf("error       about %.2g in velocity, by estimate\n", number_at(report, "velocity_error_estimate"));
    if (!isnan(number_at(report, "velocity_error")))
        printf("compared    %.3g in velocity and %.3g in pressure, against converged mode\n",
               number_at(report, "velocity_error"), number_at(report, "pressure_error"));
}

void summarize_effort(const mrcm_report *report) {
    const double ranks = number_at(report, "ranks"), threads = number_at(report, "threads");
    printf("time        %.3g s: read %.2g, set-up %.3g, solve %.3g, write %.2g; on %.0f rank%s of %.0f "
           "thread%s\nmemory      ",
           number_at(report, "seconds.total"), number_at(report, "seconds.read"), number_at(report, "seconds.setup"),
           number_at(report, "seconds.solve"), number_at(report, "seconds.write"), ranks, ranks == 1 ? "" : "s",
           threads, threads == 1 ? "" : "s");
    print_bytes(number_at(report, "peak_memory_bytes"));
    printf(" at its peak%s\n", ranks > 1 ? ", on the largest rank" : "");
}
