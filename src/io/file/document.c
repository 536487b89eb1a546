#include "io/file/document.h"

#include <string.h>

void document_add_bytes(Document *document, const void *bytes, size_t length) {
    void *copy = arena_take(&document->output->arena, length, 1);
    if (copy)
        document->part[document->count++] = (Part){.bytes = memcpy(copy, bytes, length), .length = length};
}

void document_add_text(Document *document, const char *text) {
    document_add_bytes(document, text, strlen(text));
}

void document_add_array(Document *document, Element element, Box whole, Box region, Rows rows) {
    document->part[document->count++] =
        (Part){NULL, box_size(whole) * rows.width * element.bytes, element, whole, region, rows};
}

int document_write(const Document *document, const char *name) {
    Output *output = document->output;
    Context *context = output->arena.context;
    const Part *const end = document->part + document->count;
    int64_t offset = 0;
    File file;
    for (const Part *part = document->part; part < end; part++)
        offset += (int64_t)part->length;
    TRY(output_reserve(output, name, offset));
    TRY(file_open(context, output->last->temporary, output->last->final, true, &file));
    offset = 0;
    for (const Part *part = document->part; part < end && context->status == MRCM_OK; offset += (int64_t)part++->length)
        if (part->rows.make)
            array_write(&file, offset, part->element, part->whole, part->region, part->rows);
        else if (context->rank == 0)
            file_write(&file, offset, part->bytes, part->length);
    return file_close(&file);
}

int document_of_bytes(Output *output, const char *name, const void *bytes, size_t length) {
    const Document document = {output, 1, {{.bytes = bytes, .length = length}}};
    return document_write(&document, name);
}
