/* One merge, against Gaussian elimination of the dense front. */
#include "dense.h"

#include "solver/merge/local_site.h"

/* The front's unknowns in order: shared and eliminated, the first child's, shared and kept, the second child's. */
enum { INNER, FIRST, BOTH, SECOND, KINDS };

typedef struct {
    Arena *arena;
    int count[KINDS], start[KINDS + 1];
    Group group[2][3];
    Condensed child[2];
    double *front, *h, *interface;
} Sample;

/* A diagonally dominant S and any h, which are also added to the dense front. */
static void make_child(Sample *sample, int c, uint64_t *seed) {
    const int kinds[3] = {INNER, c ? BOTH : FIRST, c ? SECOND : BOTH};
    const ptrdiff_t all = sample->start[KINDS];
    int *place = arena_take(sample->arena, all, sizeof *place);
    ptrdiff_t n = 0;
    REQUIRE(place);
    for (int g = 0; g < 3; g++) {
        sample->group[c][g] = (Group){kinds[g], sample->count[kinds[g]], kinds[g] == INNER ? 5 : 2};
        for (int u = sample->start[kinds[g]]; u < sample->start[kinds[g] + 1]; u++)
            place[n++] = u;
    }
    double *s = random_array(sample->arena, n * n, -0.5, seed);
    sample->child[c] = (Condensed){3, (int)n, sample->group[c], s, 2 * all * c, 2 * all * c + all};
    for (ptrdiff_t i = 0; i < n; i++) {
        s[i * n + i] += (double)n;
        for (ptrdiff_t j = 0; j < n; j++)
            sample->front[place[i] * all + place[j]] += s[MIN(i, j) * n + MAX(i, j)];
        sample->h[place[i]] += sample->interface[sample->child[c].up + i] = random_unit(seed);
    }
}

static void make_sample(const int count[KINDS], uint64_t *seed, Sample *sample) {
    for (int kind = 0; kind < KINDS; kind++)
        sample->start[kind + 1] = sample->start[kind] + (sample->count[kind] = count[kind]);
    const size_t all = sample->start[KINDS];
    sample->front = arena_take(sample->arena, all * all, sizeof(double));
    sample->h = arena_take(sample->arena, all, sizeof(double));
    sample->interface = arena_take(sample->arena, 5 * all, sizeof(double));
    REQUIRE(sample->front && sample->h && sample->interface);
    make_child(sample, 0, seed);
    make_child(sample, 1, seed);
}

static void check_solves(const Sample *sample, const Front *front, double tolerance, uint64_t *seed) {
    const Condensed *const child[2] = {&sample->child[0], &sample->child[1]};
    const int all = sample->start[KINDS], inner = sample->count[INNER];
    double *p = random_array(sample->arena, all, 0, seed);
    front_up(front, sample->interface);
    for (int u = inner; u < all; u++) {
        assert_near(sample->interface[front->outer.up + u - inner], sample->h[u], tolerance);
        sample->interface[front->outer.down + u - inner] = p[u];
    }
    front_down(front, sample->interface);
    dense_substitute(all, inner, sample->front, sample->h, p);
    for (int u = 0; u < child[0]->size; u++)
        assert_near(sample->interface[child[0]->down + u], p[u], tolerance);
    for (int u = 0; u < child[1]->size; u++)
        assert_near(sample->interface[child[1]->down + u], p[u < inner ? u : u + sample->count[FIRST]], tolerance);
}

static void check_merge(const int count[KINDS], bool single, uint64_t seed) {
    Context context = {.ranks = 1};
    Arena arena = {.context = &context};
    LocalSite site = {&arena, {{.context = &context}}, kernels_find("auto"), single};
    Sample sample = {&arena};
    Front front = {0};
    make_sample(count, &seed, &sample);
    const Condensed *const child[2] = {&sample.child[0], &sample.child[1]};
    const ptrdiff_t all = sample.start[KINDS], inner = count[INNER], outer = all - inner;
    OK(front_plan(&arena, child, 5, &front));
    OK(front_reserve(&LOCAL_SITE, &site, child, &front));
    OK(front_eliminate(child, &front));
    assert_int_equal(front.outer.size, outer);
    assert_int_equal(front.outer.groups, 3);
    dense_eliminate(all, inner, sample.front, sample.h);
    for (ptrdiff_t j = 0; j < outer; j++)
        for (ptrdiff_t i = j; i < outer; i++)
            assert_near(front.outer.schur[j * outer + i], sample.front[(inner + i) * all + inner + j], 1e-10);
    front_place(&front, child, 4 * all);
    check_solves(&sample, &front, single ? 1e-5 : 1e-11, &seed);
    front_drop_schur(&front);
    pool_release(&site.pool);
    arena_release(&arena);
}

/* The sizes reach our own kernel, BLAS, and the tiles. */
TEST(a_merge_leaves_the_dense_schur_complement) {
    static const int COUNTS[][KINDS] = {{1, 1, 1, 1}, {0, 3, 2, 4}, {5, 7, 0, 3}, {30, 41, 3, 50}, {270, 260, 2, 30}};
    for (int s = 0; s < LENGTH(COUNTS); s++)
        for (int single = 0; single < 2; single++)
            check_merge(COUNTS[s], single, s + 1);
}

TEST(an_indefinite_front_is_a_breakdown) {
    Context context = {.ranks = 1};
    Arena arena = {.context = &context};
    LocalSite site = {&arena, {{.context = &context}}, kernels_find("auto"), true};
    const Condensed children[2] = {{1, 1, &(Group){0, 1, 0}, (double[]){1}}, {1, 1, &(Group){0, 1, 0}, (double[]){-2}}};
    const Condensed *const child[2] = {&children[0], &children[1]};
    Front front = {0};
    OK(front_plan(&arena, child, 0, &front));
    OK(front_reserve(&LOCAL_SITE, &site, child, &front));
    assert_int_equal(front_eliminate(child, &front), MRCM_ERROR);
    front_drop_schur(&front);
    pool_release(&site.pool);
    arena_release(&arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_merge_leaves_the_dense_schur_complement),
                                       cmocka_unit_test(an_indefinite_front_is_a_breakdown)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
