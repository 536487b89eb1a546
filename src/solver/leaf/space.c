#include "solver/leaf/space.h"

#include <math.h>
#include <string.h>

static double transmissibility(const PortSide *side, int face) {
    return side->t[(size_t)side->t_index[face] * side->lanes];
}

/* beta = gamma / T on each face, so that a patch's flux has the profile of its transmissibility. Phi is 1, and
 * the port's Robin parameter is rho = gamma / sum T. */
void space_adaptive(double gamma, const PortSide *side, Ports *ports) {
    const int first = ports->count;
    double *d = ports->conductance + first, *gain = ports->algebra.gain + first, *z = ports->resistance + first;
    double *sum_t = gain; /* until the gain replaces it */
    for (int f = 0; f < side->faces; f++) {
        const int patch = side->label[f];
        ports->robin[f] = 0;
        if (patch == NO_PATCH)
            continue;
        const double t = transmissibility(side, f), share = t / ports->half[f];
        const double r = ports->robin[f] = t / (share + gamma); /* r = 1 / (1/half + gamma/T) */
        d[patch] += r;                                          /* D = sum r */
        sum_t[patch] += t;
        z[patch] += r * share; /* sum T - gamma D, without the subtraction */
    }
    for (int patch = 0; patch < side->patches; patch++) {
        z[patch] = z[patch] / d[patch] / sum_t[patch]; /* Z = 1/D - rho */
        gain[patch] = gamma * d[patch] / sum_t[patch]; /* J = rho D */
        ports->algebra.direct[first + patch] = d[patch];
        ports->algebra.block[first + patch] = first + patch;
    }
    for (size_t f = 0, patch = 0; f < (size_t)side->faces; f++) {
        patch = side->label[f] == NO_PATCH ? patch : side->label[f];
        side->weight[f * side->lanes] = ports->robin[f] / d[patch]; /* W = r / D */
        side->port[f * side->lanes] = (uint16_t)(first + patch);
    }
    ports->count += side->patches;
}

void space_close_even_port(double gamma, int port, Ports *ports) {
    const size_t row = (size_t)port * ports->modes;
    const double inverse = 1 / (0.5 + gamma), sum_t = ports->conductance[row];
    ports->algebra.direct[row] = ports->conductance[row] = sum_t * inverse; /* D = sum r */
    ports->algebra.gain[row] = gamma * inverse;                             /* J = rho D, for rho = gamma / sum T */
    ports->resistance[row] = 0.5 / sum_t;                                   /* Z = 1/D - rho */
    ports->algebra.block[port] = port;
}

/* A face that is in no patch is closed, and borrows the port before it, which keeps runs of one port long. */
void space_even(double gamma, const PortSide *side, Ports *ports) {
    const int first = ports->count;
    const double inverse = 1 / (0.5 + gamma);
    double *sum_t = ports->conductance + first, *t = ports->robin, run = 0;
    size_t patch = 0;
    for (size_t f = 0; f < (size_t)side->faces; f++) {
        if (side->label[f] != patch && side->label[f] != NO_PATCH) {
            sum_t[patch] += run;
            patch = side->label[f];
            run = 0;
        }
        run += t[f] = side->label[f] == NO_PATCH ? 0 : transmissibility(side, (int)f);
        side->port[f * side->lanes] = (uint16_t)(first + patch);
    }
    sum_t[patch] += run;
    for (int port = first; port < first + side->patches; port++)
        space_close_even_port(gamma, port, ports);
    for (size_t f = 0; f < (size_t)side->faces; f++) {
        side->weight[f * side->lanes] = 2 * ports->resistance[side->port[f * side->lanes]] * t[f]; /* W = T / sum T */
        t[f] *= inverse;
    }
    ports->count += side->patches;
}

/* One patch of a polynomial or user space. Function m is basis[m * faces ..]. */
typedef struct {
    int faces, modes;
    const int *face;
    Box extent;
    double *basis;
    int degree[MOST_MODES];
} Patch;

static double weighted_dot(const Patch *patch, int a, int b, const double *weight) {
    const double *x = patch->basis + (size_t)a * patch->faces, *y = patch->basis + (size_t)b * patch->faces;
    double sum = 0;
    for (int f = 0; f < patch->faces; f++)
        sum += x[f] * y[f] * (weight ? weight[f] : 1);
    return sum;
}

