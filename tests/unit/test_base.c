#include "unit.h"

#include "base/parse.h"
#include "base/report.h"

#include <stdio.h>

TEST(shares_tile_the_box) {
    uint64_t seed = 1;
    for (int trial = 0; trial < 300; trial++) {
        const Box box =
            box_of((int[]){1 + random_below(&seed, 9), 1 + random_below(&seed, 9), 1 + random_below(&seed, 9)});
        const int parts = 1 + random_below(&seed, 20);
        int cover[729] = {0};
        for (int part = 0; part < parts; part++) {
            const Box share = (trial % 2 ? box_share : box_share_columns)(box, parts, part);
            FOR_BOX (at, share)
                cover[box_index(box, at)]++;
        }
        for (int c = 0; c < box_size(box); c++)
            assert_int_equal(cover[c], 1);
    }
}

TEST(indices_pass_two_to_the_31) {
    const Box box = box_of((int[]){2048, 2048, 4096});
    int at[3];
    assert_true(box_index(box, (int[]){2047, 2047, 4095}) == ((int64_t)1 << 34) - 1);
    box_position(box, ((int64_t)1 << 33) + 2049, at);
    assert_memory_equal(at, ((int[]){1, 1, 2048}), sizeof at);
    assert_int_equal(part_start(1 << 30, 1 << 20, (1 << 20) - 1), (1 << 30) - 1024);
}

TEST(numbers_round_as_strtod_does) {
    uint64_t seed = 2;
    for (int trial = 0; trial < 200000; trial++) {
        char text[64];
        double value = 0;
        const double given =
            (random_unit(&seed) - 0.3) * pow(10, random_below(&seed, trial % 2 ? 24 : 600) - (trial % 2 ? 12 : 300));
        snprintf(text, sizeof text, trial % 3 ? "%.*g" : "%.*E", 1 + random_below(&seed, 22), given);
        assert_true(parse_number(text, &value));
        if (value != strtod(text, NULL))
            fail_msg("%s was read as %.17g", text, value);
    }
}

TEST(a_run_of_digits_ends_at_any_other_byte) {
    for (int length = 1; length <= 24; length++)
        for (int byte = 0; byte < 256; byte++) {
            char text[] = "90817263544536271809908172635445362718";
            double value = 0;
            if ((byte >= '0' && byte <= '9') || (byte && strchr(".dDeE", byte)))
                continue;
            text[length] = (char)byte;
            assert_ptr_equal(scan_number(text, text + sizeof text - 1, &value), text + length);
            assert_true(value == strtod(text, NULL));
        }
}

TEST(numbers_are_whole_tokens) {
    static const char *const WRONG[] = {"", "-", ".", "1e", "1.2.3", "0x10", "1 ", "e5", "1,5"};
    double value = 0;
    for (int w = 0; w < LENGTH(WRONG); w++)
        assert_false(parse_number(WRONG[w], &value));
    assert_true(parse_number("0.25D+01", &value) && value == 2.5);
    assert_true(parse_number("+.5", &value) && value == 0.5);
}

TEST(a_report_is_valid_json) {
    Context *context = NULL;
    Report *report = NULL;
    OK(mrcm_context_create(&context));
    OK(report_create(context, &report));
    report_number(report, 0.1, "a.b[%d]", 0);
    report_number(report, NAN, "a.b[%d]", 1);
    report_text(report, "\"\\\n\xe9\xc3\xa9", "name");
    assert_string_equal(
        mrcm_report_json(report),
        "{\n  \"a\": {\n    \"b\": [0.1, null]\n  },\n  \"name\": \"\\\"\\\\\\u000a\\u00e9\xc3\xa9\"\n}\n");
    assert_int_equal(mrcm_report_length(report, "a.b"), 2);
    assert_true(isnan(mrcm_report_number(report, "a.missing[")));
    mrcm_report_destroy(report);
    mrcm_context_destroy(context);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(shares_tile_the_box),
                                       cmocka_unit_test(indices_pass_two_to_the_31),
                                       cmocka_unit_test(numbers_round_as_strtod_does),
                                       cmocka_unit_test(numbers_are_whole_tokens),
                                       cmocka_unit_test(a_run_of_digits_ends_at_any_other_byte),
                                       cmocka_unit_test(a_report_is_valid_json)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
