/* Damaged images and bad arguments give errors, never a crash or a stray read. */
#include "base/container.h"
#include "genomes.h"
#include "kinseq_align.h"

typedef struct {
    built plain;
    built relative;
} family;

static family make_family(void) {
    char *letters = random_letters(1200);
    sample founder = make_sample(letters, true), relative = make_sample(mutated(letters, 80), true);
    built plain = build(&founder, NULL);
    return (family){plain, build(&relative, plain.index)};
}

static void close_family(family f) {
    ks_index_close(f.relative.index);
    ks_index_close(f.plain.index);
}

static ks_status status_of(const void *image, size_t size, const ks_index *reference) {
    ks_index *index;
    ks_status status = ks_index_open(image, size, reference, &index);
    CHECK_EQUAL(!index, status != KS_OK);
    ks_index_close(index);
    return status;
}

TEST(any_changed_byte_or_length_is_noticed) {
    family f = make_family();
    uint8_t *bytes = (uint8_t *)f.relative.image;
    for (size_t i = 0; i < f.relative.size; i++) {
        uint8_t bit = (uint8_t)(1 << random_below(8));
        bytes[i] ^= bit;
        CHECK(status_of(bytes, f.relative.size, f.plain.index) != KS_OK);
        bytes[i] ^= bit;
        CHECK(status_of(memcpy(SCRATCH(char, i), bytes, i), i, f.plain.index) != KS_OK);
    }
    close_family(f);
}

TEST(older_newer_and_foreign_files_are_told_apart) {
    family f = make_family();
    ks_header *header = (ks_header *)f.plain.image;
    header->version = KS_FORMAT_VERSION + 1;
    CHECK_EQUAL(status_of(header, f.plain.size, NULL), KS_TOO_NEW);
    header->version = KS_FORMAT_VERSION - 1;
    CHECK_EQUAL(status_of(header, f.plain.size, NULL), KS_TOO_OLD);
    memcpy(header, ">chr1\nAC", 8);
    CHECK_EQUAL(status_of(header, f.plain.size, NULL), KS_NOT_AN_INDEX);
    close_family(f);
}

TEST(only_the_right_reference_is_accepted) {
    family f = make_family(), other = make_family();
    const ks_index *wrong[] = {NULL, other.plain.index, f.relative.index};
    for (int i = 0; i < 3; i++)
        CHECK_EQUAL(status_of(f.relative.image, f.relative.size, wrong[i]), KS_WRONG_REFERENCE);
    CHECK_EQUAL(status_of(f.plain.image, f.plain.size, other.plain.index), KS_WRONG_REFERENCE);
    built result;
    sample both = make_sample("ACGT", true), forward = make_sample("ACGT", false);
    CHECK_EQUAL(try_build(&both, f.relative.index, &result), KS_WRONG_REFERENCE);
    CHECK_EQUAL(try_build(&forward, f.plain.index, &result), KS_WRONG_REFERENCE);
    close_family(f);
    close_family(other);
}

TEST(a_section_that_lacks_its_last_word_is_refused) {
    family f = make_family();
    for (int i = 0; i < 2 * KS_SECTION_COUNT; i++) {
        built b = i % 2 ? f.relative : f.plain;
        ks_header *header = memcpy(SCRATCH(char, b.size), b.image, b.size);
        if (!header->sections[i / 2].size)
            continue;
        header->sections[i / 2].size -= 8;
        ks_container_seal(header);
        CHECK_EQUAL(status_of(header, b.size, i % 2 ? f.plain.index : NULL), KS_CORRUPT);
    }
    close_family(f);
}

static void run_tree_queries(const ks_index *index, uint64_t rows, const ks_patterns *patterns) {
    enum { COUNT = 12 };
    ks_range nodes[COUNT], found[COUNT];
    uint64_t row = random_below(rows), numbers[COUNT];
    ks_lcp_scan(index, (ks_range){row, row + COUNT}, numbers);
    ks_lcp_minimum(index, &(ks_range){row, rows}, 1, numbers);
    CHECK_OK(ks_lcp_nearest(index, (ks_nearest)random_below(4), &row, 1, numbers));
    ks_page page = {{row, row + 1}, nodes, COUNT, 0};
    CHECK_OK(ks_tree_descendants(index, (ks_range){0, rows}, &page));
    for (size_t i = 0; i < page.count; i++) {
        ks_move move = (ks_move)random_below(KS_AT_TREE_DEPTH + 1);
        bool takes_symbol = move == KS_CHILD || move == KS_WEINER_LINK;
        ks_tree_move(index, move, takes_symbol ? 'C' : random_below(8), &nodes[i], 1, found);
        ks_tree_lca(index, nodes, &nodes[i], 1, found);
        ks_tree_label(index, nodes[i], (ks_range){2, 7}, (char[5]){0});
        ks_tree_children(index, nodes[i], &(ks_page){.nodes = found, .capacity = COUNT});
    }
    CHECK_OK(ks_maximal_repeats(index, 6, &page));
    ks_patterns queries = {patterns->letters, patterns->ends[1], patterns->ends, 2};
    ks_match *matches = malloc(queries.length * sizeof *matches);
    ks_maximal_matches(index, &queries, (ks_algorithm)random_below(2), 1, matches, &(size_t){0});
    free(matches);
    ks_dawg_parents(index, (ks_range){row, row + 1}, 0, found, COUNT, numbers);
    ks_dawg_end_set(index, (ks_range){row, row + 1}, found);
    ks_both_ranges match = {{row, row + 1}, {0, 1}, random_below(20)};
    ks_bidirectional_shrink(index, (ks_side)random_below(2), &match, 1);
    ks_bidirectional_extend(index, (ks_side)random_below(2), 'G', &match, 1);
}

