#include "base/allowance.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static FILE *open_in(const char *folder, const char *name) {
    char path[PATH_MAX];
    return snprintf(path, sizeof path, "%s/%s", folder, name) < PATH_MAX ? fopen(path, "re") : NULL;
}

/* Up to two positive numbers after `label` on a line of a file. Anything else, such as "max" or -1, is infinite. */
static void read_numbers(const char *folder, const char *name, const char *label, double numbers[2]) {
    FILE *file = open_in(folder, name);
    char line[256];
    numbers[0] = numbers[1] = INFINITY;
    while (file && fgets(line, sizeof line, file)) {
        char *next = line + strlen(label);
        if (strncmp(line, label, strlen(label)) != 0)
            continue;
        for (int n = 0; n < 2; n++) {
            const long long value = strtoll(next, &next, 10);
            numbers[n] = value > 0 ? (double)value : INFINITY;
        }
        break;
    }
    if (file)
        fclose(file);
}

static double read_number(const char *folder, const char *name, const char *label) {
    double numbers[2];
    read_numbers(folder, name, label, numbers);
    return numbers[0];
}

static void limit_cores(double quota, double period, Allowance *allowance) {
    if (isfinite(quota) && isfinite(period))
        allowance->cores = fmin(allowance->cores, quota / period);
}

/* A group has the files of one version only. */
static void apply_group(const char *folder, Allowance *allowance) {
    double quota[2];
    allowance->memory = fmin(allowance->memory, read_number(folder, "memory.max", ""));
    allowance->memory = fmin(allowance->memory, read_number(folder, "memory.limit_in_bytes", ""));
    read_numbers(folder, "cpu.max", "", quota);
    limit_cores(quota[0], quota[1], allowance);
    limit_cores(read_number(folder, "cpu.cfs_quota_us", ""), read_number(folder, "cpu.cfs_period_us", ""), allowance);
}

/* Whether a list with commas has the word. */
static bool lists(const char *list, const char *word) {
    for (const size_t length = strlen(word); list; list = strchr(list, ',') ? strchr(list, ',') + 1 : NULL)
        if (strncmp(list, word, length) == 0 && (list[length] == ',' || list[length] == '\0'))
            return true;
    return false;
}

/* A mount shows its hierarchy from the group `top` down. A container may see nothing but its own group there. */
static void apply_path(const char *root, const char *mount, const char *top, const char *group, Allowance *allowance) {
    const size_t skipped = strcmp(top, "/") == 0 ? 0 : strlen(top), shortest = strlen(root) + strlen(mount);
    const bool is_below = strncmp(group, top, skipped) == 0 && group[skipped] == '/' && !strstr(group, "/..");
    char folder[PATH_MAX];
    if (snprintf(folder, sizeof folder, "%s%s%s/", root, mount, is_below ? group + skipped : "") >= PATH_MAX)
        return;
    for (char *end = strrchr(folder, '/'); end && (size_t)(end - folder) >= shortest; end = strrchr(folder, '/')) {
        *end = '\0';
        apply_group(folder, allowance);
    }
}

/* A line of mountinfo reads "id parent device top mount options ... - type source options". `controller` is "" for
 * version 2. */
static void apply_mounts(const char *root, const char *controller, const char *group, Allowance *allowance) {
    FILE *file = open_in(root, "proc/self/mountinfo");
    char line[PATH_MAX], top[1024], mount[1024], type[16], options[256];
    while (file && fgets(line, sizeof line, file)) {
        const char *tail = strstr(line, " - cgroup");
        if (tail && sscanf(line, "%*s %*s %*s %1023s %1023s", top, mount) == 2 &&
            sscanf(tail, " - %15s %*s %255s", type, options) == 2 &&
            (*controller ? strcmp(type, "cgroup") == 0 && lists(options, controller) : strcmp(type, "cgroup2") == 0))
            apply_path(root, mount, top, group, allowance);
    }
    if (file)
        fclose(file);
}

/* Each line reads "id:controllers:group". */
Allowance allowance_of_cgroups(const char *root) {
    static const char *const CONTROLLERS[] = {"", "memory", "cpu"};
    Allowance allowance = {INFINITY, INFINITY};
    FILE *file = open_in(root, "proc/self/cgroup");
    char line[PATH_MAX];
    while (file && fgets(line, sizeof line, file)) {
        char *controllers = strchr(line, ':'), *group = controllers ? strchr(++controllers, ':') : NULL;
        if (!group)
            continue;
        *group++ = '\0';
        group[strcspn(group, "\n")] = '\0';
        for (int c = 0; c < 3; c++)
            if (lists(controllers, CONTROLLERS[c]))
                apply_mounts(root, CONTROLLERS[c], group, &allowance);
    }
    if (file)
        fclose(file);
    return allowance;
}

/* Rounded down: a thread that is throttled keeps the others waiting. */
int allowance_threads(Allowance allowance, int sharers) {
    return (int)fmin(fmax(allowance.cores / sharers, 1), INT_MAX);
}

double memory_peak(void) {
    const double kibibytes = read_number("/proc/self", "status", "VmHWM:");
    return isfinite(kibibytes) ? 1024 * kibibytes : 0;
}

double memory_of_node(void) {
    return fmin((double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE), allowance_of_cgroups("").memory);
}
