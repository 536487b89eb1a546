/* Every instruction set that this processor has, against the definitions written out in loops. */
#include "unit.h"

#include "solver/leaf/factor.h"
#include "solver/leaf/response.h"
#include "solver/merge/cholesky.h"

#ifdef __aarch64__
static const char *const SETS[] = {"plain", "neon", "none"};
#else
static const char *const SETS[] = {"plain", "avx2", "avx512"};
#endif

/* A random batch. */
typedef struct {
    Arena arena;
    Factorizer factorizer;
    Shape shape;
    const Kernels *kernels;
    Precision precision;
    const PassKernels *pass;
    double rounding; /* a bound on that of a short sum */
    size_t lanes, length;
    double *t, *ghost, *x, *y, *expected;
    Lookahead ahead;
    Stencil stencil, exact;
    Ghosts ghosts;
    uint64_t seed;
} Sample;

/* A copy in the sample's precision. */
static void *rounded(Sample *s, size_t count, const double *values) {
    void *copy = arena_take(&s->arena, count, sizeof(double));
    REQUIRE(copy);
    for (size_t i = 0; i < count; i++)
        precision_set(s->precision, copy, i, values[i]);
    return copy;
}

/* Numbers that both precisions hold exactly. */
static double *random_floats(Sample *s, size_t count, double least) {
    double *values = random_array(&s->arena, count, least, &s->seed);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)values[i];
    return values;
}

static void assert_all_near(const Sample *s, const void *found, const double *expected, double tolerance) {
    for (size_t i = 0; i < s->length; i++)
        assert_near(precision_get(s->precision, found, i), expected[i], tolerance);
}

static void fill_sample(Sample *s, const int n[3]) {
    const size_t lanes = s->lanes = s->kernels->lanes, size = lanes * precision_bytes(s->precision);
    s->pass = s->kernels->pass[s->precision];
    s->rounding = s->precision == SINGLE ? 2e-6 : 1e-13;
    s->length = s->shape.cells * lanes;
    s->t = random_floats(s, s->shape.t_start[3] * lanes, 0.01);
    s->ghost = random_floats(s, shape_faces(&s->shape) * lanes, -0.5);
    s->x = random_floats(s, s->length, -0.5);
    s->y = random_floats(s, s->length, -0.5);
    s->expected = random_floats(s, s->length, 0);
    const char *t = rounded(s, s->shape.t_start[3] * lanes, s->t),
               *ghost = rounded(s, shape_faces(&s->shape) * lanes, s->ghost);
    s->exact = s->stencil = (Stencil){{n[0], n[1], n[2]}, .ahead = &s->ahead};
    for (int axis = 0; axis < 3; axis++) {
        s->stencil.t[axis] = t + s->shape.t_start[axis] * size;
        s->exact.t[axis] = s->t + s->shape.t_start[axis] * lanes;
    }
    s->ghosts.present = 63;
    for (int side = 0; side < 6; side++)
        s->ghosts.side[side] = ghost + s->shape.side_start[side] * size;
}

static void for_each_sample(void (*check)(Sample *)) {
    Context context = {0};
    for (int trial = 0; trial < 72; trial++) {
        Sample s = {
            {.context = &context}, .kernels = kernels_find(SETS[trial % 3]), .precision = trial % 2, .seed = trial};
        if (!s.kernels)
            continue;
        const int n[3] = {1 + random_below(&s.seed, 7), 1 + random_below(&s.seed, 7), 1 + random_below(&s.seed, 7)};
        OK(factorizer_create(&s.arena, 343, &s.factorizer));
        OK(shape_create(&s.arena, &s.factorizer.common, n, (bool[]){false, false, false}, false, &s.shape));
        fill_sample(&s, n);
        check(&s);
        shape_release(&s.factorizer.common, &s.shape);
        factorizer_release(&s.factorizer);
        arena_release(&s.arena);
    }
}

