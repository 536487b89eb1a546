/* Every instruction set that this processor has, against the definitions written out in loops. */
#include "unit.h"

#include "solver/cholesky.h"
#include "solver/factor.h"

static const char *const SETS[] = {"plain", "avx2", "avx512"};

/* A random batch. */
typedef struct {
    Arena arena;
    Factorizer factorizer;
    Shape shape;
    const Kernels *kernels;
    size_t lanes, length;
    double *t, *ghost, *x, *y, *expected;
    Stencil stencil;
    Ghosts ghosts;
    uint64_t seed;
} Sample;

static void for_each_sample(void (*check)(Sample *)) {
    Context context = {0};
    for (int trial = 0; trial < 36; trial++) {
        Sample s = {{.context = &context}, .kernels = kernels_find(SETS[trial % 3]), .seed = trial};
        if (!s.kernels)
            continue;
        const int n[3] = {1 + random_below(&s.seed, 7), 1 + random_below(&s.seed, 7), 1 + random_below(&s.seed, 7)};
        OK(factorizer_create(&s.arena, 343, &s.factorizer));
        OK(shape_create(&s.arena, &s.factorizer.common, n, (bool[]){false, false, false}, false, &s.shape));
        s.lanes = s.kernels->lanes;
        s.length = s.shape.cells * s.lanes;
        s.t = random_array(&s.arena, s.shape.t_start[3] * s.lanes, 0.01, &s.seed);
        s.ghost = random_array(&s.arena, shape_faces(&s.shape) * s.lanes, -0.5, &s.seed);
        s.x = random_array(&s.arena, s.length, -0.5, &s.seed);
        s.y = random_array(&s.arena, s.length, -0.5, &s.seed);
        s.expected = random_array(&s.arena, s.length, 0, &s.seed);
        s.stencil = (Stencil){{n[0], n[1], n[2]},
                              {s.t, s.t + s.shape.t_start[1] * s.lanes, s.t + s.shape.t_start[2] * s.lanes}};
        s.ghosts.present = 63;
        for (int side = 0; side < 6; side++)
            s.ghosts.side[side] = s.ghost + s.shape.side_start[side] * s.lanes;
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
    double energy = 0;
    multiply(s, s->x, 1);
    for (size_t i = 0; i < s->length; i++)
        energy += s->x[i] * s->expected[i];
    assert_near(s->kernels->product(&s->stencil, &s->ghosts, s->x, s->y), energy, 1e-10);
    assert_near(s->kernels->dot(s->length, s->x, s->y), energy, 1e-10);
    for (size_t i = 0; i < s->length; i++)
        assert_near(s->y[i], s->expected[i], 1e-13);
    s->kernels->inflow(&s->stencil, &s->ghosts, NULL, s->y);
    multiply(s, s->x, 0);
    for (size_t i = 0; i < s->length; i++)
        assert_near(s->y[i], s->expected[i], 1e-13);
    multiply(s, s->x, 1);
    s->kernels->residual(&s->stencil, &s->ghosts, s->x, s->expected, s->y);
    for (size_t i = 0; i < s->length; i++)
        assert_near(s->y[i], 0, 1e-13);
}

/* M = (D + L) D^-1 (D + L') has the diagonal of A, and the two sweeps invert it. */
static void check_smoother(Sample *s) {
    const size_t w = s->lanes;
    const InnerFace *const end = s->shape.inner + s->shape.inner_faces;
    double *inverse = arena_take(&s->arena, s->length, sizeof(double)),
           *gap = arena_take(&s->arena, s->length, sizeof(double)), *back = s->expected;
    REQUIRE(inverse && gap);
    memset(s->ghost, 0, shape_faces(&s->shape) * w * sizeof(double));
    s->kernels->pivots(&s->stencil, &s->ghosts, inverse);
    s->kernels->forward(&s->stencil, inverse, s->x, s->y);
    s->kernels->backward(&s->stencil, inverse, s->y, s->y);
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
        assert_near(gap[i] * inverse[i], 1, 1e-13);
        assert_near(back[i], s->x[i], 1e-12);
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
    for (int single = 0; single < 2; single++) {
        const PackedFactor packed = {single ? (float *)storage : NULL, single ? NULL : storage, s->y};
        multiply(s, s->x, 0);
        s->kernels->pack(&s->shape.pattern, values, stride, &packed);
        s->kernels->leaf_solve(&s->shape.pattern, &packed, &(Lookahead){0}, s->expected);
        for (size_t i = 0; i < s->length; i++)
            assert_near(s->expected[i], s->x[i], single ? 1e-5 : 1e-12);
    }
    multiply(s, s->x, 0);
    s->kernels->shared_solve(&s->shape.pattern, values + (s->lanes - 1) * stride, s->expected);
    for (size_t i = s->lanes - 1; i < s->length; i += s->lanes)
        assert_near(s->expected[i], s->x[i], 1e-12);
}

static void check_gather_and_ports(Sample *s) {
    const int faces = s->shape.side_start[1], *cells = s->shape.side_cell;
    const size_t w = s->lanes;
    uint16_t port[49 * MAX_LANES];
    double sums[3 * MAX_LANES] = {0}, expected[3 * MAX_LANES] = {0}, pairing = 0;
    LaneMap map = {0, cells, {0}};
    for (size_t l = 0; l < w; l++)
        map.lane[l] = (int8_t)(random_below(&s->seed, (int)w + 1) - 1);
    s->kernels->gather(faces, 1, &map, s->x, s->ghost);
    for (size_t i = 0; i < faces * w; i++) {
        assert_near(s->ghost[i], map.lane[i % w] < 0 ? 0 : s->x[cells[i / w] * w + map.lane[i % w]], 0);
        port[i] = (uint16_t)(i / w % 2 ? port[i - w] : random_below(&s->seed, 3));
        expected[port[i] * w + i % w] += s->t[i] * s->x[cells[i / w] * w + i % w];
    }
    s->kernels->to_ports(faces, cells, s->t, port, s->x, sums);
    s->kernels->from_ports(faces, cells, s->t, port, sums, memset(s->y, 0, s->length * sizeof(double)));
    for (size_t i = 0; i < 3 * w; i++) {
        assert_near(sums[i], expected[i], 1e-13);
        pairing += sums[i] * sums[i];
    }
    assert_near(s->kernels->dot(s->length, s->x, s->y), pairing, 1e-11);
}

/* With S w2 = h2 after the forward step, the backward step must return the x that made h = A x. */
static void check_front(const Kernels *kernels, int inner, int size, bool single, uint64_t seed) {
    Context context = {0};
    Arena arena = {.context = &context};
    const ptrdiff_t n = size, outer = size - inner;
    double *a = random_array(&arena, n * n, -0.5, &seed), *x = random_array(&arena, n, -0.5, &seed),
           *w = random_array(&arena, n, 0, &seed);
    double *schur = random_array(&arena, outer * outer, 0, &seed);
    Panel panel = {inner, size, arena_take(&arena, n * inner, sizeof(float)), single ? NULL : a};
    REQUIRE(panel.single);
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
    for (ptrdiff_t i = 0; i < n * inner; i++)
        panel.single[i] = (float)a[i];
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

TEST(stencil) {
    for_each_sample(check_stencil);
}

TEST(smoother) {
    for_each_sample(check_smoother);
}

TEST(leaf_solves) {
    for_each_sample(check_leaf_solves);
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

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(stencil), cmocka_unit_test(smoother),
                                       cmocka_unit_test(leaf_solves), cmocka_unit_test(gather_and_ports),
                                       cmocka_unit_test(fronts_of_every_size_class)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
