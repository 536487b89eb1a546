#include "io/formats/tiff/ome.h"

#include "base/parse.h"
#include "io/field/quantities.h"

#include <expat.h>
#include <math.h>
#include <string.h>

/* The text is parsed twice: to count the images, and then to read the chosen one. */
typedef struct {
    const Request *request;
    Hyperstack *stack;
    Field *field;
    int images, chosen; /* `chosen` counts from 1, and is 0 in the first pass */
    double planes;      /* of all images */
    Extents extents;
} Parsing;

static const char *attribute(const char **attributes, const char *name, const char *otherwise) {
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return otherwise;
}

/* A failure is recorded in the context. */
static int whole_attribute(const Parsing *parsing, const char **attributes, const char *name, int least,
                           int otherwise) {
    const char *text = attribute(attributes, name, NULL);
    if (text && !parse_integer(text, least, 1 << 30, &otherwise))
        context_record(parsing->request->context, MRCM_ERROR_INPUT,
                       "%s: %s in its OME header is not a whole number from %d", parsing->request->path, name, least);
    return otherwise;
}

/* SizeC counts the samples of a colour pixel too. */
static int read_extents(const Parsing *parsing, const char **attributes, Extents *extents) {
    const char *order = attribute(attributes, "DimensionOrder", "");
    if (find_name(order, "XYZCT|XYZTC|XYCZT|XYCTZ|XYTZC|XYTCZ") < 0 || strspn(order, "XYZCT") != 5)
        return REFUSE(parsing->request->context, "%s: its OME header has no DimensionOrder such as XYZCT",
                      parsing->request->path);
    const int channels = whole_attribute(parsing, attributes, "SizeC", 1, 1) / parsing->stack->samples;
    *extents = (Extents){whole_attribute(parsing, attributes, "SizeZ", 1, 1),
                         MAX(channels, 1),
                         whole_attribute(parsing, attributes, "SizeT", 1, 1),
                         {order[2], order[3], order[4]}};
    if (parsing->request->part && parsing->stack->planes == 1) /* the other layers are the files beside it */
        extents->depth = 1;
    return parsing->request->context->status;
}

static int take_spacing(const Parsing *parsing, const char **attributes) {
    const char *units[3];
    for (int axis = 0; axis < 3; axis++) {
        double *size = &parsing->field->cell[axis];
        char name[32];
        snprintf(name, sizeof name, "PhysicalSize%c", "XYZ"[axis]);
        const char *text = attribute(attributes, name, "0");
        if (!parse_number(text, size) || !(*size >= 0 && isfinite(*size)))
            return REFUSE(parsing->request->context, "%s: %s in its OME header is not a size", parsing->request->path,
                          name);
        snprintf(name, sizeof name, "PhysicalSize%cUnit", "XYZ"[axis]);
        units[axis] = attribute(attributes, name, "um");
    }
    return field_name_lengths(parsing->request, units, parsing->field);
}

static int read_pixels(Parsing *parsing, const char **attributes) {
    Extents extents;
    TRY(read_extents(parsing, attributes, &extents));
    parsing->planes += (double)extents.depth * (double)extents.channels * (double)extents.times;
    if (++parsing->images != parsing->chosen)
        return MRCM_OK;
    parsing->extents = extents;
    TRY(hyperstack_arrange(parsing->request, extents, parsing->stack, parsing->field));
    return take_spacing(parsing, attributes);
}

/* A run of pages from IFD on holds the planes from a first one on. */
static int read_run(Parsing *parsing, const char **attributes) {
    Hyperstack *stack = parsing->stack;
    const int64_t page = whole_attribute(parsing, attributes, "IFD", 0, 0),
                  z = whole_attribute(parsing, attributes, "FirstZ", 0, 0),
                  channel = whole_attribute(parsing, attributes, "FirstC", 0, 0),
                  time = whole_attribute(parsing, attributes, "FirstT", 0, 0),
                  count = whole_attribute(parsing, attributes, "PlaneCount", 0,
                                          attribute(attributes, "IFD", NULL) ? 1 : 1 << 30);
    if (z >= parsing->extents.depth || channel >= parsing->extents.channels || time >= parsing->extents.times)
        return MRCM_OK;
    const int64_t skipped = stack->first - extents_plane(parsing->extents, z, channel, time);
    if (!stack->plane_of) {
        ALLOCATE(parsing->request->context, stack->plane_of, stack->layers);
        memset(stack->plane_of, -1, stack->layers * sizeof *stack->plane_of);
    }
    for (int64_t k = skipped < 0 ? (stack->stride - 1 - skipped) / stack->stride : 0;
         k < stack->layers && skipped + k * stack->stride < count; k++)
        stack->plane_of[k] = page + skipped + k * stack->stride;
    return MRCM_OK;
}

static void on_element(void *data, const char *name, const char **attributes) {
    Parsing *parsing = data;
    name = strchr(name, ':') ? strchr(name, ':') + 1 : name;
    if (parsing->request->context->status != MRCM_OK)
        return;
    if (strcmp(name, "Pixels") == 0)
        read_pixels(parsing, attributes);
    else if (strcmp(name, "TiffData") == 0 && parsing->chosen > 0 && parsing->images == parsing->chosen)
        read_run(parsing, attributes);
}

static int parse(const char *description, Parsing *parsing) {
    const Request *request = parsing->request;
    XML_Parser parser = XML_ParserCreate(NULL);
    if (!parser)
        return FAIL(request->context, MRCM_ERROR_MEMORY, "out of memory: expat could not start");
    XML_SetUserData(parser, parsing);
    XML_SetStartElementHandler(parser, on_element);
    if (XML_Parse(parser, description, (int)MIN(strlen(description), 1 << 30), XML_TRUE) != XML_STATUS_OK)
        context_record(request->context, MRCM_ERROR_INPUT, "%s: its OME header is not XML: %s", request->path,
                       XML_ErrorString(XML_GetErrorCode(parser)));
    XML_ParserFree(parser);
    return request->context->status;
}

int ome_arrange(const Request *request, const char *description, Hyperstack *stack, Field *field) {
    Parsing survey = {request, stack, field}, parsing = survey;
    TRY(parse(description, &survey));
    if (survey.images == 0 && request->part && stack->planes == 1)
        return MRCM_OK;
    if (survey.images == 0 || survey.planes > (double)stack->planes)
        return REFUSE(request->context,
                      "%s: it is cut short, or is one of several OME files. In Python: numpy.save('k.npy', "
                      "tifffile.imread('%s'))",
                      request->path, request->path);
    TRY(field_choose(request, CHOOSE_REALISATION, survey.images, field, &parsing.chosen));
    parsing.chosen++;
    TRY(parse(description, &parsing));
    for (int64_t k = 0; k < stack->layers && (stack->plane_of || survey.images > 1); k++)
        if (!stack->plane_of || stack->plane_of[k] < 0 || stack->plane_of[k] >= stack->planes)
            return REFUSE(request->context, "%s: its OME header gives slice %lld no page", request->path,
                          (long long)k + 1);
    return MRCM_OK;
}