/* expected = A x, with the ghosts times `ghost_scale`. */
static void multiply(Sample *s, const double *x, double ghost_scale) {
    memset(s->expected, 0, s->length * sizeof(double));
    for (size_t l = 0, w = s->lanes; l < w; l++) {
        for (const InnerFace *f = s->shape.inner; f < s->shape.inner + s->shape.inner_faces; f++)
            for (int e = 0; e < 2; e++)
                s->expected[f->cell[e] * w + l] +=
                    s->t[f->t * w + l] * (x[f->cell[e] * w + l] - x[f->cell[!e] * w + l]);
        for (int f = 0; f < shape_faces(&s->shape); f++)
            s->expected[s->shape.side_cell[f] * w + l] +=
                s->t[s->shape.side_t[f] * w + l] *
                (x[s->shape.side_cell[f] * w + l] - ghost_scale * s->ghost[f * w + l]);
    }
}

static void check_stencil(Sample *s) {
    void *out = rounded(s, s->length, s->y);
    s->pass->residual(&s->stencil, &s->ghosts, rounded(s, s->length, s->x), 0.5, s->y, out);
    for (int ghost_scale = 1; ghost_scale >= 0; ghost_scale--) {
        multiply(s, s->x, ghost_scale);
        for (size_t i = 0; i < s->length; i++)
            s->expected[i] = (ghost_scale ? 1 : -1) * (0.5 * s->y[i] - s->expected[i]);
        assert_all_near(s, out, s->expected, s->rounding);
        s->pass->combine(s->length, 0, out, -1, out);
        s->pass->inflow(&s->stencil, &s->ghosts, false, out);
    }
}

static void check_one_energy(Sample *s, bool with_sides) {
    const size_t w = s->lanes;
    double expected = 0, sums[2];
    for (int side = 0; side < 6 && with_sides; side++) {
        for (size_t i = s->shape.side_start[side] * w; i < s->shape.side_start[side + 1] * w; i++)
            expected += s->t[s->shape.side_t[i / w] * w + i % w] *
                        pow(s->x[s->shape.side_cell[i / w] * w + i % w] - s->ghost[i], 2);
    }
    for (const InnerFace *f = s->shape.inner; f < s->shape.inner + s->shape.inner_faces; f++)
        for (size_t l = 0; l < w; l++)
            expected += s->t[f->t * w + l] * pow(s->x[f->cell[0] * w + l] - s->x[f->cell[1] * w + l], 2);
    s->pass->energy(&s->stencil, &s->ghosts, with_sides, rounded(s, s->length, s->x), sums);
    assert_near(sums[0], expected, expected * s->rounding);
}

static void check_energy(Sample *s) {
    check_one_energy(s, false);
    check_one_energy(s, true);
}

/* A step is exact in either precision, or the residual would drift from the true one. */
static void check_step(Sample *s) {
    double *p = random_floats(s, s->length, -0.5), *r = random_floats(s, s->length, -0.5);
    double largest[2], expected_largest[2] = {0, 0}, squares = 0;
    multiply(s, s->x, 1);
    for (size_t i = 0; i < s->length; i++) {
        s->expected[i] = r[i] + 0.3 * s->expected[i];
        s->y[i] = p[i] - 0.3 * s->x[i];
        squares += s->expected[i] * s->expected[i];
        expected_largest[0] = fmax(expected_largest[0], fabs(0.3 * s->x[i]));
        expected_largest[1] = fmax(expected_largest[1], fabs(s->y[i]));
    }
    assert_near(s->pass->step(&s->exact, &s->ghosts, -0.3, rounded(s, s->length, s->x), p, r, largest), squares, 1e-10);
    for (size_t i = 0; i < s->length; i++) {
        assert_near(r[i], s->expected[i], 1e-14);
        assert_near(p[i], s->y[i], 1e-15);
    }
    for (int which = 0; which < 2; which++)
        assert_near(largest[which], expected_largest[which], 1e-15);
}

/* Leaves the pivots in `inverse`, and M^-1 x in y. */
static void run_smoother(Sample *s, double *inverse) {
    void *pivots = rounded(s, s->length, inverse), *y = rounded(s, s->length, s->x);
    for (int side = 0; side < 6; side++)
        s->ghosts.side[side] = inverse;
    s->pass->pivots(&s->stencil, &s->ghosts, pivots);
    s->stencil.inverse = pivots;
    s->pass->forward(&s->stencil, y);
    s->pass->backward(&s->stencil, y);
    for (size_t i = 0; i < s->length; i++) {
        inverse[i] = precision_get(s->precision, pivots, i);
        s->y[i] = precision_get(s->precision, y, i);
    }
}

