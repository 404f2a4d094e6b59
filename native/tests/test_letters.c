/* Extract, access, rank and select on the letters, against the letters themselves. */
#include "genomes.h"

static void check_extract(const sample *s, const ks_index *index) {
    const ks_genome *genome = &s->genome;
    ks_region *regions = SCRATCH(ks_region, 4 * genome->contigs);
    char *expected = SCRATCH(char, 4 * genome->length),
         *letters = SCRATCH(char, 4 * genome->length);
    uint64_t size = 0;
    for (uint64_t contig = 0, place = 0; contig < genome->contigs; contig++) {
        uint64_t length = genome->contig_lengths[contig];
        for (uint64_t i = 0; i < 4; i++) {
            uint64_t start = i ? random_below(length + 1) : 0;
            uint64_t end = i ? start + random_below(length - start + 1) : length;
            regions[4 * contig + i] = (ks_region){contig, start, end};
            memcpy(expected + size, genome->letters + place + start, end - start);
            size += end - start;
        }
        place += length;
    }
    CHECK_OK(ks_extract(index, regions, 4 * genome->contigs, letters, size));
    CHECK(!memcmp(letters, expected, size));
}

TEST(extract_keeps_case_ambiguity_and_u) {
    for_many_indexes(check_extract);
}

static void check_contig(const ks_index *index, uint64_t contig, const char *letters,
                         uint64_t length) {
    uint64_t *numbers = counting(length + 1), *ranks = SCRATCH(uint64_t, length + 1);
    uint64_t *offsets = SCRATCH(uint64_t, length);
    char *read = SCRATCH(char, length);
    CHECK_OK(ks_letter_access(index, contig, numbers, length, read));
    for (const char *letter = "AcGuRYSWKMBDHVn"; *letter; letter++) {
        CHECK_OK(ks_letter_rank(index, contig, *letter, numbers, length + 1, ranks));
        CHECK_OK(ks_letter_select(index, contig, *letter, numbers, ranks[length], offsets));
        uint64_t seen = 0;
        for (uint64_t offset = 0; offset < length; offset++) {
            CHECK_EQUAL(ranks[offset], seen);
            if (upper_with_t(letters[offset]) != upper_with_t(*letter))
                continue;
            CHECK_EQUAL(read[offset], upper_with_t(*letter));
            CHECK_EQUAL(offsets[seen++], offset);
        }
        CHECK_EQUAL(ranks[length], seen);
        CHECK_EQUAL(ks_letter_select(index, contig, *letter, &seen, 1, ranks), KS_OUT_OF_RANGE);
    }
}

static void check_letters(const sample *s, const ks_index *index) {
    const char *letters = s->genome.letters;
    for (uint64_t contig = 0; contig < s->genome.contigs; contig++) {
        check_contig(index, contig, letters, s->genome.contig_lengths[contig]);
        letters += s->genome.contig_lengths[contig];
    }
}

TEST(letter_access_rank_and_select_equal_a_scan) {
    for_many_indexes(check_letters);
}
