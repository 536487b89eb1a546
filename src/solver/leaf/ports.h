/* A leaf's ports: those of its sheets' and bundles' patches, of the wells under rate control that it holds, and its
 * anchors. */
#ifndef MRCM_SOLVER_LEAF_PORTS_H
#define MRCM_SOLVER_LEAF_PORTS_H

#include "solver/leaf/space.h"

/* What ports are made from. */
typedef struct {
    const Layout *layout;
    const Rock *rock;
    const Terms *terms;
    const OwnLinks *links;
    const Patches *patches;
    const Tree *tree;
    const Space *space;
} PortSource;

int ports_create(Arena *arena, const Layout *layout, Ports *ports);
void ports_release(Ports *ports);
void ports_clear_lane(const Layout *layout, const Shape *shape, int lane, Factors *factors);
/* Describes a leaf in `ports`, and writes its lane of the weights, ports and Robin terms in `factors`. */
int ports_describe(const PortSource *source, const Leaf *leaf, Factors *factors, Ports *ports);
/* Adds to ports->diagonal a conductance at the best-connected cell of each connected part of the
 * leaf, and lists those cells in ports->component. Returns their count. */
int ports_ground_components(const Layout *layout, const Leaf *leaf, double *conductance, Ports *ports);
/* The port of a well whose unknown the leaf touches, or -1. */
int leaf_well_port(const Leaf *leaf, int well);

#endif