/* M = (D + L) D^-1 (D + L') has the diagonal of A, and the two sweeps invert it. */
static void check_smoother(Sample *s) {
    const size_t w = s->lanes;
    const InnerFace *const end = s->shape.inner + s->shape.inner_faces;
    double *inverse = arena_take(&s->arena, s->length, sizeof(double)),
           *gap = arena_take(&s->arena, s->length, sizeof(double)), *back = s->expected;
    REQUIRE(inverse && gap);
    run_smoother(s, inverse);
    for (size_t l = 0; l < w; l++) {
        for (int f = 0; f < shape_faces(&s->shape); f++)
            gap[s->shape.side_cell[f] * w + l] += s->t[s->shape.side_t[f] * w + l];
        for (const InnerFace *f = s->shape.inner; f < end; f++) {
            const size_t low = f->cell[0] * w + l, high = f->cell[1] * w + l;
            gap[low] += s->t[f->t * w + l];
            gap[high] += s->t[f->t * w + l] * (1 - s->t[f->t * w + l] * inverse[low]);
            s->y[low] -= inverse[low] * s->t[f->t * w + l] * s->y[high];
        }
        for (size_t i = l; i < s->length; i += w)
            back[i] = s->y[i] / inverse[i];
        for (const InnerFace *f = s->shape.inner; f < end; f++)
            back[f->cell[1] * w + l] -= s->t[f->t * w + l] * s->y[f->cell[0] * w + l];
    }
    for (size_t i = 0; i < s->length; i++) {
        assert_near(gap[i] * inverse[i], 1, s->rounding);
        assert_near(back[i], s->x[i], 10 * s->rounding);
    }
}

static void factor_lane(Sample *s, size_t lane, double *values) {
    double *matrix = memset(s->factorizer.matrix, 0, s->shape.matrix.nzmax * sizeof(double)), weakest = 0;
    for (int f = 0; f < shape_faces(&s->shape); f++)
        matrix[shape_diagonal_slot(&s->shape, s->shape.side_cell[f])] += s->t[s->shape.side_t[f] * s->lanes + lane];
    for (const InnerFace *f = s->shape.inner; f < s->shape.inner + s->shape.inner_faces; f++) {
        matrix[f->slot] = -s->t[f->t * s->lanes + lane];
        for (int e = 0; e < 2; e++)
            matrix[shape_diagonal_slot(&s->shape, f->cell[e])] -= matrix[f->slot];
    }
    OK(factorizer_run(&s->factorizer, &s->shape, (int[]){0, 0, 0}, &weakest));
    factorizer_export(&s->factorizer, &s->shape, values);
}

static void check_leaf_solves(Sample *s) {
    const size_t stride = (size_t)s->shape.entries + s->shape.cells;
    double *values = random_array(&s->arena, stride * s->lanes, 0, &s->seed),
           *storage = random_array(&s->arena, stride * s->lanes, 0, &s->seed);
    for (size_t lane = 0; lane < s->lanes; lane++)
        factor_lane(s, lane, values + lane * stride);
    multiply(s, s->x, 0);
    for (int single = 0; single < 2; single++) {
        const PackedFactor packed = {.single = single ? (float *)storage : NULL, .full = single ? NULL : storage};
        void *x = rounded(s, s->length, s->expected);
        s->kernels->pack(stride, values, &packed);
        s->pass->leaf_solve(&s->shape.pattern, &packed, &s->ahead, x);
        assert_all_near(s, x, s->x, single ? 2e-5 : 10 * s->rounding);
    }
    void *x = rounded(s, s->length, s->expected);
    s->pass->leaf_solve(&s->shape.pattern, &(PackedFactor){.shared = values + (s->lanes - 1) * stride}, &s->ahead, x);
    for (size_t i = s->lanes - 1; i < s->length; i += s->lanes)
        assert_near(precision_get(s->precision, x, i), s->x[i], 10 * s->rounding);
}

