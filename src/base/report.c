#include "base/report.h"

#include "base/parse.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 256 };

typedef enum { OBJECT, LIST, NUMBER, FLAG, STRING } Kind;

typedef struct Entry {
    Kind kind;
    const char *name, *text;
    double number;
    struct Entry *first, *last, *next;
} Entry;

struct mrcm_report {
    Arena arena;
    Entry root;
    Text json;
};

int report_create(Context *context, Report **report) {
    TRY(take_agreed(context, sizeof **report, report));
    (*report)->arena.context = (*report)->json.context = context;
    return MRCM_OK;
}

void mrcm_report_destroy(mrcm_report *report) {
    if (!report)
        return;
    arena_release(&report->arena);
    text_release(&report->json);
    memory_release(report);
}

int report_finish(Report **report, int status) {
    status = agree_on((*report)->arena.context, status);
    if (status == MRCM_OK)
        return MRCM_OK;
    mrcm_report_destroy(*report);
    *report = NULL;
    return status;
}

/* Where the member of that name is, or would be added. A long list is mostly used at its end. */
static Entry **find_member(Entry *entry, const char *name) {
    Entry **link = &entry->first;
    if (entry->last && strcmp(entry->last->name, name) == 0)
        return &entry->last;
    if (entry->last && entry->kind == LIST && strtol(name, NULL, 10) == strtol(entry->last->name, NULL, 10) + 1)
        return &entry->last->next;
    while (*link && strcmp((*link)->name, name) != 0)
        link = &(*link)->next;
    return link;
}

/* The entry at `path`. With an arena, missing entries are made; a list grows in the order of use. */
static Entry *find(Entry *entry, const char *path, Arena *arena) {
    while (*path && entry) {
        char name[LONGEST_PATH];
        const bool indexed = *path == '[';
        path += indexed || *path == '.';
        const size_t length = strcspn(path, indexed ? "]" : ".[");
        snprintf(name, sizeof name, "%.*s", (int)length, path);
        path += length + (indexed && path[length] == ']');
        Entry **link = find_member(entry, name);
        if (!*link && arena) {
            const char *copy = arena_copy_text(arena, name);
            *link = copy ? arena_take(arena, 1, sizeof **link) : NULL;
            if (*link) {
                (*link)->name = copy;
                entry->last = *link;
            }
            entry->kind = indexed ? LIST : OBJECT;
        }
        entry = *link;
    }
    return entry;
}

static void put(Report *report, const char *path, Kind kind, double number, const char *text) {
    const char *copy = text ? arena_copy_text(&report->arena, text) : "";
    Entry *entry = copy ? find(&report->root, path, &report->arena) : NULL;
    if (!entry)
        return;
    entry->kind = kind;
    entry->number = number;
    entry->text = copy;
}

static void copy_members(Report *report, const Entry *entry, const char *path) {
    for (const Entry *member = entry->first; member; member = member->next) {
        char inner[LONGEST_PATH];
        snprintf(inner, sizeof inner, entry->kind == LIST ? "%s[%s]" : "%s.%s", path, member->name);
        put(report, inner, member->kind, member->number, member->text);
        copy_members(report, member, inner);
    }
}

void report_merge(Report *report, const Report *other) {
    copy_members(report, &other->root, "");
}

#define FORMAT_INTO(buffer, format)                                                                                    \
    do {                                                                                                               \
        va_list arguments;                                                                                             \
        va_start(arguments, format);                                                                                   \
        vsnprintf(buffer, sizeof(buffer), format, arguments);                                                          \
        va_end(arguments);                                                                                             \
    } while (0)

void report_number(Report *report, double value, const char *path, ...) {
    char full[LONGEST_PATH];
    FORMAT_INTO(full, path);
    put(report, full, NUMBER, value, NULL);
}

void report_text(Report *report, const char *value, const char *path, ...) {
    char full[LONGEST_PATH];
    FORMAT_INTO(full, path);
    put(report, full, STRING, NAN, value);
}

void report_flag(Report *report, bool value, const char *path, ...) {
    char full[LONGEST_PATH];
    FORMAT_INTO(full, path);
    put(report, full, FLAG, value, NULL);
}

void report_list(Report *report, const char *path) {
    put(report, path, LIST, NAN, NULL);
}

void report_empty(Report *report, const char *path) {
    Entry *entry = find(&report->root, path, NULL);
    if (entry)
        entry->first = entry->last = NULL;
}

void report_triple(Report *report, const int values[3], const char *path) {
    for (int axis = 0; axis < 3; axis++)
        report_number(report, values[axis], "%s[%d]", path, axis);
}

void report_note(Report *report, const char *format, ...) {
    char note[MESSAGE_SIZE];
    if (!report)
        return;
    FORMAT_INTO(note, format);
    report_text(report, note, "notes[%d]", mrcm_report_length(report, "notes"));
}

int mrcm_report_set_number(mrcm_report *report, const char *key, double value) {
    Context *context = context_enter(report->arena.context);
    put(report, key, NUMBER, value, NULL);
    return agree(context);
}

double mrcm_report_number(const mrcm_report *report, const char *key) {
    const Entry *entry = find((Entry *)&report->root, key, NULL);
    return entry && (entry->kind == NUMBER || entry->kind == FLAG) ? entry->number : NAN;
}

const char *mrcm_report_text(const mrcm_report *report, const char *key) {
    const Entry *entry = find((Entry *)&report->root, key, NULL);
    return entry && entry->kind == STRING ? entry->text : NULL;
}

int mrcm_report_length(const mrcm_report *report, const char *key) {
    const Entry *entry = find((Entry *)&report->root, key, NULL);
    int length = 0;
    for (const Entry *item = entry ? entry->first : NULL; item; item = item->next)
        length++;
    return length;
}

static void write_entry(Text *json, const Entry *entry, int depth);

/* Lists of numbers stay on one line. */
static void write_members(Text *json, const Entry *entry, int depth) {
    const bool one_line = !entry->first || (entry->kind == LIST && entry->first->kind == NUMBER);
    text_add(json, entry->kind == LIST ? "[" : "{");
    for (const Entry *member = entry->first; member; member = member->next) {
        if (!one_line)
            TEXT_PRINT(json, "\n%*s", 2 * depth + 2, "");
        if (entry->kind == OBJECT) {
            text_add_json(json, member->name);
            text_add(json, ": ");
        }
        write_entry(json, member, depth + 1);
        if (member->next)
            text_add(json, one_line ? ", " : ",");
    }
    if (!one_line)
        TEXT_PRINT(json, "\n%*s", 2 * depth, "");
    text_add(json, entry->kind == LIST ? "]" : "}");
}

static void write_entry(Text *json, const Entry *entry, int depth) {
    char number[32] = "null";
    if (entry->kind == NUMBER) {
        if (isfinite(entry->number))
            print_number(number, entry->number);
        text_add(json, number);
    } else if (entry->kind == FLAG)
        text_add(json, entry->number != 0 ? "true" : "false");
    else if (entry->kind == STRING)
        text_add_json(json, entry->text);
    else
        write_members(json, entry, depth);
}

const char *mrcm_report_json(mrcm_report *report) {
    text_release(&report->json);
    write_entry(&report->json, &report->root, 0);
    text_add(&report->json, "\n");
    return report->json.failed ? NULL : report->json.data;
}
