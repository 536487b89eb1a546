#include "solver/operator/operator.h"

#include "solver/multipoint/transfer.h"

#include <math.h>
#include <string.h>

/* out += weight c (x - x_far), for each of a list of terms. */
static inline void add_list(const Visit *visit, LeafTerms terms, VectorName x, double weight, VectorName out) {
    const Precision x_precision = vector_precision(visit->set, x), out_precision = vector_precision(visit->set, out);
    const double *far = visit->set->far[x];
    FOR_LEAF_TERMS (term, terms) {
        const double drop = precision_get(x_precision, visit->part[x], term->entry) - far[term->far];
        precision_add(out_precision, visit->part[out], term->entry, weight * term->conductance * drop);
    }
}

/* out += weight (all of A but the faces) x */
static inline void add_terms(const Visit *visit, VectorName x, double weight, VectorName out) {
    add_list(visit, visit->batch->terms, x, weight, out);
    add_list(visit, visit->batch->link_ends, x, weight, out);
}

void operator_fetch_links(const Operator *a, const VectorSets *sets, VectorName name) {
    enum { WORTH_THREADS = 4096 };
    const Layout *layout = a->sweeper->layout;
    const OwnLinks *links = &a->problem->links;
    for (int c = 0; c < sets->count && links->any; c++) {
        const Precision precision = vector_precision(sets->set[c], name);
        const void *x = sets->set[c]->vector[name];
        double *far = sets->set[c]->far[name] + layout->far_links;
#pragma omp parallel for num_threads(a->sweeper->threads) if (links->count > WORTH_THREADS)
        for (int64_t end = 0; end < 2 * links->count; end++)
            far[end] = layout->link_entry[end] < 0 ? 0 : precision_get(precision, x, layout->link_entry[end]);
        own_links_swap(a->sweeper->context, links, 1, far);
    }
}

/* Adds T (jump of d)^2, and T d^2, for each link that starts on this rank. */
static void add_link_energy(const Operator *a, const VectorSet *set, double energy[2]) {
    const Layout *layout = a->sweeper->layout;
    const OwnLinks *links = &a->problem->links;
    const double *d = set->far[DIRECTION] + layout->far_links;
    for (int64_t l = 0; l < links->count && links->any; l++, d += 2) {
        if (layout->link_entry[2 * l] < 0)
            continue;
        energy[0] += links->link[l].transmissibility * (d[0] - d[1]) * (d[0] - d[1]);
        energy[1] += links->link[l].transmissibility * d[0] * d[0];
    }
}

int64_t operator_unknown_entry(const Operator *a, const Term *term) {
    return term->to_unknown && problem_role(a->problem, term->cell) != DEAD
               ? layout_index(a->sweeper->layout, term->cell)
               : -1;
}

/* The wells' rows: out += weight c (x_well - x), summed over each well's terms on all ranks. */
static void add_well_rows(const Operator *a, VectorSet *set, VectorName x, double weight, VectorName out) {
    Context *context = a->sweeper->context;
    const Terms *terms = &a->problem->terms;
    double *row = vector_wells(set, out);
    if (context->rank > 0)
        memset(row, 0, terms->wells * sizeof *row);
    FOR_WELL_TERMS (term, terms) {
        const int64_t entry = operator_unknown_entry(a, term);
        if (entry >= 0)
            row[term->well] +=
                weight * term->conductance *
                (vector_wells(set, x)[term->well] - precision_get(vector_precision(set, x), set->vector[x], entry));
    }
    comm_sum(context, row, terms->wells);
}

double operator_well_dot(const Operator *a, const VectorSet *set, VectorName x, VectorName y) {
    double sum = 0;
    for (int w = 0; w < a->problem->terms.wells; w++)
        sum += vector_wells(set, x)[w] * vector_wells(set, y)[w];
    return sum;
}

void operator_batch_residual(const Visit *visit) {
    visit->kernels->residual(&visit->stencil, &visit->ghosts, visit->part[CORRECTION], visit->set->scale,
                             visit->part[RESIDUAL], visit->part[SCRATCH]);
    add_terms(visit, CORRECTION, -1, SCRATCH);
}

/* out = kept out + scale C x, and x . C x is added to the batches' first sums. */
static void add_cross_terms(const Operator *a, VectorSet *set, VectorName x, double scale, double kept, double *out) {
    if (!a->multipoint)
        return;
    transfer_to_multipoint(a->sweeper, set, x, 1, a->multipoint);
    multipoint_multiply(a->multipoint);
    transfer_from_multipoint(a->sweeper, a->multipoint, scale, kept, set, out);
}

/* The vectors of rhs -= A x. */
typedef struct {
    VectorName rhs, x;
} Operands;

static void square(Visit *visit) {
    const double *rhs = visit->part[((const Operands *)visit->data)->rhs];
    visit->sums->sum[0] = visit->layout->kernels->pass[FULL]->dot(visit->length, rhs, rhs);
}

static double summed_norm(const Operator *a, const VectorSet *set, VectorName name) {
    return sqrt(comm_sum_one(a->sweeper->context, vectors_sum(a->sweeper->layout, set, 0)) +
                operator_well_dot(a, set, name, name));
}