static void run_alignment(const ks_index *index, const ks_collection *collection) {
    ks_aligner *aligner;
    ks_seed *seeds = NULL;
    ks_aligner_new(index, collection, "GATTACAG", 8, &(ks_scoring){1, 3, 5, 2}, &aligner);
    ks_aligner_seeds(aligner, 5, UINT32_MAX, &(uint64_t){1000}, &seeds, &(size_t){0});
    ks_free(seeds);
    ks_aligner_free(aligner);
}

/* The answers may be wrong; the sanitizers watch what is read on the way. */
static void run_every_query(const ks_index *index) {
    enum { COUNT = 40, LENGTH = 30 };
    ks_index_info info;
    CHECK_OK(ks_index_describe(index, &info));
    uint64_t rows[COUNT], small[COUNT], ends[COUNT], numbers[COUNT];
    char letters[COUNT * LENGTH];
    for (size_t i = 0; i < COUNT; i++) {
        rows[i] = random_below(info.rows);
        small[i] = 1 + random_below(8);
        ends[i] = (i + 1) * LENGTH;
    }
    memset(letters, 'A', sizeof letters);
    for (uint64_t contig = 0; contig < info.contigs; contig++) {
        for (uint64_t end = 1; end < sizeof letters; end *= 2)
            ks_extract(index, &(ks_region){contig, 0, end}, 1, letters, end);
        ks_letter_access(index, contig, small, COUNT, (char[COUNT]){0});
        ks_letter_rank(index, contig, "ACGTN"[contig % 5], small, COUNT, numbers);
        ks_letter_select(index, contig, "ACGTN"[contig % 5], small, COUNT, numbers);
    }
    for (size_t i = 0; i < sizeof letters; i++)
        letters[i] = strchr("CGT", letters[i]) ? letters[i] : 'A';
    ks_patterns patterns = {letters, sizeof letters, ends, COUNT};
    CHECK_OK(ks_find(index, &patterns, (ks_range[COUNT]){{0}}));
    ks_count(index, &patterns, numbers);
    CHECK_OK(ks_lf(index, rows, COUNT, numbers));
    CHECK_OK(ks_psi(index, rows, COUNT, numbers));
    ks_inverse_suffix_array(index, rows, COUNT, numbers);
    ks_locate(index, rows, small, COUNT, (ks_hit[COUNT]){{0}});
    run_tree_queries(index, info.rows, &patterns);
    run_alignment(index, NULL);
    ks_found *found = NULL;
    ks_find_inexact(index, &patterns, &(ks_tolerance){1, 0, 100}, &found, &(size_t){0});
    ks_free(found);
    ks_copy *copies;
    CHECK_OK(ks_list_copies(index, &copies, &(size_t){0}));
    ks_free(copies);
}

static void forge(built b, const ks_index *reference, uint8_t *copy) {
    damage(b.image, b.size, copy);
    ks_index *index;
    ks_status status = ks_index_open(copy, b.size, reference, &index);
    CHECK(status == KS_OK || status == KS_CORRUPT);
    if (index)
        run_every_query(index);
    ks_index_close(index);
}

TEST(damage_behind_valid_checksums_is_refused_or_harmless) {
    family f = make_family();
    uint8_t *plain = SCRATCH(uint8_t, f.plain.size), *relative = SCRATCH(uint8_t, f.relative.size);
    for (int round = 0; round < 1200; round++) {
        forge(f.plain, NULL, plain);
        forge(f.relative, f.plain.index, relative);
    }
    close_family(f);
}

