/* The interface spaces: the weights and the algebra of the ports on one side of a leaf.
 *
 * A port's face has the Robin term r = 1 / (1/t + beta), for its half transmissibility t, and the outflow
 * r (p - Phi c), for the patch's basis Phi. With D = Phi' r Phi and the weights W = r Phi D^-1,
 *     mean pressures   m = W' p                  port pressures   P = m - Z Q
 *     the leaf         p = A^-1 (f - W s)        port sources     s = Q - D m = J' Q - D P
 * where J = rho D is the gain, Z = D^-1 - rho the resistance and rho the port's Robin parameter. W, D, J and Z all stay
 * finite as beta goes to 0 or to infinity, and none is found by subtraction. */
#ifndef MRCM_SOLVER_LEAF_SPACE_H
#define MRCM_SOLVER_LEAF_SPACE_H

#include "solver/leaf/layout.h"
#include "solver/options/options.h"

/* Which of a leaf's unknowns one group of its ports holds. */
typedef struct {
    Group group;
    enum { ANCHORS, SHEET, BUNDLE, WELL } kind;
    const Connection *connection; /* of a sheet or a bundle */
    int well;
} PortGroup;

/* One thread's scratch, which ends up describing one leaf. */
typedef struct {
    int count, groups, modes;
    PortGroup *group;
    PortAlgebra algebra;          /* `direct` is D, less the rows of modes that are in the flux space alone */
    double *conductance;          /* D */
    double *resistance;           /* Z */
    double *penalty;              /* 1 / beta for those modes: this leaf's half of their diagonal term */
    double *diagonal;             /* by cell: what ports and terms add to the leaf's matrix; then as much scratch */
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

/* With halves of 2 T, r = T / (1/2 + gamma), and a port's algebra follows from its sum of T. That lies in its D until
 * the port is closed. */
void space_close_even_port(double gamma, int port, Ports *ports);
/* The adaptive space with such halves: appends the side's ports, and fills ports->robin. */
void space_even(double gamma, const PortSide *side, Ports *ports);
/* Both append the side's ports, and fill ports->robin from ports->half. */
void space_adaptive(double gamma, const PortSide *side, Ports *ports);
int space_polynomial(const Space *space, const Rock *rock, const PortSide *side, Ports *ports);

#endif
