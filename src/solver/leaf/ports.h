/* A leaf's ports, for any interface space.
 *
 * On a port's faces the outflow is r (p - Phi c). With D = Phi' r Phi and the weights W = r Phi D^-1,
 *     mean pressures   m = W' p                  port pressures   P = m - Z Q
 *     the leaf         p = A^-1 (f - W s)        port sources     s = Q - D m = J' Q - D P
 * where J = b D is the gain and Z = D^-1 - b the resistance. W, D, J and Z all stay finite as the Robin
 * parameter goes to 0 or to infinity, and none is found by subtraction. */
#ifndef MRCM_SOLVER_LEAF_PORTS_H
#define MRCM_SOLVER_LEAF_PORTS_H

#include "decomposition/tree.h"
#include "solver/leaf/layout.h"
#include "solver/options/options.h"

/* One thread's scratch, which ends up describing one leaf. */
typedef struct {
    int count, groups, modes;
    Group *group;
    PortAlgebra algebra;          /* `direct` is D, less the rows of modes that are in the flux space alone */
    double *conductance;          /* D */
    double *resistance;           /* Z */
    double *penalty;              /* 1 / beta for those modes: this leaf's half of their diagonal term */
    double *diagonal;             /* by cell: what ports and contacts add to the leaf's matrix; then as much scratch */
    double *half, *robin, *basis; /* by face of one side */
    int *member, *member_start, *coordinates, *component;
} Ports;

/* One side of one leaf. `t` and the outputs are interleaved; the outputs start at this side and lane. */
typedef struct {
    int axis, faces, patches, lanes;
    size_t mode_stride; /* in `weight` */
    Box low_cells;      /* the cells on the low side of the sheet */
    const uint16_t *label;
    const double *t;
    const int *t_index;
    double *weight;
    uint16_t *port;
} PortSide;

/* Both append the side's ports, and fill ports->robin from ports->half. */
void space_adaptive(double gamma, const PortSide *side, Ports *ports);
int space_polynomial(const Space *space, const Rock *rock, const PortSide *side, Ports *ports);

typedef struct {
    const Layout *layout;
    const Rock *rock;
    const Patches *patches;
    const Tree *tree;
    const Space *space;
} PortSource;

int ports_create(Arena *arena, const Layout *layout, int modes, Ports *ports);
void ports_release(Ports *ports);
void ports_clear_lane(const Layout *layout, const Shape *shape, int modes, int lane, Factors *factors);
/* Describes a leaf in `ports`, and writes its lane of the weights, ports and Robin terms in `factors`. */
int ports_describe(PortSource source, const Leaf *leaf, Factors *factors, Ports *ports);
/* Adds to ports->diagonal a conductance at the best-connected cell of each connected part of the
 * leaf, and lists those cells in ports->component. Returns their count. */
int ports_ground_components(const Layout *layout, const Leaf *leaf, double *conductance, Ports *ports);

#endif
