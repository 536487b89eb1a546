#include "io/results/scene.h"

void scene_velocity(const Scene *scene, const int at[3], double velocity[3]) {
    const Model *model = scene->model;
    const Geometry *geometry = &model->geometry;
    const double volume = geometry_volume(geometry, at) * model->units->volume;
    const Corners corners = geometry->corner_point ? geometry_corners(geometry, at) : (Corners){{{0}}};
    velocity[0] = velocity[1] = velocity[2] = 0;
    /* The sum over the faces of outflow times the way from the centre, over the volume. */
    for (int axis = 0; axis < 3 && volume > 0; axis++) {
        const Box faces = box_faces(model->block, axis);
        const double *flux = scene->flux[axis] + box_index(faces, at),
                     mean = (flux[0] + flux[box_stride(faces, axis)]) / 2;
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