TEST(so_is_damage_to_a_collection) {
    enum { LENGTH = 50 };
    family f = make_family();
    merged m;
    CHECK_OK(try_merge((ks_index *[]){f.plain.index, f.relative.index}, 2, &m));
    CHECK_EQUAL(status_of(m.image, m.size, f.plain.index), KS_NOT_AN_INDEX);
    ks_collection_close(m.collection);
    CHECK_EQUAL(ks_collection_open(m.image, m.size, f.relative.index, &m.collection),
                KS_WRONG_REFERENCE);
    uint8_t *copy = SCRATCH(uint8_t, m.size);
    char letters[LENGTH];
    memset(letters, 'N', sizeof letters);
    for (int round = 0; round < 600; round++) {
        damage(m.image, m.size, copy);
        ks_status status = ks_collection_open(copy, m.size, f.plain.index, &m.collection);
        CHECK(status == KS_OK || status == KS_CORRUPT);
        /* The seed is the first 32 letters, and its search starts with the last of them. */
        for (int i = 29; i < 32; i++)
            letters[i] = "ACGT"[random_below(4)];
        ks_collection_query query = {&(ks_tolerance){0, 0, 100000},
                                     KS_NO_STRAND,
                                     UINT64_MAX,
                                     &(bool){false},
                                     SCRATCH(uint64_t, ks_collection_members(m.collection)),
                                     &(ks_member_hit){0},
                                     1,
                                     0};
        ks_collection_search(m.collection, &(ks_patterns){letters, LENGTH, (uint64_t[]){LENGTH}, 1},
                             &query);
        run_alignment(f.plain.index, m.collection);
        ks_collection_close(m.collection);
    }
    close_family(f);
}

TEST(bad_arguments_are_refused_with_their_cause) {
    sample s = make_sample("ACGTN|GG", true);
    built b = build(&s, NULL);
    uint64_t out[2], zero = 0, six = 6, past = s.rows + 1;
    char letters[8];
    CHECK_EQUAL(ks_lf(NULL, &zero, 1, out), KS_BAD_ARGUMENT);
    CHECK_EQUAL(ks_psi(b.index, NULL, 1, out), KS_BAD_ARGUMENT);
    CHECK_OK(ks_psi(b.index, NULL, 0, NULL));
    CHECK_EQUAL(ks_suffix_array(b.index, &s.rows, 1, out), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_bwt_rank(b.index, 'A', &past, 1, out), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_bwt_rank(b.index, 'N', &zero, 1, out), KS_BAD_LETTER);
    CHECK_EQUAL(ks_letter_rank(b.index, 0, '$', &zero, 1, out), KS_BAD_LETTER);
    CHECK_EQUAL(ks_letter_rank(b.index, 0, 'A', &six, 1, out), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_letter_access(b.index, 2, &zero, 1, letters), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_extract(b.index, &(ks_region){0, 3, 2}, 1, letters, 8), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_extract(b.index, &(ks_region){1, 0, 3}, 1, letters, 3), KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_extract(b.index, &(ks_region){0, 0, 5}, 1, letters, 4), KS_BAD_ARGUMENT);
    CHECK_EQUAL(ks_count(b.index, &(ks_patterns){"AC", 2, (uint64_t[]){2, 2}, 2}, out),
                KS_BAD_ARGUMENT);
    CHECK_EQUAL(ks_count(b.index, &(ks_patterns){"AC", 2, &six, 1}, out), KS_BAD_ARGUMENT);
    CHECK_EQUAL(ks_locate(b.index, &zero, &zero, 1, &(ks_hit){0}), KS_BAD_ARGUMENT);
    ks_range root = {0, s.rows}, node;
    CHECK_EQUAL(ks_tree_move(b.index, KS_WEINER_LINK, '$', &root, 1, &node), KS_BAD_LETTER);
    CHECK_EQUAL(ks_tree_move(b.index, KS_CHILD, 256 + 'A', &root, 1, &node), KS_BAD_LETTER);
    CHECK_EQUAL(ks_tree_move(b.index, KS_AT_TREE_DEPTH + 1, 0, &root, 1, &node), KS_BAD_ARGUMENT);
    CHECK_EQUAL(ks_tree_children(b.index, (ks_range){0, 1}, &(ks_page){root, &node, 1, 0}),
                KS_OUT_OF_RANGE);
    CHECK_EQUAL(ks_bidirectional_shrink(b.index, KS_LEFT, &(ks_both_ranges){root, root, 0}, 1),
                KS_OUT_OF_RANGE);
    CHECK_EQUAL(status_of((char *)b.image + 1, b.size - 1, NULL), KS_BAD_ARGUMENT);
    for (int byte = 0; byte < 256; byte++) {
        ks_patterns pattern = {(char[]){(char)byte}, 1, (uint64_t[]){1}, 1};
        CHECK_EQUAL(ks_count(b.index, &pattern, out),
                    byte && strchr("ACGTUacgtu", byte) ? KS_OK : KS_BAD_LETTER);
    }
    ks_index_close(b.index);
}