static void assemble_lanes(Sample *s, const Assembly *assembly, double *values) {
    double *diagonal = memset(s->y, 0, s->length * sizeof *diagonal);
    for (size_t i = 0; i < shape_faces(&s->shape) * s->lanes; i++)
        diagonal[s->shape.side_cell[i / s->lanes] * s->lanes + i % s->lanes] +=
            s->t[s->shape.side_t[i / s->lanes] * s->lanes + i % s->lanes];
    s->kernels->assemble(assembly, s->t, 0, diagonal, values);
}

/* Against a matrix that is written out, and against CHOLMOD's factor of it. */
static void check_assembly_and_factor(Sample *s) {
    const size_t count = shape_factor_values(&s->shape), lanes = s->lanes;
    double *matrix = random_array(&s->arena, s->shape.matrix.nzmax * lanes, 0, &s->seed),
           *factor = memset(random_array(&s->arena, count * lanes, 0, &s->seed), 0, count * lanes * sizeof *factor),
           *expected = random_array(&s->arena, count, 0, &s->seed), weakest[MAX_LANES];
    assemble_lanes(s, &s->shape.into_matrix, matrix);
    assemble_lanes(s, &s->shape.into_factor, factor);
    s->kernels->factor(&s->shape.plan, random_array(&s->arena, 2 * s->length, 0, &s->seed), factor, weakest);
    for (size_t lane = 0; lane < lanes; lane++) {
        factor_lane(s, lane, expected);
        assert_true(weakest[lane] > 0 && weakest[lane] <= 1);
        for (size_t e = 0; e < s->shape.matrix.nzmax; e++)
            assert_near(matrix[e * lanes + lane], s->factorizer.previous[e], 1e-13);
        for (size_t e = 0; e < count; e++)
            assert_near(factor[e * lanes + lane], expected[e], 1e-11);
    }
}

static void check_gather_and_ports(Sample *s) {
    void *x = rounded(s, s->length, s->x);
    const int faces = s->shape.side_start[1], *cells = s->shape.side_cell;
    const size_t w = s->lanes;
    uint16_t port[49 * MAX_LANES];
    double sums[3 * MAX_LANES] = {0}, expected[3 * MAX_LANES] = {0}, pairing = 0;
    LaneMap map = {0, cells, {0}};
    for (size_t l = 0; l < w; l++)
        map.lane[l] = (int8_t)(random_below(&s->seed, (int)w + 1) - 1);
    s->pass->gather(faces, 1, &map, x, s->ghost);
    for (size_t i = 0; i < faces * w; i++) {
        assert_near(precision_get(s->precision, s->ghost, i),
                    map.lane[i % w] < 0 ? 0 : s->x[cells[i / w] * w + map.lane[i % w]], 0);
        port[i] = (uint16_t)(i / w % 2 ? port[i - w] : random_below(&s->seed, 3));
        expected[port[i] * w + i % w] += s->t[i] * s->x[cells[i / w] * w + i % w];
    }
    s->pass->to_ports(faces, cells, s->t, port, x, sums);
    s->pass->from_ports(faces, cells, s->t, port, sums, memset(s->y, 0, s->length * sizeof(double)));
    for (size_t i = 0; i < 3 * w; i++) {
        assert_near(sums[i], expected[i], 1e-13);
        pairing += sums[i] * sums[i];
    }
    assert_near(s->pass->dot(s->length, s->x, s->y), pairing, 100 * s->rounding);
}

