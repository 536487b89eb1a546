#include "io/results/vtk_wells.h"

#include "base/parse.h"
#include "io/results/well_paths.h"

typedef enum { POINT, WELL, NAME, VERTEX, VERTEX_END, LINE, LINE_END } Entry;

/* A connection, with the numbers of its well's first point and of the lines before its own. */
typedef struct {
    int well, connection;
    long long first_point, lines;
} Place;

/* A string is the codes of its bytes, and a zero. Only a well's head has its name, so that labels show it once. */
static void add_name(Text *xml, const char *name) {
    for (; *name; name++)
        TEXT_PRINT(xml, "%d ", (signed char)*name);
    text_add(xml, "0\n");
}

static void add_entry(Text *xml, const Model *model, const WellPath *path, Entry entry, Place place) {
    const int c = place.connection;
    const long long point = place.first_point + c;
    if (entry == POINT)
        TEXT_PRINT(xml, "%.17g %.17g %.17g\n", path->centre[c][0], path->centre[c][1], path->centre[c][2]);
    else if (entry == NAME)
        add_name(xml, c == path->head ? model->well[place.well].name : "");
    else if (entry < LINE)
        TEXT_PRINT(xml, "%lld\n", entry == WELL ? place.well : point + (entry == VERTEX_END));
    else if (c != path->head && entry == LINE)
        TEXT_PRINT(xml, "%lld %lld\n", place.first_point + path->parent[c], point);
    else if (c != path->head)
        TEXT_PRINT(xml, "%lld\n", 2 * place.lines + 2);
}

static void add_array(Text *xml, const Model *model, const WellPath *paths, Entry entry, const char *name) {
    const char *element = entry == NAME ? "Array" : "DataArray";
    const char *type = entry == NAME ? "String" : entry == POINT ? "Float64" : "Int64";
    Place place = {0};
    TEXT_PRINT(xml, "<%s Name=\"%s\" type=\"%s\" NumberOfComponents=\"%d\" format=\"ascii\">\n", element, name, type,
               entry == POINT ? 3 : 1);
    for (; place.well < model->wells; place.first_point += model->well[place.well++].connections)
        for (place.connection = 0; place.connection < model->well[place.well].connections; place.connection++) {
            add_entry(xml, model, &paths[place.well], entry, place);
            place.lines += place.connection != paths[place.well].head;
        }
    TEXT_PRINT(xml, "</%s>\n", element);
}

static void add_piece(Text *xml, const Model *model, const WellPath *paths) {
    long long points = 0;
    for (int w = 0; w < model->wells; w++)
        points += model->well[w].connections;
    TEXT_PRINT(xml,
               "<?xml version=\"1.0\"?>\n<VTKFile type=\"PolyData\" version=\"1.0\">\n<PolyData>\n"
               "<Piece NumberOfPoints=\"%lld\" NumberOfVerts=\"%lld\" NumberOfLines=\"%lld\">\n<Points>\n",
               points, points, points - model->wells);
    add_array(xml, model, paths, POINT, "points");
    text_add(xml, "</Points>\n<PointData Scalars=\"well\">\n");
    add_array(xml, model, paths, WELL, "well");
    add_array(xml, model, paths, NAME, "name");
    text_add(xml, "</PointData>\n<Verts>\n");
    add_array(xml, model, paths, VERTEX, "connectivity");
    add_array(xml, model, paths, VERTEX_END, "offsets");
    text_add(xml, "</Verts>\n<Lines>\n");
    add_array(xml, model, paths, LINE, "connectivity");
    add_array(xml, model, paths, LINE_END, "offsets");
    text_add(xml, "</Lines>\n</Piece>\n</PolyData>\n</VTKFile>\n");
}

int vtk_write_wells(const Model *model, Output *output) {
    Text xml = {.context = model->context};
    WellPath *paths = NULL;
    TRY(well_paths_find(&output->arena, model, &paths));
    if (model->context->rank == 0)
        add_piece(&xml, model, paths);
    const int status = document_of_bytes(output, "wells.vtp", xml.data, xml.length);
    text_release(&xml);
    return status;
}
