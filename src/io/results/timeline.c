/* The timeline in the Trace Event format: a process for each rank, and times in microseconds. */
#include "base/timeline.h"

#include "base/parse.h"
#include "base/text.h"
#include "io/file/binary.h"
#include "io/file/output.h"

static void list_events(const Context *context, Text *json) {
    const Timeline *timeline = context->timeline;
    TEXT_PRINT(json, "%s{\"ph\":\"M\",\"name\":\"process_name\",\"pid\":%d,\"args\":{\"name\":\"rank %d\"}}",
               context->rank ? ",\n" : "{\"traceEvents\":[\n", context->rank, context->rank);
    for (size_t s = 0; s < timeline->count; s++) {
        const Span *span = &timeline->spans[s];
        TEXT_PRINT(json, ",\n{\"ph\":\"X\",\"name\":\"%s\",\"pid\":%d,\"tid\":%d,\"ts\":%.3f,\"dur\":%.3f", span->name,
                   context->rank, span->thread, 1e6 * span->start, 1e6 * (span->end - span->start));
        if (span->bytes > 0)
            TEXT_PRINT(json, ",\"args\":{\"bytes\":%.0f}", span->bytes);
        text_add(json, "}");
    }
    if (context->rank + 1 == context->ranks)
        text_add(json, "\n]}\n");
}

static int write_events(Output *output, const char *path, const Text *json) {
    Context *context = json->context;
    const int64_t offset = comm_sum_before(context, (int64_t)json->length);
    File file;
    TRY(output_reserve(output, path, (int64_t)comm_sum_one(context, (double)json->length)));
    TRY(file_open(context, output->last->temporary, path, true, &file));
    file_write(&file, offset, json->data, json->length);
    return file_close(&file);
}

int mrcm_context_write_timeline(mrcm_context *context, const char *path) {
    Text json = {.context = context_enter(context)};
    Output output;
    if (!context->timeline)
        return REFUSE(context, "no timeline has been started");
    TRY(output_begin(context, NULL, &output));
    list_events(context, &json);
    const int status = write_events(&output, path, &json);
    text_release(&json);
    return output_end(&output, status);
}
