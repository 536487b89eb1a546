#include "cli/run.h"

#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int refuse(Run *run, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(run->error, sizeof run->error, format, arguments);
    va_end(arguments);
    return MRCM_ERROR_INPUT;
}

bool speaks(const Run *run) {
    return mrcm_context_rank(run->context) == 0;
}

const char *value_of(const Run *run, const char *name, const char *otherwise) {
    for (int s = 0; s < run->settings; s++)
        if (strcmp(run->setting[s].option->name, name) == 0)
            otherwise = run->setting[s].value;
    return otherwise;
}

int count_of(Run *run, const char *name, int otherwise, int *count) {
    const char *text = value_of(run, name, NULL);
    char *end = NULL;
    const long value = text ? strtol(text, &end, 10) : otherwise;
    if (text && (*end || value < 1 || value > INT_MAX))
        return refuse(run, "%s: '%s' is not a positive whole number", name, text);
    *count = (int)value;
    return MRCM_OK;
}