/* Orthonormalises the function in the next free row, and keeps it unless it depends on the others. */
static void admit(int degree, Patch *patch) {
    const int m = patch->modes;
    double *function = patch->basis + (size_t)m * patch->faces, largest = 0;
    for (int f = 0; f < patch->faces; f++)
        largest = MAX(largest, fabs(function[f]));
    for (int f = 0; f < patch->faces && largest > 0; f++)
        function[f] /= largest;
    const double before = weighted_dot(patch, m, m, NULL);
    for (int step = 0; step < 2 * m; step++) {
        const double overlap = weighted_dot(patch, step % m, m, NULL);
        for (int f = 0; f < patch->faces; f++)
            function[f] -= overlap * patch->basis[(size_t)(step % m) * patch->faces + f];
    }
    const double after = weighted_dot(patch, m, m, NULL);
    if (!(after > 1e-20 * before))
        return;
    for (int f = 0; f < patch->faces; f++)
        function[f] /= sqrt(after);
    patch->degree[patch->modes++] = degree;
}

static void admit_monomials(int top_degree, int axis, const int *cells, Patch *patch) {
    for (int degree = 0; degree <= top_degree; degree++)
        for (int second = 0; second <= degree; second++) {
            for (int f = 0; f < patch->faces; f++) {
                double value = 1;
                for (int factor = 0; factor < degree; factor++) {
                    const int along = tangent_axis(axis, factor < second);
                    value *= cells[3 * f + along] - (patch->extent.lo[along] + patch->extent.hi[along] - 1) / 2.0;
                }
                patch->basis[(size_t)patch->modes * patch->faces + f] = value;
            }
            admit(degree, patch);
        }
}

static int admit_user_functions(Context *context, const UserBasis *user, int axis, const int *cells, Patch *patch) {
    const size_t faces = patch->faces;
    const int given = user->function(user->data, axis, patch->faces, cells, patch->basis + faces);
    bool valid = given >= 0 && given <= user->modes;
    for (size_t v = 0; valid && v < given * faces; v++)
        valid = isfinite(patch->basis[faces + v]);
    if (!valid)
        return REFUSE(context,
                      "the basis function must give 0 to %d finite functions, and did not at cell " CELL_FORMAT,
                      user->modes, CELL_ARGUMENTS(cells));
    for (int m = 1; m <= given; m++) {
        memmove(patch->basis + patch->modes * faces, patch->basis + m * faces, faces * sizeof(double));
        admit(0, patch);
    }
    return MRCM_OK;
}

/* The paper's beta times the patch's mean transmissibility: alpha H / h. */
static double robin_number(const Space *space, const Rock *rock, int axis, const Patch *patch) {
    double longest = 0;
    for (int which = 0; which < 2; which++) {
        const int along = tangent_axis(axis, which);
        if (rock->grid.hi[along] > 1)
            longest = MAX(longest, box_width(patch->extent, along) * rock->cell[along]);
    }
    return space->alpha * (longest > 0 ? longest / rock->cell[axis] : 1);
}

typedef double Small[MOST_MODES][MOST_MODES];

/* Gauss-Jordan in place; the matrix is positive definite. */
static void invert(int n, Small a) {
    for (int k = 0; k < n; k++) {
        const double inverse = 1 / a[k][k];
        a[k][k] = 1;
        for (int j = 0; j < n; j++)
            a[k][j] *= inverse;
        for (int i = 0; i < n; i++) {
            const double multiple = i == k ? 0 : a[i][k];
            a[i][k] -= multiple;
            for (int j = 0; j < n; j++)
                a[i][j] -= multiple * a[k][j];
        }
    }
}

/* r = scale * w on each face, and beta * scale = share. All three are finite for every alpha. */
typedef struct {
    double scale, share;
    Small gram, inverse, lag; /* Phi' w Phi, its inverse, and Phi' (w / t) Phi */
} Robin;

/* Z = D^-1 - beta = D^-1 Phi' (r / t) Phi, where a mode in the pressure space alone has no beta. */
static double resistance_entry(const Space *space, const Patch *patch, const Robin *robin, int i, int j) {
    if (patch->degree[j] > space->flux_degree)
        return patch->degree[i] > space->flux_degree ? robin->inverse[i][j] / robin->scale
                                                     : resistance_entry(space, patch, robin, j, i);
    double sum = 0;
    for (int k = 0; k < patch->modes; k++)
        sum += robin->inverse[i][k] * robin->lag[k][j];
    return sum;
}

