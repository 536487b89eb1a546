#include "io/eclipse/binary/record_file.h"

#include "base/parse.h"
#include "io/file/array.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <string.h>

/* A head holds a name, a count and a type. Every block has its length in bytes before and after it. */
enum { NAME_BYTES = 8, HEAD_BYTES = 16, MARK_BYTES = 4, PIECE = 1000, LONGEST_WORD = 999 };

static int32_t big_endian(const unsigned char *bytes) {
    return (int32_t)((uint32_t)bytes[0] << 24 | (uint32_t)bytes[1] << 16 | (uint32_t)bytes[2] << 8 | bytes[3]);
}

/* A formatted file starts as in " 'FILEHEAD'  100 'INTE'". */
static bool starts_formatted(const char *start) {
    start += strspn(start, " ");
    return strlen(start) > NAME_BYTES + 1 && start[0] == '\'' && isalpha((unsigned char)start[1]) &&
           start[NAME_BYTES + 1] == '\'';
}

bool is_record_file(const char *path) {
    char start[HEAD_BYTES + 1] = "";
    Context quiet = {0};
    FILE *stream = file_check(&quiet, path, &(int64_t){0}) == MRCM_OK ? fopen(path, "rbe") : NULL;
    if (!stream)
        return false;
    const size_t count = fread(start, 1, HEAD_BYTES, stream);
    fclose(stream);
    return count >= MARK_BYTES && (big_endian((unsigned char *)start) == HEAD_BYTES || starts_formatted(start));
}

int record_file_open(Context *context, const char *path, RecordFile *file) {
    *file = (RecordFile){.context = context, .place = {path, "record", 0}};
    TRY(file_check(context, path, &file->size));
    if (!is_record_file(path))
        return REFUSE(context, "%s: it does not start as Eclipse's binary or formatted files do", path);
    file->stream = fopen(path, "rbe");
    if (!file->stream)
        return REFUSE(context, "%s: cannot open it: %s", path, strerror(errno));
    file->formatted = ungetc(getc(file->stream), file->stream) != 0;
    return file->formatted ? lexer_open(context, path, &file->lexer) : MRCM_OK;
}

void record_file_close(RecordFile *file) {
    if (file->stream)
        fclose(file->stream);
    if (file->formatted)
        lexer_close(&file->lexer);
}

bool record_is(const RecordFile *file, const char *name) {
    return strcmp(file->name, name) == 0;
}

static int refuse_cut_off(const RecordFile *file) {
    return REFUSE_RECORD(file, "the file is cut off in %s", *file->name ? file->name : "a record's head");
}

static int read_bytes(RecordFile *file, void *bytes, size_t count) {
    return fread(bytes, 1, count, file->stream) == count ? MRCM_OK : refuse_cut_off(file);
}

static int read_mark(RecordFile *file, int *length) {
    unsigned char bytes[MARK_BYTES];
    TRY(read_bytes(file, bytes, sizeof bytes));
    *length = big_endian(bytes);
    return MRCM_OK;
}

static int refuse_damage(const RecordFile *file) {
    return REFUSE_RECORD(file, "the file is damaged: a block of %s has a wrong length", file->name);
}

/* Reads, or passes if `bytes` is NULL, up to `most` values of one block. */
static int read_from_block(RecordFile *file, int64_t most, void *bytes, int *taken) {
    if (file->left_in_block == 0) {
        TRY(read_mark(file, &file->block_bytes));
        file->left_in_block = file->block_bytes / file->bytes;
        if (file->block_bytes <= 0 || file->block_bytes % file->bytes != 0 || file->left_in_block > file->left)
            return refuse_damage(file);
    }
    *taken = (int)MIN(most, file->left_in_block);
    if (bytes)
        TRY(read_bytes(file, bytes, (size_t)*taken * file->bytes));
    else if (fseeko(file->stream, (off_t)*taken * file->bytes, SEEK_CUR) != 0)
        return refuse_cut_off(file);
    file->left -= *taken;
    file->left_in_block -= *taken;
    int closing = file->block_bytes;
    if (file->left_in_block == 0)
        TRY(read_mark(file, &closing));
    return closing == file->block_bytes ? MRCM_OK : refuse_damage(file);
}

static int read_token(RecordFile *file, Token *token) {
    TRY(lexer_next(&file->lexer, false, token));
    return token->kind == END_OF_FILE ? refuse_cut_off(file) : MRCM_OK;
}

static int read_formatted_number(RecordFile *file, double *value) {
    Token token;
    char shown[64];
    TRY(read_token(file, &token));
    file->left--;
    if (token.kind == WORD && scan_number(token.start, token.end, value) == token.end)
        return MRCM_OK;
    *value = *token.start == 'T';
    if (token.end - token.start == 1 && (*token.start == 'T' || *token.start == 'F'))
        return MRCM_OK;
    return REFUSE_RECORD(file, "'%s' in %s is not a number", text_show(token.start, token.end - token.start, shown),
                         file->name);
}

static int check_wanted(const RecordFile *file, bool words, int64_t count) {
    if (words != (file->kind == 'c'))
        return REFUSE_RECORD(file, "%s must hold %s", file->name, words ? "words" : "numbers");
    return count <= file->left ? MRCM_OK
                               : REFUSE_RECORD(file, "%s has too few values: %lld", file->name, (long long)file->count);
}

