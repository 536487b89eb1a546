/* Transmissibilities that are given for faces, and pinch-outs. Both end up as halves of the rock.
 *
 * A pinch-out of transmissibility T across n faces becomes a passage: each face gets n T, and the cells between hold
 * nothing else. That is exact, and keeps these strong connections in the smoother. */
#ifndef MRCM_PROBLEM_GIVEN_H
#define MRCM_PROBLEM_GIVEN_H

#include "problem/rock.h"

/* Collective: chooses the passages among this rank's links, whose transmissibilities are given, and writes those
 * and the model's given faces into a freshly gathered rock. */
int rock_take_given(const Model *model, const double *link_transmissibility, bool *is_passage, Rock *rock);

#endif
