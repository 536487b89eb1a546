#include "base/parse.h"

#include <endian.h>
#include <locale.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LONGEST_NUMBER = 400, LARGEST_COUNT = 1 << 30 };

static inline bool is_digit(const char *at, const char *end) {
    return at < end && (unsigned)(*at - '0') < 10;
}

/* The number that eight bytes of 0 to 9 spell, with the leading digit in the lowest byte. */
static inline uint64_t join_digits(uint64_t bytes) {
    bytes = (10 * bytes + (bytes >> 8)) & 0x00ff00ff00ff00ff;
    bytes = (100 * bytes + (bytes >> 16)) & 0x0000ffff0000ffff;
    return (10000 * bytes + (bytes >> 32)) & 0xffffffff;
}

/* Appends a run of digits, modulo 2^64. Seven are looked at together, because runs vary in length, and a branch
 * for each digit would be mispredicted. */
static inline const char *scan_digits(const char *at, const char *end, uint64_t *digits) {
    static const uint64_t EACH_BYTE = 0x0101010101010101, TENS[] = {1, 10, 100, 1000, 10000, 100000, 1000000, 10000000};
    while (end - at >= 8) {
        uint64_t bytes = 0;
        memcpy(&bytes, at, sizeof bytes);
        bytes = le64toh(bytes) ^ '0' * EACH_BYTE;
        const uint64_t others = (bytes | (bytes + (0x80 - 10) * EACH_BYTE)) & 0x80 * EACH_BYTE;
        const int count = __builtin_ctzll(others | (uint64_t)1 << 63) / 8;
        *digits = *digits * TENS[count] + join_digits(bytes << 8 << 8 * (7 - count));
        at += count;
        if (count < 7)
            return at;
    }
    for (; is_digit(at, end); at++)
        *digits = 10 * *digits + (uint64_t)(*at - '0');
    return at;
}

/* For the rare number that one floating-point operation cannot round correctly. */
static bool convert_slowly(const char *text, const char *end, double *value) {
    char copy[LONGEST_NUMBER + 1];
    const ptrdiff_t length = end - text;
    if (length > LONGEST_NUMBER)
        return false;
    for (ptrdiff_t i = 0; i < length; i++)
        copy[i] = (char)((text[i] | 0x20) == 'd' ? 'e' : text[i]);
    copy[length] = '\0';
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    *value = strtod_l(copy, NULL, plain);
    freelocale(plain);
    return true;
}

/* digits * 10^power, where that takes one exact operation in double or in x87 extended precision. */
static inline bool convert_quickly(uint64_t digits, int power, double *value) {
    static const double TENS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                  1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (digits >> 53 == 0 && power >= -22 && power <= 22) {
        *value = power < 0 ? (double)digits / TENS[-power] : (double)digits * TENS[power];
        return true;
    }
#if defined(__x86_64__)
    if (abs(power) <= 27) {
        const long double scale = (long double)TENS[abs(power) / 2] * TENS[abs(power) - abs(power) / 2];
        const long double wide = power < 0 ? digits / scale : digits * scale;
        uint64_t bits = 0;
        memcpy(&bits, &wide, sizeof bits);
        *value = (double)wide;
        return (bits & 0x7ff) != 0x400; /* rounding twice is safe except half way between two doubles */
    }
#endif
    return false;
}

static inline const char *scan_exponent(const char *at, const char *end, int *power) {
    if (at == end || ((*at | 0x20) != 'e' && (*at | 0x20) != 'd'))
        return at;
    const char *next = at + 1;
    const bool negative = next < end && *next == '-';
    next += next < end && (*next == '-' || *next == '+');
    if (!is_digit(next, end))
        return at;
    int exponent = 0;
    for (; is_digit(next, end); next++)
        exponent = MIN(10 * exponent + (*next - '0'), 100000);
    *power += negative ? -exponent : exponent;
    return next;
}

