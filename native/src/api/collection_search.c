/* Finds patterns in all the members of a collection, KS_LANES patterns at a time. */
#include "api/batch.h"
#include "collection/collection.h"

/* What the parts of a search cost, in steps of backtracking. */
enum { PHRASES_PER_STEP = 16, LETTERS_PER_STEP = 64 };

/* A seed is sought in the reference, and both ways round in the contexts. */
typedef enum { IN_REFERENCE, IN_CONTEXTS, REVERSED_IN_CONTEXTS, SEARCHES } search_kind;

typedef struct {
    ks_probe whole;
    uint64_t seed_start;
    uint64_t rows;
    char reversed_seed[KS_SEED];
} lane;

typedef struct {
    const ks_collection *collection;
    const ks_kernels *kernels;
    ks_collection_query *query;
    size_t first; /* the number of the first lane's pattern */
    lane lanes[KS_LANES];
    ks_probe seeds[KS_LANES];
    ks_probe reversed_seeds[KS_LANES];
    ks_buffer found[SEARCHES];
    uint64_t steps; /* for the row in hand */
} searcher;

/* The stretch that stands for the fewest strings. */
static uint64_t choose_seed(const ks_probe *probe) {
    uint64_t best = 0, fewest = UINT64_MAX;
    for (uint64_t end = 0, choices = 0; end < probe->length && fewest > KS_SEED; end++) {
        choices += ks_popcount(ks_bases_meant(probe->letters[end]));
        if (end + 1 < KS_SEED)
            continue;
        uint64_t start = end + 1 - KS_SEED;
        best = choices < fewest ? start : best;
        fewest = ks_min(fewest, choices);
        choices -= ks_popcount(ks_bases_meant(probe->letters[start]));
    }
    return best;
}

static void prepare(searcher *s, size_t number, ks_probe whole) {
    lane *l = &s->lanes[number];
    uint64_t start = whole.length > KS_SEED ? choose_seed(&whole) : 0;
    uint64_t length = ks_min(whole.length, KS_SEED);
    uint64_t lenient = ks_min(whole.strict.start - ks_min(whole.strict.start, start), length);
    *l = (lane){.whole = whole, .seed_start = start};
    for (uint64_t i = 0; i < length; i++)
        l->reversed_seed[length - 1 - i] = KS_COMPLEMENTS[ks_letter_code(whole.letters[start + i])];
    s->seeds[number] = (ks_probe){whole.letters + start, length, {lenient, length}};
    s->reversed_seeds[number] = (ks_probe){l->reversed_seed, length, {0, length - lenient}};
}

/* Takes a seed's occurrence at an offset in a phrase. */
KS_INLINE void report(searcher *s, const ks_found *seed, uint64_t phrase, uint64_t offset,
                      bool reversed) {
    const ks_collection *collection = s->collection;
    ks_collection_query *query = s->query;
    const lane *l = &s->lanes[seed->pattern];
    uint64_t mismatches = seed->mismatches, pattern = s->first + seed->pattern;
    if (query->unwanted_strand == reversed)
        return;
    if (l->whole.length > KS_SEED) {
        offset -= reversed ? l->whole.length - l->seed_start - KS_SEED : l->seed_start;
        s->steps += 1 + l->whole.length / LETTERS_PER_STEP;
        mismatches = ks_collection_compare(collection, phrase, (int64_t)offset, &l->whole, reversed,
                                           query->tolerance->mismatches);
        if (mismatches > query->tolerance->mismatches)
            return;
    }
    uint64_t member = ks_phrase_get(collection, phrase, KS_PHRASE_MEMBER);
    if (query->counts)
        query->counts[pattern * collection->members + member]++;
    if (query->hit_count < query->capacity) {
        ks_hit hit = {ks_phrase_get(collection, phrase, KS_PHRASE_CONTIG),
                      ks_phrase_get(collection, phrase, KS_PHRASE_OFFSET) + offset, reversed};
        query->hits[query->hit_count] = (ks_member_hit){pattern, member, hit, mismatches};
        s->steps += KS_STEPS_PER_RESULT;
    }
    query->hit_count++;
}

static void spread_over_copies(searcher *s, const ks_found *seed, uint64_t position) {
    const ks_collection *collection = s->collection;
    uint64_t length = s->seeds[seed->pattern].length, rows = collection->reference->fm.rows;
    bool reversed = position >= collection->reference->text.length;
    position = reversed ? ks_mirror(rows, position, length) : position;
    ks_range window = ks_window_at(&collection->windows, position);
    s->steps += (window.end - window.start) / PHRASES_PER_STEP;
    for (uint64_t item = window.start; item < window.end;) {
        /* Which copies cover the seed cannot be predicted, so they are sifted first. */
        uint64_t phrases[KS_LANES], kept = 0;
        for (uint64_t end = ks_min(item + KS_LANES, window.end); item < end; item++) {
            uint64_t phrase = phrases[kept] = ks_packed_get(&collection->windows.lists.items, item);
            uint64_t source = ks_phrase_get(collection, phrase, KS_PHRASE_SOURCE) >> 1;
            uint64_t copied = ks_phrase_get(collection, phrase, KS_PHRASE_COPIED);
            kept += (source <= position) & (position + length <= source + copied);
        }
        for (uint64_t i = 0; i < kept; i++) {
            uint64_t source = ks_phrase_get(collection, phrases[i], KS_PHRASE_SOURCE);
            uint64_t into = position - (source >> 1);
            if (source & 1)
                into = ks_phrase_get(collection, phrases[i], KS_PHRASE_COPIED) - into - length;
            report(s, seed, phrases[i], into, reversed != (source & 1));
        }
    }
}