/* With S w2 = h2 after the forward step, the backward step must return the x that made h = A x. */
static void check_front(const Kernels *kernels, int inner, int size, bool single, uint64_t seed) {
    Context context = {0};
    Arena arena = {.context = &context};
    const ptrdiff_t n = size, outer = size - inner;
    double *a = random_array(&arena, n * n, -0.5, &seed), *x = random_array(&arena, n, -0.5, &seed),
           *w = random_array(&arena, n, 0, &seed);
    double *schur = random_array(&arena, outer * outer, 0, &seed);
    void *values = arena_take(&arena, panel_entries(&(Panel){inner, size}), precision_bytes(single ? SINGLE : FULL));
    const Panel panel = {inner, size, single ? values : NULL, single ? NULL : values};
    REQUIRE(values);
    for (ptrdiff_t i = 0; i < n; i++)
        a[i * n + i] += size;
    for (ptrdiff_t i = 0; i < n; i++) {
        w[i] = 0;
        for (ptrdiff_t j = 0; j < n; j++)
            w[i] += a[MIN(i, j) * n + MAX(i, j)] * x[j];
    }
    for (ptrdiff_t j = 0; j < outer; j++)
        memcpy(schur + j * outer, a + (inner + j) * n + inner, outer * sizeof *a);
    assert_true(partial_cholesky(kernels, inner, size, a, schur));
    for (ptrdiff_t j = 0, next = 0; j < inner; j++)
        for (ptrdiff_t i = j; i < n; i++)
            precision_set(single ? SINGLE : FULL, values, next++, a[j * n + i]);
    kernels->front_forward(&panel, w);
    for (ptrdiff_t i = 0; i < outer; i++) {
        for (ptrdiff_t j = 0; j < outer; j++)
            w[inner + i] -= schur[MIN(i, j) * outer + MAX(i, j)] * x[inner + j];
        assert_near(w[inner + i], 0, single ? 1e-5 : 1e-10);
        w[inner + i] = x[inner + i];
    }
    kernels->front_backward(&panel, w);
    for (int i = 0; i < inner; i++)
        assert_near(w[i], x[i], single ? 1e-6 : 1e-13);
    a[0] = -1;
    assert_true(inner == 0 || !partial_cholesky(kernels, inner, size, a, schur));
    arena_release(&arena);
}

static void check_network(const Kernels *kernels, int n, uint64_t seed) {
    Context context = {0};
    Arena arena = {.context = &context};
    double *x = random_array(&arena, n, -0.5, &seed), *y = arena_take(&arena, n, sizeof *y),
           *right = arena_take(&arena, n, sizeof *right);
    float *ties = arena_take(&arena, (size_t)n * n, sizeof *ties), *tie = ties;
    REQUIRE(y && right && ties);
    for (int j = 0; j < n; j++)
        for (int i = j + 1; i < n; i++, tie++) {
            *tie = (float)-random_unit(&seed);
            right[i] += 3.0 * *tie * (x[j] - x[i]);
            right[j] += 3.0 * *tie * (x[i] - x[j]);
        }
    kernels->network(n, 3, ties, x, y);
    for (int i = 0; i < n; i++)
        assert_near(y[i], right[i], 1e-12);
    arena_release(&arena);
}

/* A dense definite matrix, and the same in the layout of a Symmetric. */
static double *random_definite(Arena *arena, ptrdiff_t n, uint64_t *seed, double **packed) {
    const ptrdiff_t padded = in_quads(n);
    double *a = random_array(arena, n * n, -0.5, seed);
    *packed = arena_take(arena, symmetric_entries(padded), sizeof(double));
    REQUIRE(*packed);
    for (ptrdiff_t j = 0; j < n; j++) {
        a[j * n + j] += (double)n;
        for (ptrdiff_t i = 0; i < n; i++)
            a[j * n + i] = a[MIN(i, j) * n + MAX(i, j)];
        memcpy(*packed + symmetric_column(padded, j) + j / QUAD * QUAD, a + j * n + j / QUAD * QUAD,
               (n - j / QUAD * QUAD) * sizeof *a);
    }
    return a;
}

/* Rounding must keep each row's sum, which a large constant in x would show. */
static void check_symmetric(const Kernels *kernels, int n, Precision precision, uint64_t seed) {
    Context context = {0};
    Arena arena = {.context = &context};
    double *packed = NULL, *a = random_definite(&arena, n, &seed, &packed);
    double *x = random_array(&arena, in_quads(n), 1e6, &seed), *y = random_array(&arena, in_quads(n), 0, &seed);
    void *storage = arena_take(&arena, response_bytes(n, precision), 1);
    REQUIRE(storage);
    const Symmetric s = response_store(n, precision, packed, storage);
    kernels->symmetric(&s, x, y);
    for (ptrdiff_t i = 0; i < n; i++) {
        double sum = 0;
        for (ptrdiff_t j = 0; j < n; j++)
            sum += a[i * n + j] * x[j];
        assert_true(fabs(y[i] - sum) < 1e-6);
    }
    arena_release(&arena);
}