double operator_norm(const Operator *a, VectorSet *set, VectorName name) {
    sweep_all(a->sweeper, "norm", square, set, &(Operands){.rhs = name});
    return summed_norm(a, set, name);
}

/* The sum of (2 A_ii x_i)^2. */
static void square_diagonal_product(Visit *visit) {
    const Batch *batch = visit->batch;
    const Shape *shape = batch->shape;
    const size_t lanes = visit->layout->lanes;
    const double *x = visit->part[((const Operands *)visit->data)->x];
    double *diagonal = memset(visit->work->cells, 0, visit->length * sizeof *diagonal), sum = 0;
    for (size_t lane = 0; lane < lanes; lane++) {
        for (const InnerFace *face = shape->inner; face < shape->inner + shape->inner_faces; face++)
            for (int end = 0; end < 2; end++)
                diagonal[face->cell[end] * lanes + lane] += batch->t[face->t * lanes + lane];
        for (int f = 0; f < shape_faces(shape); f++)
            diagonal[shape->side_cell[f] * lanes + lane] += batch->t[shape->side_t[f] * lanes + lane];
    }
    FOR_LEAF_TERMS (term, batch->terms)
        diagonal[term->entry] += term->conductance;
    FOR_LEAF_TERMS (end, batch->link_ends)
        diagonal[end->entry] += end->conductance;
    for (size_t i = 0; i < visit->length; i++)
        sum += (2 * diagonal[i] * x[i]) * (2 * diagonal[i] * x[i]);
    visit->sums->sum[0] = sum;
}

double operator_gross_norm(const Operator *a, VectorSet *set, VectorName x) {
    sweep_all(a->sweeper, "norm", square_diagonal_product, set, &(Operands){.x = x});
    return sqrt(comm_sum_one(a->sweeper->context, vectors_sum(a->sweeper->layout, set, 0)));
}

static void subtract_product(Visit *visit) {
    const Operands *names = visit->data;
    add_terms(visit, names->x, -1, names->rhs);
    visit->kernels->residual(&visit->stencil, &visit->ghosts, visit->part[names->x], 1, visit->part[names->rhs],
                             visit->part[names->rhs]);
    square(visit);
}

double operator_residual(const Operator *a, VectorSet *set, VectorName x, VectorName rhs) {
    const VectorSets one = just(set);
    const unsigned uses = 1U << x | 1U << rhs | USES_EXACT_STENCIL;
    add_well_rows(a, set, x, -1, rhs);
    add_cross_terms(a, set, x, -1, 1, set->vector[rhs]);
    operator_fetch_links(a, &one, x);
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(a->sweeper, (Pass){"residual", colour, x, subtract_product, uses}, &one, &(Operands){rhs, x});
    return summed_norm(a, set, rhs);
}

static const Cg *cg_of(const Visit *visit) {
    return ((Cg *const *)visit->data)[visit->index];
}

/* d . A d is the sum of T (jump of d)^2 over the faces and the terms. The red leaves count the faces between
 * leaves, so that each leaf needs only neighbours that have turned. */
static void turn_batch(Visit *visit) {
    const double beta = cg_of(visit)->beta, *far = visit->set->far[DIRECTION];
    if (beta == 0) /* d = z + beta d */
        memcpy(visit->part[DIRECTION], visit->part[CORRECTION], visit->bytes);
    else
        visit->kernels->combine(visit->length, 1, visit->part[CORRECTION], beta, visit->part[DIRECTION]);
    visit->kernels->energy(&visit->stencil, &visit->ghosts, visit->batch->colour == RED, visit->part[DIRECTION],
                           visit->sums->sum);
    FOR_LEAF_TERMS (term, visit->batch->terms) {
        const double jump = precision_get(visit->precision, visit->part[DIRECTION], term->entry) - far[term->far];
        visit->sums->sum[0] += term->conductance * jump * jump;
    }
}

static void turn(void *data, int count, Cg *const *cg) {
    const Operator *a = data;
    const VectorSets sets = vectors_of(count, cg);
    const unsigned uses = USES_CORRECTION | USES_DIRECTION | USES_STENCIL;
    double energy[MOST_SYSTEMS][2];
    for (int c = 0; c < count; c++) {
        double *d = vector_wells(sets.set[c], DIRECTION);
        for (int w = 0; w < a->problem->terms.wells; w++)
            d[w] = vector_wells(sets.set[c], CORRECTION)[w] + (cg[c]->beta == 0 ? 0 : cg[c]->beta * d[w]);
    }
    sweep(a->sweeper, (Pass){"direction", BLACK, NO_HALO, turn_batch, uses}, &sets, (void *)cg);
    sweep(a->sweeper, (Pass){"direction", RED, DIRECTION, turn_batch, uses}, &sets, (void *)cg);
    operator_fetch_links(a, &sets, DIRECTION); /* the step uses them too */
    for (int c = 0; c < count; c++) {
        add_cross_terms(a, sets.set[c], DIRECTION, 1, 0, sets.set[c]->crossed);
        for (int which = 0; which < 2; which++)
            energy[c][which] = vectors_sum(a->sweeper->layout, sets.set[c], which);
        add_link_energy(a, sets.set[c], energy[c]);
    }
    comm_sum(a->sweeper->context, energy[0], 2 * count);
    for (int c = 0; c < count; c++) {
        cg[c]->dAd = energy[c][0];
        cg[c]->gross_dAd = energy[c][1];
    }
}

