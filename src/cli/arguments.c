#include "cli/arguments.h"

#include "cli/commands/commands.h"
#include "cli/help.h"
#include "cli/options.h"

#include <string.h>

/* Levenshtein's distance, for names of up to 31 characters. */
static int distance(const char *typed, const char *name) {
    int row[32], length = (int)strlen(name);
    for (int j = 0; j < 32; j++)
        row[j] = j;
    for (; *typed && *typed != '='; typed++)
        for (int j = 1, diagonal = row[0]++; j <= length; j++) {
            const int replaced = diagonal + (*typed != name[j - 1]),
                      shifted = 1 + (row[j] < row[j - 1] ? row[j] : row[j - 1]);
            diagonal = row[j];
            row[j] = replaced < shifted ? replaced : shifted;
        }
    return row[length];
}

static bool accepts(const Command *command, const Option *option) {
    return option->group & (command->groups | ALWAYS);
}

static int find_option(Run *run, const char *word, const Option **found) {
    const char *typed = word + strspn(word, "-");
    const Option *nearest = NULL;
    int least = 3;
    for (const Option *option = OPTIONS; option->name; option++) {
        const int apart = distance(typed, option->name),
                  score = strncmp(typed, option->name, 3) == 0 && apart > 2 ? 2 : apart;
        if (apart == 0 && typed == word + 2) {
            *found = option;
            return accepts(run->command, option)
                       ? MRCM_OK
                       : refuse(run, "--%s is not an option of 'mrcm %s'", option->name, run->command->name);
        }
        if (score < least && accepts(run->command, option))
            nearest = option, least = score;
    }
    if (nearest)
        return refuse(run, "there is no option %.*s; did you mean --%s?", (int)strcspn(word, "="), word, nearest->name);
    return refuse(run, "there is no option %.*s; 'mrcm %s --help' lists them", (int)strcspn(word, "="), word,
                  run->command->name);
}

static int read_option(Run *run, char ***next) {
    const char *word = *(*next)++, *equals = strchr(word, '=');
    const Option *option = NULL;
    if (find_option(run, word, &option) != MRCM_OK || !option)
        return MRCM_ERROR_INPUT;
    if (!option->argument && equals)
        return refuse(run, "--%s takes no value", option->name);
    if (option->argument && !equals && (!**next || strncmp(**next, "--", 2) == 0))
        return refuse(run, "--%s needs a value, such as --%s %s", option->name, option->name, option->argument);
    run->setting[run->settings++] = (Setting){option, !option->argument ? "yes" : equals ? equals + 1 : *(*next)++};
    return MRCM_OK;
}

static int find_command(Run *run, const char *word) {
    for (const Command *const *command = COMMANDS; *command; command++)
        if (strcmp(word, (*command)->name) == 0)
            run->command = *command;
    for (const Command *const *command = COMMANDS; *command && !run->command; command++)
        if (distance(word, (*command)->name) <= 2)
            return refuse(run, "there is no command '%s'; did you mean '%s'?", word, (*command)->name);
    return run->command ? MRCM_OK : refuse(run, "there is no command '%s'; 'mrcm --help' lists them", word);
}

static bool asks_for_help(const char *word) {
    return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0;
}

static int only_print(Run *run, bool version) {
    if (version)
        TRY(mrcm_context_describe_build(run->context, &run->report));
    if (speaks(run) && version)
        print_version(run->report);
    if (speaks(run) && !version)
        print_help(run->command);
    run->command = NULL;
    return MRCM_OK;
}

int parse_arguments(int count, char **arguments, Run *run) {
    if (count < 2)
        return refuse(run, "a command is needed, as in 'mrcm solve lognormal'; 'mrcm --help' lists them");
    if (asks_for_help(arguments[1]) || strcmp(arguments[1], "help") == 0 || strcmp(arguments[1], "--version") == 0)
        return only_print(run, strcmp(arguments[1], "--version") == 0);
    TRY(find_command(run, arguments[1]));
    for (int a = 2; a < count; a++)
        if (asks_for_help(arguments[a]))
            return only_print(run, false);
    for (char **next = arguments + 2; *next;) {
        if (**next == '-' && !strchr("0123456789.", (*next)[1]))
            TRY(read_option(run, &next));
        else if (run->source || !run->command->takes_model)
            return refuse(run, "'%s' is one argument too many; an option starts with --", *next);
        else
            run->source = *next++;
    }
    if (run->command->takes_model && !run->source)
        return refuse(run, "'mrcm %s' needs a model: a file, a number, or lognormal", run->command->name);
    return MRCM_OK;
}