const char *scan_number(const char *text, const char *end, double *value) {
    const bool negative = text < end && *text == '-';
    uint64_t digits = 0;
    const char *first = text + (negative || (text < end && *text == '+')), *point = scan_digits(first, end, &digits);
    const char *at = point < end && *point == '.' ? scan_digits(point + 1, end, &digits) : point;
    const ptrdiff_t decimals = at - point - (at > point);
    ptrdiff_t count = point - first + decimals;
    if (count == 0 || count > LONGEST_NUMBER)
        return NULL;
    for (const char *zero = first; count > 19 && (*zero == '0' || *zero == '.'); zero++)
        count -= *zero == '0';
    int power = -(int)decimals;
    at = scan_exponent(at, end, &power);
    if (count > 19 || !convert_quickly(digits, power, value))
        return convert_slowly(text, at, value) ? at : NULL;
    if (negative)
        *value = -*value;
    return at;
}

bool parse_number(const char *text, double *value) {
    const char *end = text + strlen(text), *word = text + (*text == '-' || *text == '+');
    if (strcasecmp(word, "inf") == 0 || strcasecmp(word, "infinity") == 0)
        *value = *text == '-' ? -INFINITY : INFINITY;
    else if (strcasecmp(word, "nan") == 0)
        *value = NAN;
    else
        return scan_number(text, end, value) == end;
    return true;
}

static bool is_whole(double number, int least, int most) {
    return number >= least && number <= most && number == floor(number);
}

bool parse_integer(const char *text, int least, int most, int *value) {
    double number = 0;
    if (!parse_number(text, &number) || !is_whole(number, least, most))
        return false;
    *value = (int)number;
    return true;
}

int parse_list(const char *text, const char *separators, int most, double *values) {
    const char *end = text + strlen(text);
    for (int count = 0; count < most; count++) {
        text = scan_number(text + strspn(text, " "), end, &values[count]);
        if (text == end)
            return count + 1;
        if (!text || !strchr(separators, *text++))
            break;
    }
    return 0;
}

int parse_counts(Context *context, const char *text, int counts[3]) {
    double values[3] = {1, 1, 1};
    bool valid = parse_list(text, "xX,", 3, values) >= 2;
    for (int axis = 0; axis < 3; axis++)
        valid = valid && is_whole(values[axis], 1, LARGEST_COUNT);
    if (!valid)
        return REFUSE(context, "'%s' is not two or three positive counts, such as 60x220x85", text);
    for (int axis = 0; axis < 3; axis++)
        counts[axis] = (int)values[axis];
    return MRCM_OK;
}

int find_name(const char *text, const char *names) {
    int place = 0;
    for (const char *name = names; *name; place++) {
        const size_t length = strcspn(name, "|");
        if (strlen(text) == length && strncasecmp(text, name, length) == 0)
            return place;
        name += length + (name[length] == '|');
    }
    return -1;
}

int parse_choice(Context *context, const char *text, const char *names, int *choice) {
    const int place = find_name(text, names);
    if (place < 0)
        return REFUSE(context, "'%s' is not one of %s", text, names);
    *choice = place;
    return MRCM_OK;
}

int parse_text(Arena *arena, const char *text, const char **kept) {
    if (!*text)
        return REFUSE(arena->context, "its value is empty");
    *kept = arena_copy_text(arena, text);
    return *kept ? MRCM_OK : MRCM_ERROR_MEMORY;
}

int print_text(char *text, size_t size, const char *format, ...) {
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0), before = uselocale(plain);
    va_list arguments;
    va_start(arguments, format);
    const int length = vsnprintf(text, size, format, arguments);
    va_end(arguments);
    uselocale(before);
    freelocale(plain);
    return length;
}

void print_number(char text[32], double value) {
    double back = 0;
    for (int digits = 15; digits <= 17; digits++) {
        print_text(text, 32, "%.*g", digits, value);
        if (parse_number(text, &back) && back == value)
            return;
    }
}