/* For y = A x, the swept matrix takes (y1, x2) to (-x1, y2). */
static void check_sweep(const Kernels *kernels, int n, uint64_t seed) {
    Context context = {0};
    Arena arena = {.context = &context};
    const ptrdiff_t padded = in_quads(n);
    double *m = NULL, *a = random_definite(&arena, n, &seed, &m), *x = random_array(&arena, n, -0.5, &seed);
    double *y = random_array(&arena, n, 0, &seed), *least = random_array(&arena, n, 0, &seed);
    for (ptrdiff_t i = 0; i < n; i++) {
        least[i] = least[i] < 0.8 ? 1e-15 : 0;
        y[i] = 0;
        for (ptrdiff_t j = 0; j < n; j++)
            y[i] += a[i * n + j] * x[j];
    }
    kernels->sweep(n, least, m, random_array(&arena, SWEEP_VECTORS * padded, 0, &seed));
    for (ptrdiff_t i = 0; i < n; i++) {
        double sum = 0;
        for (ptrdiff_t j = 0; j < n; j++)
            sum += m[symmetric_column(padded, MIN(i, j)) + MAX(i, j)] * (least[j] > 0 ? y[j] : x[j]);
        assert_near(sum, least[i] > 0 ? -x[i] : y[i], 1e-12);
    }
    arena_release(&arena);
}

TEST(symmetric_matrices) {
    for (int trial = 0; trial < 3 * 30; trial++) {
        const Kernels *kernels = kernels_find(SETS[trial % 3]);
        for (Precision precision = FULL; kernels && precision < PRECISIONS; precision++)
            check_symmetric(kernels, 1 + trial / 3, precision, trial);
        if (kernels)
            check_sweep(kernels, 1 + trial / 3, trial);
    }
}

TEST(networks) {
    for (int trial = 0; trial < 3 * 40; trial++)
        if (kernels_find(SETS[trial % 3]))
            check_network(kernels_find(SETS[trial % 3]), 1 + trial / 3, trial);
}

TEST(stencil) {
    for_each_sample(check_stencil);
    for_each_sample(check_energy);
    for_each_sample(check_step);
}

TEST(smoother) {
    for_each_sample(check_smoother);
}

TEST(leaf_solves) {
    for_each_sample(check_assembly_and_factor);
    for_each_sample(check_leaf_solves);
}

static void check_series(Sample *s) {
    const int *n = s->shape.n;
    const double *k = random_floats(s, 4000, 0), *low = random_floats(s, 4000, 0), *high = random_floats(s, 4000, 0);
    for (int shaped = 0; shaped < 2; shaped++) {
        Halves halves = {k, {shaped ? low : NULL, shaped ? high : NULL}, {1, 11, 130}, 11};
        for (size_t l = 0; l < s->lanes; l++) {
            halves.first[l] = random_below(&s->seed, 1000);
            halves.scale[l] = random_below(&s->seed, 3);
        }
        s->kernels->series(&halves, n, (ptrdiff_t[]){1, n[0], (ptrdiff_t)n[0] * n[1]}, s->y);
        FOR_BOX (at, box_of(n))
            for (size_t l = 0; l < s->lanes; l++) {
                const ptrdiff_t c = halves.first[l] + at[0] + 11L * at[1] + 130L * at[2];
                const double a = k[c] * (shaped ? low[c] : 1), b = k[c + 11] * (shaped ? high[c + 11] : 1);
                assert_near(s->y[box_index(box_of(n), at) * s->lanes + l], halves.scale[l] / (1 / a + 1 / b), 1e-14);
            }
    }
}

TEST(faces_in_series) {
    for_each_sample(check_series);
}

static void check_wide_stencil(Sample *s) {
    static const Neighbour NEIGHBOURS[] = {{1, 100, 99}, {31, 200, 169}, {-7, 300, 410}};
    const double *weights = random_floats(s, 500, -0.5), *x = random_floats(s, 200, -0.5) + 50;
    const int cells = 1 + random_below(&s->seed, 30);
    double y[32] = {0};
    s->kernels->wide_stencil(LENGTH(NEIGHBOURS), NEIGHBOURS, cells, weights, x, y);
    for (int i = 0; i < LENGTH(y); i++) {
        double sum = 0;
        for (const Neighbour *n = NEIGHBOURS; n < NEIGHBOURS + LENGTH(NEIGHBOURS) && i < cells; n++)
            sum += weights[i + n->own_weight] * (x[i] - x[i + n->cell]) +
                   weights[i + n->mirror_weight] * (x[i] - x[i - n->cell]);
        assert_near(y[i], sum, 1e-14);
    }
}

