#include "io/formats/image/pixels.h"

#include <math.h>

enum { RUN = 512 };

int pixels_choose(const Request *request, int samples, bool is_colour, bool has_alpha, Pixels *pixels, Field *field) {
    const int bands = samples - has_alpha;
    const bool may_choose = !field->offered[CHOOSE_CHANNEL];
    *pixels = (Pixels){0, 0, has_alpha ? bands : -1};
    if (has_alpha)
        TRY(field_track_missing(request, field));
    if (is_colour && bands == 3 && !(may_choose && request->chosen[CHOOSE_CHANNEL])) {
        pixels->copies = 2;
        return MRCM_OK;
    }
    if (bands > 1 && !may_choose)
        return REFUSE(request->context, "%s: each of its channels has %d samples a pixel: save the one that is needed",
                      request->path, bands);
    return field_choose(request, CHOOSE_CHANNEL, bands, field, &pixels->value);
}

bool pixels_need(const Pixels *pixels, int sample) {
    return sample == pixels->alpha ||
           (pixels->value >= 0 && sample >= pixels->value && sample <= pixels->value + pixels->copies);
}

/* From the highest bit of each byte. */
static unsigned unpack(const unsigned char *bytes, int64_t first_bit, int bits) {
    const int64_t last_bit = first_bit + bits - 1;
    unsigned joined = 0;
    for (int64_t byte = first_bit / 8; byte <= last_bit / 8; byte++)
        joined = joined << 8 | bytes[byte];
    return joined >> (7 - last_bit % 8) & ((1U << bits) - 1);
}

static void decode(Samples samples, int from, int count, double *values) {
    const int64_t first = samples.first + from * samples.step;
    if (samples.bits % 8 == 0) {
        elements_decode(samples.element, samples.bytes + first * samples.element.bytes, count, samples.step, values, 1);
        return;
    }
    for (int64_t i = 0, bit = first * samples.bits; i < count; i++, bit += samples.step * samples.bits)
        values[i] = unpack(samples.bytes, bit, samples.bits);
}

int pixels_take(const Request *request, const Pixels *pixels, int sample, Samples samples, const int at[3], int count,
                Field *field) {
    const int64_t cell = box_index(field->block, at);
    double *values = field->values[0] + cell, run[RUN];
    if (sample == pixels->value) {
        decode(samples, 0, count, values);
        return MRCM_OK;
    }
    for (int i = 0; i < count; i++) {
        if (i % RUN == 0)
            decode(samples, i, MIN(RUN, count - i), run);
        const double found = run[i % RUN];
        if (sample == pixels->alpha)
            field->missing[cell + i] |= found == 0;
        else if (found != values[i] && !(isnan(found) && isnan(values[i])))
            return REFUSE(request->context,
                          "%s: it is in colour, as in pixel %d of row %d: save it in grey levels, or choose red, green "
                          "or blue with --channel 1, 2 or 3",
                          request->path, at[0] + i + 1, at[1] + 1);
    }
    return MRCM_OK;
}

void pixels_take_aspect(double x_density, double y_density, Field *field) {
    const double aspect = x_density / y_density;
    if (!(x_density > 0 && aspect > 0 && isfinite(aspect)) || fabs(aspect - 1) < 1e-3)
        return;
    field->cell[0] = 1;
    field->cell[1] = aspect;
}
