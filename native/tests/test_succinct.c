#include "base/crc32c.h"
#include "check.h"
#include "succinct/runs.h"
#include "succinct/sparse.h"

TEST(crc32c_gives_the_standard_check_value) {
    CHECK_EQUAL(ks_crc32c("123456789", 9), 0xE3069283);
}

TEST(packed_arrays_keep_values_of_every_width) {
    for (unsigned width = 1; width <= 56; width++) {
        ks_buffer values = {0}, out = {0};
        for (int i = 0; i < 70; i++)
            ks_buffer_push(&values, random_below(UINT64_C(1) << width));
        ks_packed_write(&out, &values);
        ks_reader reader = reader_of(&out);
        ks_packed packed = ks_packed_read(&reader);
        CHECK_EQUAL(packed.count, 70);
        for (uint64_t i = 0; i < packed.count; i++)
            CHECK_EQUAL(ks_packed_get(&packed, i), KS_ITEMS(&values, uint64_t)[i]);
        ks_buffer_free(&values);
        ks_buffer_free(&out);
    }
}

TEST(sorted_rank_equals_counting_also_beyond_32_bits) {
    for (uint64_t count = 0; count < 60; count++) {
        ks_buffer values = {0}, out = {0};
        for (uint64_t i = 0, value = 0; i < count; i++)
            ks_buffer_push(&values, value += random_below(UINT64_C(1) << random_below(41)));
        ks_sorted_write(&out, &values);
        ks_reader reader = reader_of(&out);
        ks_sorted sorted = ks_sorted_read(&reader);
        const uint64_t *items = KS_ITEMS(&values, uint64_t);
        CHECK_EQUAL(ks_sorted_rank(&sorted, UINT64_MAX), count);
        for (uint64_t probe = 0; probe < 3 * count; probe++) {
            uint64_t value = items[probe / 3] + probe % 3 - 1, expected = 0;
            for (uint64_t i = 0; i < count; i++)
                expected += items[i] <= value;
            CHECK_EQUAL(ks_sorted_rank(&sorted, value), expected);
        }
        ks_buffer_free(&values);
        ks_buffer_free(&out);
    }
}

TEST(runs_answer_as_a_bitmap_does) {
    enum { SIZE = 500 };
    for (uint64_t gap = 1; gap < 2 * SIZE; gap *= 3) {
        bool member[SIZE] = {0};
        ks_buffer ranges = {0}, out = {0};
        for (uint64_t end = 0, start; (start = end + random_below(gap)) < SIZE - 9;) {
            end = start + 1 + random_below(9);
            memset(member + start, true, end - start);
            ks_buffer_append(&ranges, &(ks_range){start, end}, sizeof(ks_range));
        }
        ks_runs_write(&out, &ranges);
        ks_reader reader = reader_of(&out);
        ks_runs runs;
        CHECK(ks_runs_read(&runs, &reader));
        for (uint64_t value = 0, rank = 0; value < SIZE; rank += member[value++]) {
            CHECK_EQUAL(ks_runs_contain(&runs, value), member[value]);
            CHECK_EQUAL(ks_runs_rank(&runs, value), rank);
            CHECK(!member[value] || ks_runs_select(&runs, rank) == value);
        }
        ks_buffer_free(&ranges);
        ks_buffer_free(&out);
    }
}