static void append_ports(const Space *space, const Patch *patch, const Robin *robin, Ports *ports) {
    for (int i = 0; i < patch->modes; i++) {
        const bool in_flux_space = patch->degree[i] <= space->flux_degree,
                   in_pressure_space = patch->degree[i] <= space->pressure_degree;
        const size_t row = (size_t)(ports->count + i) * ports->modes;
        ports->algebra.block[ports->count + i] = ports->count;
        ports->penalty[ports->count + i] = in_pressure_space ? 0 : robin->scale / robin->share;
        for (int j = 0; j < patch->modes; j++) {
            ports->conductance[row + j] = robin->scale * robin->gram[i][j]; /* D = Phi' r Phi */
            ports->algebra.direct[row + j] = in_pressure_space ? ports->conductance[row + j] : 0;
            ports->algebra.gain[row + j] = in_flux_space ? robin->share * robin->gram[i][j] : 0; /* J = beta D */
            ports->resistance[row + j] = resistance_entry(space, patch, robin, i, j);
        }
    }
    ports->count += patch->modes;
}

static void couple_patch(const Space *space, const Rock *rock, const PortSide *side, const Patch *patch, Ports *ports) {
    const double number = robin_number(space, rock, side->axis, patch);
    double mean = 0, *w = patch->basis + (size_t)patch->modes * patch->faces;
    Robin robin;
    for (int f = 0; f < patch->faces; f++)
        mean += transmissibility(side, patch->face[f]) / patch->faces;
    robin.scale = mean / (1 + number);
    robin.share = isinf(number) ? 1 : number / (1 + number);
    for (int f = 0; f < patch->faces; f++)
        w[f] = 1 / (robin.scale + robin.share * ports->half[patch->face[f]]);
    for (int i = 0; i < patch->modes; i++)
        for (int j = 0; j < patch->modes; j++)
            robin.lag[i][j] = weighted_dot(patch, i, j, w);
    for (int f = 0; f < patch->faces; f++)
        w[f] *= ports->half[patch->face[f]];
    for (int i = 0; i < patch->modes; i++)
        for (int j = 0; j < patch->modes; j++)
            robin.inverse[i][j] = robin.gram[i][j] = weighted_dot(patch, i, j, w);
    invert(patch->modes, robin.inverse);
    for (int f = 0; f < patch->faces; f++) {
        const size_t place = (size_t)patch->face[f] * side->lanes;
        ports->robin[patch->face[f]] = robin.scale * w[f];
        side->port[place] = (uint16_t)ports->count;
        /* W = r Phi D^-1 */
        for (int j = 0; j < patch->modes; j++)
            for (int i = 0; i < patch->modes; i++)
                side->weight[j * side->mode_stride + place] +=
                    w[f] * patch->basis[(size_t)i * patch->faces + f] * robin.inverse[i][j];
    }
    append_ports(space, patch, &robin, ports);
}

/* Sorts the open faces by patch: those of patch p are member[member_start[p] .. member_start[p + 1]). */
static void list_members(const PortSide *side, Ports *ports) {
    int *start = memset(ports->member_start, 0, (side->patches + 2) * sizeof *start);
    for (int f = 0; f < side->faces; f++)
        if (side->label[f] != NO_PATCH)
            start[side->label[f] + 2]++;
    for (int p = 0; p < side->patches; p++)
        start[p + 2] += start[p + 1];
    for (int f = 0; f < side->faces; f++)
        if (side->label[f] != NO_PATCH)
            ports->member[start[side->label[f] + 1]++] = f;
}

int space_polynomial(const Space *space, const Rock *rock, const PortSide *side, Ports *ports) {
    const UserBasis *user = &space->basis;
    list_members(side, ports);
    memset(ports->robin, 0, side->faces * sizeof(double));
    for (int p = 0; p < side->patches; p++) {
        Patch patch = {.faces = ports->member_start[p + 1] - ports->member_start[p],
                       .face = ports->member + ports->member_start[p],
                       .basis = ports->basis};
        for (size_t f = 0; f < (size_t)patch.faces; f++) {
            box_position(side->low_cells, patch.face[f], ports->coordinates + 3 * f);
            patch.extent = box_join(patch.extent, box_around(ports->coordinates + 3 * f));
        }
        admit_monomials(user->function ? 0 : MAX(space->pressure_degree, space->flux_degree), side->axis,
                        ports->coordinates, &patch);
        if (user->function)
            TRY(admit_user_functions(rock->arena.context, user, side->axis, ports->coordinates, &patch));
        couple_patch(space, rock, side, &patch, ports);
    }
    return MRCM_OK;
}