static void spread_over_uses(searcher *s, const ks_found *seed, uint64_t position, bool reversed) {
    const ks_contexts *contexts = &s->collection->contexts;
    uint64_t context = ks_sorted_rank(&contexts->starts, position) - 1;
    if (context >= contexts->copied.count)
        return;
    uint64_t into = position - ks_sorted_get(&contexts->starts, context);
    uint64_t copied = ks_packed_get(&contexts->copied, context);
    /* The rest lie within the copy, or start in a later phrase. */
    if (into + s->seeds[seed->pattern].length <= copied ||
        into >= copied + ks_packed_get(&contexts->literals, context))
        return;
    ks_range uses = ks_list_at(&contexts->uses, context);
    s->steps += (uses.end - uses.start) / PHRASES_PER_STEP;
    for (uint64_t item = uses.start; item < uses.end; item++) {
        uint64_t phrase = ks_packed_get(&contexts->uses.items, item);
        uint64_t skipped = ks_phrase_get(s->collection, phrase, KS_PHRASE_COPIED) - copied;
        report(s, seed, phrase, skipped + into, reversed);
    }
}

static const ks_fm_index *index_of(const searcher *s, search_kind kind) {
    return kind == IN_REFERENCE ? &s->collection->reference->fm : &s->collection->contexts.fm;
}

/* Locates at most KS_LANES rows, each of a seed, and reports what they stand for. */
static ks_status spread(searcher *s, search_kind kind, const ks_found *const *seeds, uint64_t *rows,
                        size_t count) {
    if (count && !s->kernels->positions(index_of(s, kind), rows, count, rows))
        return KS_CORRUPT;
    for (size_t i = 0; i < count; i++) {
        s->steps = KS_STEPS_PER_ROW;
        if (kind == IN_REFERENCE)
            spread_over_copies(s, seeds[i], rows[i]);
        else
            spread_over_uses(s, seeds[i], rows[i], kind == REVERSED_IN_CONTEXTS);
        if (!ks_spend(&s->query->tolerance->work, s->steps))
            return KS_TOO_MUCH_WORK;
    }
    return KS_OK;
}

static ks_status spread_all(searcher *s, search_kind kind) {
    const ks_found *seeds[KS_LANES];
    uint64_t rows[KS_LANES];
    size_t count = 0;
    ks_status status = KS_OK;
    for (uint64_t i = 0; i < KS_COUNT(&s->found[kind], ks_found); i++) {
        const ks_found *seed = &KS_ITEMS(&s->found[kind], ks_found)[i];
        if (s->query->skipped[s->first + seed->pattern])
            continue;
        for (uint64_t row = seed->rows.start; row < seed->rows.end; row++) {
            seeds[count] = seed;
            rows[count] = row;
            if (!(count = (count + 1) % KS_LANES) &&
                (status = spread(s, kind, seeds, rows, KS_LANES)))
                return status;
        }
    }
    return spread(s, kind, seeds, rows, count);
}

static ks_status search_lanes(searcher *s, size_t count) {
    search_kind kinds = s->collection->reference->both_strands ? SEARCHES : REVERSED_IN_CONTEXTS;
    ks_status status = KS_OK;
    for (search_kind kind = 0; !status && kind < kinds; kind++) {
        const ks_probe *seeds = kind == REVERSED_IN_CONTEXTS ? s->reversed_seeds : s->seeds;
        s->found[kind].size = 0;
        status = s->kernels->probe(index_of(s, kind), seeds, count, s->query->tolerance,
                                   &s->found[kind]);
        for (uint64_t i = 0; i < KS_COUNT(&s->found[kind], ks_found); i++) {
            ks_found found = KS_ITEMS(&s->found[kind], ks_found)[i];
            s->lanes[found.pattern].rows += found.rows.end - found.rows.start;
        }
    }
    for (size_t i = 0; i < count; i++)
        s->query->skipped[s->first + i] = s->lanes[i].rows > s->query->most_rows;
    for (search_kind kind = 0; !status && kind < kinds; kind++)
        status = spread_all(s, kind);
    return status;
}

ks_status ks_collection_search(const ks_collection *collection, const ks_patterns *patterns,
                               ks_collection_query *query) {
    if (!collection || !query || (query->capacity && !query->hits))
        return KS_BAD_ARGUMENT;
    ks_status status = ks_check_inexact(patterns, query->tolerance);
    if (status || (patterns->count && !query->skipped))
        return status ? status : KS_BAD_ARGUMENT;
    searcher s = {.collection = collection, .kernels = ks_kernels_in_use(), .query = query};
    query->hit_count = 0;
    KS_FOR_LANES(patterns->count) {
        s.first = first;
        for (size_t i = 0; i < lanes; i++)
            prepare(&s, i, ks_probe_at(patterns, first + i, query->tolerance));
        if ((status = search_lanes(&s, lanes)))
            break;
    }
    for (search_kind kind = 0; kind < SEARCHES; kind++)
        ks_buffer_free(&s.found[kind]);
    return status;
}
