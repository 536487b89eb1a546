#include "io/results/scene.h"

#include <stdlib.h>

/* The side of its near cell through which a link passes, or -1 if it leads to a distant column. */
static int side_of(const LinkEnd *end) {
    const int di = end->far[0] - end->near[0], dj = end->far[1] - end->near[1];
    const int axis = di ? 0 : dj ? 1 : 2;
    return abs(di) + abs(dj) > 1 ? -1 : 2 * axis + (end->far[axis] > end->near[axis]);
}

int scene_add_links(Arena *arena, const LinkFlow *flows, Scene *scene) {
    const Model *model = scene->model;
    LinkEnd *ends = NULL;
    size_t count = 0;
    scene->link_flux = arena_take(arena, box_size(model->block), sizeof *scene->link_flux);
    TRY(link_ends_find(arena, model->block, flows, model->links, &ends, &count));
    for (const LinkEnd *end = ends; end < ends + count; end++) {
        const int side = side_of(end);
        if (side >= 0)
            scene->link_flux[box_index(model->block, end->near)][side / 2] += side % 2 ? -end->inflow : end->inflow;
    }
    return MRCM_OK;
}

void scene_velocity(const Scene *scene, const int at[3], double velocity[3]) {
    const Model *model = scene->model;
    const Geometry *geometry = &model->geometry;
    const double volume = geometry_volume(geometry, at) * model->units->volume;
    const Corners corners = geometry->corner_point ? geometry_corners(geometry, at) : (Corners){{{0}}};
    velocity[0] = velocity[1] = velocity[2] = 0;
    /* The sum over the faces of outflow times the way from the centre, over the volume. */
    for (int axis = 0; axis < 3 && volume > 0; axis++) {
        const Box faces = box_faces(model->block, axis);
        const double *flux = scene->flux[axis] + box_index(faces, at);
        const double linked = scene->link_flux ? scene->link_flux[box_index(model->block, at)][axis] : 0;
        const double mean = (flux[0] + flux[box_stride(faces, axis)] + linked) / 2;
        double low[3] = {0}, high[3] = {0};
        high[axis] = geometry_size(geometry, at, axis);
        if (geometry->corner_point)
            corners_face_centre(&corners, 2 * axis, low);
        if (geometry->corner_point)
            corners_face_centre(&corners, 2 * axis + 1, high);
        for (int c = 0; c < 3; c++)
            velocity[c] += mean * (high[c] - low[c]) / volume;
    }
}
