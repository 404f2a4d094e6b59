/* Inexact search in one genome, and search in a collection, against a scan of the texts. */
#include "collection/windows.h"
#include "genomes.h"

enum { PATTERNS = 70, LONGEST = 330, MEMBERS = 7 };

static bool means(char letter, char symbol) {
    static const char *const sets[] = {"AA",   "CC",   "GG",   "TT",   "UT",  "RAG",
                                       "YCT",  "SCG",  "WAT",  "KGT",  "MAC", "BCGT",
                                       "DAGT", "HACT", "VACG", "NACGT"};
    size_t set = 0;
    while (sets[set][0] != (letter & ~' '))
        set++;
    return strchr(sets[set] + 1, symbol);
}

typedef struct {
    ks_patterns patterns;
    ks_tolerance tolerance;
} query;

/* Pieces of the texts, with a few letters changed to any other. */
static query random_query(const sample *samples, size_t count, uint64_t mismatches, bool iupac) {
    char *letters = SCRATCH(char, PATTERNS *LONGEST);
    uint64_t *ends = SCRATCH(uint64_t, PATTERNS), filled = 0;
    for (size_t i = 0; i < PATTERNS; ends[i++] = filled) {
        const sample *s = &samples[random_below(count)];
        uint64_t length = 1 + 3 * mismatches + random_below(i % 8 ? 45 : 320);
        uint64_t start = random_below(s->rows);
        for (uint64_t j = 0; j < length; j++) {
            char symbol = s->text[(start + j) % s->rows];
            bool changed = symbol == '$' || random_below(2 * length) <= mismatches + 2u * iupac;
            letters[filled++] = changed ? "ACgTuRYSWKMBDHVn"[random_below(iupac ? 16 : 5)] : symbol;
        }
    }
    return (query){{letters, filled, ends, PATTERNS},
                   {mismatches, random_below(2) * random_below(50), UINT64_MAX}};
}

static uint64_t length_of(const query *q, uint64_t pattern) {
    return q->patterns.ends[pattern] - (pattern ? q->patterns.ends[pattern - 1] : 0);
}

static bool matches(const query *q, uint64_t pattern, const char *text, uint64_t *mismatches) {
    uint64_t length = length_of(q, pattern);
    const char *letters = q->patterns.letters + q->patterns.ends[pattern] - length;
    *mismatches = 0;
    for (uint64_t i = 0; i < length; i++)
        if (text[i] == '$' ||
            (letters[i] != text[i] && !means(letters[i], text[i]) &&
             (++*mismatches > q->tolerance.mismatches || length - i <= q->tolerance.exact_end)))
            return false;
    return true;
}

static void check_inexact(const sample *s, const ks_index *index) {
    query q = random_query(s, 1, random_below(4), random_below(2));
    ks_found *found;
    size_t count, seen = 0;
    CHECK_OK(ks_find_inexact(index, &q.patterns, &q.tolerance, &found, &count));
    for (uint64_t pattern = 0; pattern < PATTERNS; pattern++)
        for (uint64_t row = 0, mismatches; row < s->rows; row++) {
            if (!matches(&q, pattern, s->text + s->suffix_array[row], &mismatches))
                continue;
            CHECK(seen < count);
            CHECK_EQUAL(found[seen].pattern, pattern);
            CHECK_EQUAL(found[seen].rows.start++, row);
            CHECK_EQUAL(found[seen].mismatches, mismatches);
            seen += found[seen].rows.start == found[seen].rows.end;
        }
    CHECK_EQUAL(seen, count);
    ks_free(found);
}

TEST(inexact_search_equals_a_scan) {
    for_indexes_up_to(1000, check_inexact);
}

static int by_bytes(const void *a, const void *b) {
    return memcmp(a, b, sizeof(ks_member_hit));
}

static void scan(const query *q, const sample *members, uint64_t unwanted, ks_buffer *hits) {
    for (uint64_t pattern = 0; pattern < PATTERNS; pattern++)
        for (uint64_t member = 0; member < MEMBERS; member++)
            for (uint64_t at = 0, mismatches; at < members[member].rows; at++) {
                ks_hit hit = members[member].places[at];
                if (hit.strand == unwanted ||
                    !matches(q, pattern, members[member].text + at, &mismatches))
                    continue;
                hit.start -= hit.strand ? length_of(q, pattern) - 1 : 0;
                ks_buffer_append(hits, &(ks_member_hit){pattern, member, hit, mismatches},
                                 sizeof(ks_member_hit));
            }
}

