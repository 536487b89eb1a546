#include "io/results/vtk.h"

#include "base/parse.h"

/* VTK goes round each face of a hexahedron. */
static const int CORNER_ORDER[8] = {0, 1, 3, 2, 4, 5, 7, 6};
enum { VTK_HEXAHEDRON = 12, VTK_HIDDEN_CELL = 32 };

typedef enum { VELOCITY, PERMEABILITY, TENSOR, HIDDEN, POINTS, CONNECTIVITY, OFFSETS, TYPES, MADE_ARRAYS } Made;

typedef struct {
    const Scene *scene;
    Made what;
} Maker;

/* Whether the cell's axes i, j and k turn the other way from x, y and z. */
static bool is_left_handed(const Corners *corners) {
    double normal[3], low[3], high[3];
    corners_face_vector(corners, MRCM_ZMIN, normal);
    corners_face_centre(corners, MRCM_ZMIN, low);
    corners_face_centre(corners, MRCM_ZMAX, high);
    return dot3(normal, (double[]){high[0] - low[0], high[1] - low[1], high[2] - low[2]}) < 0;
}

/* A left-handed cell swaps its top and bottom, or VTK would take it for one that is inside out. */
static double *make_points(const Geometry *geometry, const int at[3], double *out) {
    const Corners corners = geometry_corners(geometry, at);
    const int swap = is_left_handed(&corners) ? 4 : 0;
    for (int v = 0; v < 24; v++)
        *out++ = corners.at[CORNER_ORDER[v / 3] ^ swap][v % 3];
    return out;
}

/* In the axes of the points and the velocity, which a corner-point grid may turn or mirror. */
static Tensor tensor_in_space(const Model *model, const int at[3]) {
    const Tensor k = model_tensor(model, box_index(model->block, at));
    if (!model->geometry.corner_point || model_cell_is_marked(model, at))
        return k;
    const Corners corners = geometry_corners(&model->geometry, at);
    double axes[3][3], low[3];
    Tensor turned = {{0}};
    for (int a = 0; a < 3; a++) {
        corners_face_centre(&corners, 2 * a, low);
        corners_face_centre(&corners, 2 * a + 1, axes[a]);
        for (int x = 0; x < 3; x++)
            axes[a][x] = (axes[a][x] - low[x]) / geometry_size(&model->geometry, at, a);
    }
    for (int x = 0; x < 3; x++)
        for (int y = x; y < 3; y++)
            for (int e = 0; e < 9; e++)
                turned.entry[tensor_component(x, y)] +=
                    axes[e / 3][x] * k.entry[tensor_component(e / 3, e % 3)] * axes[e % 3][y];
    return turned;
}

static double *make_cell(const Scene *scene, Made what, const int at[3], double *out) {
    const Model *model = scene->model;
    const double first_point = 8 * (double)box_index(model->grid, at);
    if (what == VELOCITY)
        scene_velocity(scene, at, (out += 3) - 3);
    for (int axis = 0; axis < 3 && what == PERMEABILITY; axis++)
        *out++ = model_permeability(model, axis)[box_index(model->block, at)];
    const Tensor k = what == TENSOR ? tensor_in_space(model, at) : (Tensor){{0}};
    for (int c = 0; c < TENSOR_COMPONENTS && what == TENSOR; c++) /* VTK has yz before xz */
        *out++ = k.entry[c < 4 ? c : 9 - c];
    if (what == HIDDEN)
        *out++ = model_cell_is_marked(model, at) ? VTK_HIDDEN_CELL : 0;
    if (what == POINTS)
        out = make_points(&model->geometry, at, out);
    for (int c = 0; c < 8 && what == CONNECTIVITY; c++)
        *out++ = first_point + c;
    if (what == OFFSETS || what == TYPES)
        *out++ = what == OFFSETS ? first_point + 8 : VTK_HEXAHEDRON;
    return out;
}

static void make_rows(const void *data, const int at[3], int count, double *values) {
    const Maker *maker = data;
    for (int i = 0; i < count; i++)
        values = make_cell(maker->scene, maker->what, (int[]){at[0] + i, at[1], at[2]}, values);
}

typedef struct {
    const Model *model;
    Text xml;
    Document document;
    int64_t offset;
} Writer;