/* The weights, and the rates by another route, must give each cell of a vertex the same outflow. */
static void check_vertex(const double p[8], const double *weights, const double *rates) {
    double by_weights[8] = {0}, by_rates[8] = {0}, largest = 0;
    for (int i = 0; i < 8; i++)
        for (int j = 0; j < i; j++, weights += VERTEX_RUN) {
            by_weights[i] += *weights * (p[i] - p[j]);
            by_weights[j] -= *weights * (p[i] - p[j]);
        }
    for (int f = 0; f < QUARTERS; f++, rates += VERTEX_RUN) {
        by_rates[quarter_corner(f, 0)] += *rates;
        by_rates[quarter_corner(f, 1)] -= *rates;
        largest = MAX(largest, fabs(*rates));
    }
    REQUIRE(largest > 1e-4);
    for (int i = 0; i < 8; i++)
        assert_near(by_weights[i], by_rates[i], 1e-12);
}

static void check_vertices(Sample *s) {
    enum { CELLS = 200, COUNT = 13 };
    Vertices v = {.stride = {1, 30, 90}};
    const double *p = random_floats(s, CELLS, 0);
    double *weights = random_floats(s, (size_t)28 * VERTEX_RUN, 0),
           *rates = random_floats(s, (size_t)QUARTERS * VERTEX_RUN, 0);
    for (int axis = 0; axis < 3; axis++) {
        double *coupling = random_floats(s, CELLS, -0.5);
        for (int c = 0; c < CELLS; c++)
            coupling[c] *= 0.8;
        v.root[axis] = random_floats(s, CELLS, 0.3);
        v.coupling[axis] = coupling;
    }
    s->kernels->vertex_weights(&v, 5, COUNT, weights);
    s->kernels->vertex_rates(&v, 5, COUNT, p, NULL, rates);
    for (int i = 0; i < COUNT; i++) {
        double corners[8];
        for (int c = 0; c < 8; c++)
            corners[c] = p[5 + i + (c & 1) + 30 * (c >> 1 & 1) + 90 * (c >> 2)];
        check_vertex(corners, weights + i, rates + i);
    }
}

TEST(cross_terms) {
    for_each_sample(check_wide_stencil);
    for_each_sample(check_vertices);
}

TEST(gather_and_ports) {
    for_each_sample(check_gather_and_ports);
}

TEST(fronts_of_every_size_class) {
    static const int SIZES[][2] = {{0, 3}, {1, 1}, {3, 14}, {9, 9}, {13, 40}, {70, 171}, {301, 777}};
    for (int trial = 0; trial < 6 * LENGTH(SIZES); trial++)
        if (kernels_find(SETS[trial % 3]))
            check_front(kernels_find(SETS[trial % 3]), SIZES[trial / 6][0], SIZES[trial / 6][1], trial / 3 % 2, trial);
}

TEST(subnormals_are_flushed_and_then_kept_again) {
    volatile float tiny = 1e-38F, product = 0;
    const unsigned mode = kernels_flush_subnormals();
    product = tiny * tiny * 1e30F + tiny / 8;
    kernels_restore_mode(mode);
    assert_true(product == 0 && tiny / 8 > 0);
}

int main(void) {
    print_message("the widest set is %s\n", kernels_find("auto")->name);
    const struct CMUnitTest tests[] = {cmocka_unit_test(stencil),
                                       cmocka_unit_test(smoother),
                                       cmocka_unit_test(leaf_solves),
                                       cmocka_unit_test(gather_and_ports),
                                       cmocka_unit_test(networks),
                                       cmocka_unit_test(symmetric_matrices),
                                       cmocka_unit_test(faces_in_series),
                                       cmocka_unit_test(cross_terms),
                                       cmocka_unit_test(fronts_of_every_size_class),
                                       cmocka_unit_test(subnormals_are_flushed_and_then_kept_again)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