static void cross_batch(Visit *visit) {
    const void *z = visit->part[CORRECTION], *minus_ad = visit->part[SCRATCH];
    double sum = 0;
    visit->kernels->residual(&visit->stencil, &visit->ghosts, visit->part[DIRECTION], 0, visit->layout->zeros,
                             visit->part[SCRATCH]);
    add_terms(visit, DIRECTION, -1, SCRATCH);
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < visit->length; i++)
        sum += precision_get(visit->precision, z, i) * precision_get(visit->precision, minus_ad, i);
    if (visit->set->crossed)
        sum -= visit->kernels->dot(visit->length, visit->set->crossed + visit->batch->offset, z);
    visit->sums->sum[0] = -sum;
}

/* z . A d. The far pressures of d are still those of the last turn. */
static void cross(void *data, int count, Cg *const *cg) {
    const Operator *a = data;
    const VectorSets sets = vectors_of(count, cg);
    double sums[MOST_SYSTEMS];
    for (int colour = RED; colour <= BLACK; colour++)
        sweep(a->sweeper,
              (Pass){"conjugate", colour, DIRECTION, cross_batch,
                     USES_CORRECTION | USES_DIRECTION | USES_SCRATCH | USES_STENCIL},
              &sets, NULL);
    for (int c = 0; c < count; c++)
        sums[c] = vectors_sum(a->sweeper->layout, sets.set[c], 0);
    comm_sum(a->sweeper->context, sums, count);
    for (int c = 0; c < count; c++) {
        memset(vector_wells(sets.set[c], SCRATCH), 0, a->problem->terms.wells * sizeof(double));
        add_well_rows(a, sets.set[c], DIRECTION, 1, SCRATCH);
        cg[c]->zAd = sums[c] + operator_well_dot(a, sets.set[c], CORRECTION, SCRATCH);
    }
}

/* x += alpha d, r -= alpha A d */
static void step_batch(Visit *visit) {
    const double alpha = cg_of(visit)->alpha;
    add_terms(visit, DIRECTION, -alpha, RESIDUAL);
    if (visit->set->crossed)
        visit->layout->kernels->pass[FULL]->combine(visit->length, -alpha, visit->set->crossed + visit->batch->offset,
                                                    1, visit->part[RESIDUAL]);
    visit->sums->sum[0] = visit->kernels->step(&visit->stencil, &visit->ghosts, alpha, visit->part[DIRECTION],
                                               visit->part[SOLUTION], visit->part[RESIDUAL], visit->sums->largest);
}

/* Steps the wells' pressures, and finds this rank's largest change and pressure. */
static void finish_step(const Operator *a, const Cg *cg, double largest[2]) {
    const VectorSet *set = cg->vectors;
    double *x = vector_wells(set, SOLUTION);
    largest[0] = largest[1] = 0;
    for (int w = 0; w < a->problem->terms.wells; w++) {
        const double change = cg->alpha * vector_wells(set, DIRECTION)[w];
        x[w] += change;
        largest[0] = fmax(largest[0], fabs(change));
        largest[1] = fmax(largest[1], fabs(x[w]));
    }
    for (int b = 0; b < layout_batch_count(a->sweeper->layout); b++)
        for (int which = 0; which < 2; which++)
            largest[which] = MAX(largest[which], set->sums[b].largest[which]);
}

static void step(void *data, int count, Cg *const *cg) {
    const Operator *a = data;
    const VectorSets sets = vectors_of(count, cg);
    const unsigned uses = USES_SOLUTION | USES_RESIDUAL | USES_DIRECTION | USES_EXACT_STENCIL;
    double squares[MOST_SYSTEMS], largest[MOST_SYSTEMS][2];
    for (int c = 0; c < count; c++)
        add_well_rows(a, sets.set[c], DIRECTION, -cg[c]->alpha, RESIDUAL);
    for (int colour = BLACK; colour >= RED; colour--)
        sweep(a->sweeper, (Pass){"step", colour, DIRECTION, step_batch, uses}, &sets, (void *)cg);
    for (int c = 0; c < count; c++) {
        squares[c] = vectors_sum(a->sweeper->layout, sets.set[c], 0);
        finish_step(a, cg[c], largest[c]);
    }
    comm_sum(a->sweeper->context, squares, count);
    comm_max(a->sweeper->context, largest[0], 2 * count);
    for (int c = 0; c < count; c++) {
        cg[c]->norm = sqrt(squares[c] + operator_well_dot(a, sets.set[c], RESIDUAL, RESIDUAL));
        cg[c]->change = largest[c][0] > 0 ? largest[c][0] / largest[c][1] : 0;
    }
}

CgOperator operator_for_cg(Operator *a) {
    return (CgOperator){a, turn, step, cross};
}