static void add_array(Writer *writer, const char *name, Element element, Rows rows) {
    const Model *model = writer->model;
    const int64_t bytes = box_size(model->grid) * rows.width * element.bytes;
    const int components = element.kind != 'f' ? 1 : rows.width > TENSOR_COMPONENTS ? 3 : rows.width;
    unsigned char length[8];
    for (int b = 0; b < 8; b++)
        length[b] = (unsigned char)(bytes >> 8 * b);
    TEXT_PRINT(&writer->xml,
               "<DataArray Name=\"%s\" type=\"%s\" NumberOfComponents=\"%d\" format=\"appended\" offset=\"%lld\"/>\n",
               name,
               element.kind == 'f'   ? "Float64"
               : element.kind == 'i' ? "Int64"
                                     : "UInt8",
               components, (long long)writer->offset);
    document_add_bytes(&writer->document, length, sizeof length);
    document_add_array(&writer->document, element, model->grid, model->block, rows);
    writer->offset += bytes + (int64_t)sizeof length;
}

static void open_grid(Writer *writer, const char *type, const Maker *makers) {
    const Geometry *geometry = &writer->model->geometry;
    const int *n = writer->model->grid.hi;
    const long long cells = box_size(writer->model->grid);
    TEXT_PRINT(&writer->xml,
               "<?xml version=\"1.0\"?>\n<VTKFile type=\"%s\" version=\"1.0\" byte_order=\"LittleEndian\" "
               "header_type=\"UInt64\">\n",
               type);
    if (!geometry->uneven) {
        TEXT_PRINT(
            &writer->xml,
            "<ImageData WholeExtent=\"0 %d 0 %d 0 %d\" Origin=\"%.17g %.17g %.17g\" Spacing=\"%.17g %.17g %.17g\">\n",
            n[0], n[1], n[2], geometry->origin[0], geometry->origin[1], geometry->origin[2], geometry->cell[0],
            geometry->cell[1], geometry->cell[2]);
        TEXT_PRINT(&writer->xml, "<Piece Extent=\"0 %d 0 %d 0 %d\">\n", n[0], n[1], n[2]);
        return;
    }
    TEXT_PRINT(&writer->xml, "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n",
               8 * cells, cells);
    add_array(writer, "points", FLOAT64, (Rows){make_rows, &makers[POINTS], 24});
    text_add(&writer->xml, "</Points>\n<Cells>\n");
    add_array(writer, "connectivity", (Element){'i', 8, false, 0}, (Rows){make_rows, &makers[CONNECTIVITY], 8});
    add_array(writer, "offsets", (Element){'i', 8, false, 0}, (Rows){make_rows, &makers[OFFSETS], 1});
    add_array(writer, "types", (Element){'u', 1, false, 0}, (Rows){make_rows, &makers[TYPES], 1});
    text_add(&writer->xml, "</Cells>\n");
}

int vtk_write(const Scene *scene, const char *name, Output *output) {
    const Model *model = scene->model;
    const char *type = model->geometry.uneven ? "UnstructuredGrid" : "ImageData";
    Writer writer = {model, {.context = model->context}, {.output = output, .count = 1}, 0};
    Maker makers[MADE_ARRAYS];
    Held held[MOST_LAYERS];
    for (int m = 0; m < MADE_ARRAYS; m++)
        makers[m] = (Maker){scene, (Made)m};
    open_grid(&writer, type, makers);
    text_add(&writer.xml, "<CellData Scalars=\"pressure\" Vectors=\"velocity\">\n");
    for (int l = 0; l < scene->layers; l++) {
        held[l] = (Held){scene->layer[l].values, model->block};
        add_array(&writer, scene->layer[l].name, FLOAT64, rows_of(&held[l]));
    }
    add_array(&writer, "velocity", FLOAT64, (Rows){make_rows, &makers[VELOCITY], 3});
    add_array(&writer, "permeability", FLOAT64, (Rows){make_rows, &makers[PERMEABILITY], 3});
    if (model_has_tensor(model))
        add_array(&writer, "permeability_tensor", FLOAT64, (Rows){make_rows, &makers[TENSOR], TENSOR_COMPONENTS});
    if (model->geometry.uneven)
        add_array(&writer, "vtkGhostType", (Element){'u', 1, false, 0}, (Rows){make_rows, &makers[HIDDEN], 1});
    TEXT_PRINT(&writer.xml, "</CellData>\n</Piece>\n</%s>\n<AppendedData encoding=\"raw\">\n_", type);
    writer.document.part[0] = (Part){.bytes = writer.xml.data, .length = writer.xml.length};
    document_add_text(&writer.document, "\n</AppendedData>\n</VTKFile>\n");
    const int status = document_write(&writer.document, name);
    text_release(&writer.xml);
    return status;
}
