#include "decomposition/tiling.h"

#include "base/comm.h"

#include <math.h>

Tiling tiling_by_size(const int cells[3], const int size[3]) {
    Tiling tiling;
    for (int axis = 0; axis < 3; axis++) {
        tiling.cells[axis] = cells[axis];
        tiling.leaves[axis] = (cells[axis] - 1) / size[axis] + 1;
    }
    return tiling;
}

Texture texture_of(const Model *model) {
    (void)model;
    return (Texture){.open = 1};
}

Tiling tiling_choose(const int cells[3], Texture texture) {
    (void)texture;
    const int size = cells[2] == 1 ? 16 : 6;
    return tiling_by_size(cells, (int[]){size, size, size});
}