static void check_collection(const ks_collection *collection, const sample *members, query q) {
    ks_buffer expected = {0};
    uint64_t unwanted = random_below(2) ? KS_NO_STRAND : random_below(2);
    scan(&q, members, unwanted, &expected);
    size_t count = KS_COUNT(&expected, ks_member_hit);
    ks_collection_query asked = {&q.tolerance,
                                 unwanted,
                                 UINT64_MAX,
                                 SCRATCH(bool, PATTERNS),
                                 SCRATCH(uint64_t, PATTERNS *MEMBERS),
                                 SCRATCH(ks_member_hit, count),
                                 count,
                                 0};
    CHECK_OK(ks_collection_search(collection, &q.patterns, &asked));
    CHECK_EQUAL(asked.hit_count, count);
    if (!count)
        return;
    qsort(expected.bytes, count, sizeof *asked.hits, by_bytes);
    qsort(asked.hits, count, sizeof *asked.hits, by_bytes);
    CHECK(!memcmp(asked.hits, expected.bytes, expected.size));
    for (size_t i = 0; i < count; i++)
        asked.counts[asked.hits[i].pattern * MEMBERS + asked.hits[i].member]--;
    for (size_t i = 0; i < PATTERNS * MEMBERS; i++)
        CHECK_EQUAL(asked.counts[i], 0);
    ks_buffer_free(&expected);
}

TEST(a_collection_finds_what_a_scan_of_its_members_does) {
    static const size_t lengths[] = {1, 40, 300, 1500};
    for (size_t round = 0; round < 2 * sizeof lengths / sizeof *lengths; round++) {
        /* The reference, a twin, a line of descendants that share edits, and a stranger's. */
        const char *letters[MEMBERS] = {random_letters(lengths[round / 2])};
        letters[1] = letters[0];
        letters[2] = mutated(letters[1], 200);
        letters[3] = mutated(letters[2], 200);
        letters[4] = mutated(letters[3], 25);
        letters[5] = random_letters(lengths[round / 2]);
        letters[6] = mutated(letters[5], 700);
        sample members[MEMBERS];
        ks_index *indexes[MEMBERS] = {0};
        for (size_t i = 0; i < MEMBERS; i++) {
            members[i] = make_sample(letters[i], round % 2);
            indexes[i] = build(&members[i], indexes[0]).index;
        }
        merged m;
        CHECK_OK(try_merge(indexes, MEMBERS, &m));
        for (size_t i = 1; i < MEMBERS; i++)
            ks_index_close(indexes[i]);
        check_collection(m.collection, members, random_query(members, MEMBERS, 0, false));
        check_collection(m.collection, members, random_query(members, MEMBERS, round % 4, true));
        ks_collection_close(m.collection);
        ks_index_close(indexes[0]);
    }
}

TEST(broad_searches_are_skipped_or_stopped) {
    sample s = make_sample(random_letters(900), true);
    ks_index *index = build(&s, NULL).index;
    merged m;
    CHECK_OK(try_merge(&index, 1, &m));
    ks_patterns broad = {"NNNNNN", 6, (uint64_t[]){6}, 1};
    ks_tolerance tolerance = {.work = 100};
    ks_found *found;
    CHECK_EQUAL(ks_find_inexact(index, &broad, &tolerance, &found, &(size_t){0}), KS_TOO_MUCH_WORK);
    ks_collection_query asked = {&tolerance, KS_NO_STRAND, 10, .skipped = &(bool){false}};
    CHECK_EQUAL(ks_collection_search(m.collection, &broad, &asked), KS_TOO_MUCH_WORK);
    tolerance.work = UINT64_MAX;
    CHECK_OK(ks_collection_search(m.collection, &broad, &asked));
    CHECK(*asked.skipped && !asked.hit_count);
    broad.letters = "NN-NNN";
    CHECK_EQUAL(ks_collection_search(m.collection, &broad, &asked), KS_BAD_LETTER);
    ks_collection_close(m.collection);
    ks_index_close(index);
}

TEST(windows_list_every_interval_at_a_point_and_few_others) {
    enum { COUNT = 600, LINE = 2000 };
    ks_buffer intervals = {0}, out = {0};
    for (int i = 0; i < COUNT; i++) {
        uint64_t start = random_below(1 + random_below(LINE));
        ks_range interval = {start, start + random_below(UINT64_C(1) << random_below(11))};
        ks_buffer_append(&intervals, &interval, sizeof interval);
    }
    ks_windows_write(&out, &intervals);
    ks_windows windows;
    CHECK(ks_windows_read(&windows, &(ks_reader){.bytes = out.bytes, .size = out.size}, COUNT));
    CHECK(windows.lists.items.count < 4 * COUNT);
    const ks_range *all = KS_ITEMS(&intervals, ks_range);
    for (uint64_t point = 0; point < 2 * LINE; point++) {
        ks_range window = ks_window_at(&windows, point);
        uint64_t holding = 0, listed = 0;
        for (int i = 0; i < COUNT; i++)
            holding += all[i].start <= point && point < all[i].end;
        for (uint64_t item = window.start; item < window.end; item++) {
            ks_range interval = all[ks_packed_get(&windows.lists.items, item)];
            listed += interval.start <= point && point < interval.end;
        }
        CHECK_EQUAL(listed, holding);
        CHECK(window.end - window.start <= 2 * holding + 8);
    }
    ks_buffer_free(&intervals);
    ks_buffer_free(&out);
}