int record_numbers(RecordFile *file, int64_t count, double *values) {
    TRY(check_wanted(file, false, count));
    for (int64_t done = 0; done < count;) {
        unsigned char bytes[PIECE * sizeof(double)];
        int taken = 1;
        if (file->formatted)
            TRY(read_formatted_number(file, values + done));
        else {
            TRY(read_from_block(file, MIN(count - done, PIECE), bytes, &taken));
            elements_decode((Element){file->kind, file->bytes, true, 0}, bytes, taken, 1, values + done, 1);
        }
        done += taken;
    }
    return MRCM_OK;
}

int record_word(RecordFile *file, char word[LONGEST_NAME]) {
    char bytes[LONGEST_WORD];
    Token token = {QUOTED, bytes, bytes + file->bytes, 0};
    TRY(check_wanted(file, true, 1));
    TRY(file->formatted ? read_token(file, &token) : read_from_block(file, 1, bytes, &(int){0}));
    file->left -= file->formatted;
    token_name(&token, word);
    return MRCM_OK;
}

int record_fill(RecordFile *file, Filler *filler) {
    while (file->left > 0) {
        double values[PIECE];
        const int count = (int)MIN(file->left, PIECE);
        TRY(record_numbers(file, count, values));
        for (int i = 0; i < count; i++)
            filler_put(filler, values[i]);
    }
    return MRCM_OK;
}

int record_header(RecordFile *file, int count, int *values) {
    for (int i = 0; i < count; i++) {
        double value = 0;
        if (file->left > 0)
            TRY(record_numbers(file, 1, &value));
        if (!(fabs(value) <= 0x1p31 && value == floor(value)))
            return REFUSE_RECORD(file, "value %d of %s is not a whole number", i + 1, file->name);
        values[i] = (int)MIN(value, INT32_MAX);
    }
    return MRCM_OK;
}

/* Words of other lengths than CHAR's have types such as C020. */
static int set_type(RecordFile *file, const char *type, double count) {
    static const struct {
        const char *type;
        char kind;
        int bytes;
    } TYPES[] = {{"INTE", 'i', 4}, {"LOGI", 'i', 4}, {"REAL", 'f', 4},
                 {"DOUB", 'f', 8}, {"CHAR", 'c', 8}, {"MESS", 'c', 8}};
    file->kind = 'c';
    file->bytes = 0;
    if (*type == 'C')
        parse_integer(type + 1, 1, LONGEST_WORD, &file->bytes);
    for (int t = 0; t < LENGTH(TYPES); t++)
        if (strcmp(type, TYPES[t].type) == 0) {
            file->kind = TYPES[t].kind;
            file->bytes = TYPES[t].bytes;
        }
    if (file->bytes <= 0 || !*file->name || !(count >= 0 && count == floor(count)))
        return REFUSE_RECORD(file, "the file is damaged: '%s' has the type '%s' and %g values", file->name, type,
                             count);
    if (count * (file->formatted ? 2 : file->bytes) > (double)file->size)
        return refuse_cut_off(file);
    file->count = file->left = (int64_t)count;
    return MRCM_OK;
}

static int read_binary_head(RecordFile *file) {
    unsigned char bytes[HEAD_BYTES + 2 * MARK_BYTES];
    char type[LONGEST_NAME];
    if (ungetc(getc(file->stream), file->stream) == EOF)
        return MRCM_OK;
    TRY(read_bytes(file, bytes, sizeof bytes));
    if (big_endian(bytes) != HEAD_BYTES || big_endian(bytes + MARK_BYTES + HEAD_BYTES) != HEAD_BYTES)
        return REFUSE_RECORD(file, "the file is damaged: no record starts here");
    const char *head = (const char *)bytes + MARK_BYTES;
    token_name(&(Token){QUOTED, head, head + NAME_BYTES, 0}, file->name);
    token_name(&(Token){QUOTED, head + NAME_BYTES + 4, head + HEAD_BYTES, 0}, type);
    return set_type(file, type, big_endian(bytes + MARK_BYTES + NAME_BYTES));
}

static int read_formatted_head(RecordFile *file) {
    Token token;
    char type[LONGEST_NAME];
    double count = 0;
    TRY(lexer_next(&file->lexer, false, &token));
    if (token.kind == END_OF_FILE)
        return MRCM_OK;
    if (token.kind != QUOTED)
        return REFUSE_RECORD(file, "the file is damaged: no record starts on line %lld", (long long)token.line);
    token_name(&token, file->name);
    TRY(read_formatted_number(file, &count));
    TRY(read_token(file, &token));
    token_name(&token, type);
    return set_type(file, type, count);
}

int record_next(RecordFile *file) {
    for (Token token; file->formatted && file->left > 0; file->left--)
        TRY(read_token(file, &token));
    while (file->left > 0)
        TRY(read_from_block(file, file->left, NULL, &(int){0}));
    file->name[0] = '\0';
    file->place.number++;
    return file->formatted ? read_formatted_head(file) : read_binary_head(file);
}
