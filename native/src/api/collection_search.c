#include "api/collection_search.h"

#include <stdlib.h>

/* Where a pattern's seed starts: the KS_CONTEXT letters that stand for the fewest strings. */
static uint64_t choose_seed(const ks_probe *probe) {
    uint64_t best = 0, fewest = UINT64_MAX;
    for (uint64_t end = 0, choices = 0; end < probe->length && fewest > KS_CONTEXT; end++) {
        choices += ks_popcount(ks_bases_meant(probe->letters[end]));
        if (end + 1 < KS_CONTEXT)
            continue;
        uint64_t start = end + 1 - KS_CONTEXT;
        best = choices < fewest ? start : best;
        fewest = ks_min(fewest, choices);
        choices -= ks_popcount(ks_bases_meant(probe->letters[start]));
    }
    return best;
}

typedef struct {
    ks_probe probes[KS_LANES];
    uint64_t lengths[KS_LANES];
    ks_buffer *found; /* ks_found items for each part's novel strings, then for the reference */
    ks_buffer shared; /* the anchors in the reference */
    ks_buffer own;
} seeds;

static void prepare(ks_searcher *s, seeds *batch, size_t lane) {
    ks_probe whole = ks_probe_at(s->query->patterns, s->first + lane, s->query->tolerance);
    uint64_t start = whole.length > KS_CONTEXT ? choose_seed(&whole) : 0;
    uint64_t length = batch->lengths[lane] = ks_min(whole.length, KS_CONTEXT);
    uint64_t lenient = ks_min(whole.strict.start - ks_min(whole.strict.start, start), length);
    uint64_t before = start + ks_extent_of(length).before;
    batch->probes[lane] = (ks_probe){whole.letters + start, length, {lenient, length}};
    s->patterns[lane] = whole;
    s->extents[lane] = (ks_extent){before, whole.length - 1 - before};
}

static int by_pattern(const void *a, const void *b) {
    return ks_compare(((const ks_found *)a)->pattern, ((const ks_found *)b)->pattern);
}

/* Drops the rows of skipped patterns, and puts the rest in order of lane. */
static void keep_wanted(ks_buffer *found, const bool *skipped) {
    ks_found *items = KS_ITEMS(found, ks_found);
    uint64_t kept = 0;
    bool is_sorted = true;
    for (uint64_t i = 0; i < KS_COUNT(found, ks_found); i++) {
        if (skipped[items[i].pattern])
            continue;
        is_sorted &= !kept || items[kept - 1].pattern <= items[i].pattern;
        items[kept++] = items[i];
    }
    found->size = kept * sizeof *items;
    if (!is_sorted)
        ks_buffer_sort(found, sizeof *items, by_pattern);
}

static ks_dictionary_text text_number(const ks_collection *collection, size_t number) {
    return number < collection->count ? ks_novel_text(&collection->parts[number])
                                      : ks_reference_text(collection);
}

static ks_status find_rows(const ks_collection *collection, const ks_searcher *s, seeds *batch) {
    uint64_t rows[KS_LANES] = {0};
    for (size_t text = 0; text <= collection->count; text++) {
        ks_buffer *found = &batch->found[text];
        found->size = 0;
        ks_status status = ks_kernels_in_use()->probe(
            text_number(collection, text).fm, batch->probes, s->lanes, s->query->tolerance, found);
        if (status)
            return status;
        for (uint64_t i = 0; i < KS_COUNT(found, ks_found); i++) {
            ks_found string = KS_ITEMS(found, ks_found)[i];
            rows[string.pattern] += string.rows.end - string.rows.start;
        }
    }
    bool *skipped = s->query->skipped + s->first;
    for (size_t lane = 0; lane < s->lanes; lane++)
        skipped[lane] = rows[lane] > s->query->most_rows;
    for (size_t text = 0; text <= collection->count; text++)
        keep_wanted(&batch->found[text], skipped);
    return ks_unless_stopped();
}

static ks_status locate_text(const ks_collection *collection, const ks_searcher *s,
                             const seeds *batch, size_t text, ks_buffer *anchors) {
    const ks_buffer *found = &batch->found[text];
    anchors->size = 0;
    return ks_locate_anchors(text_number(collection, text), KS_ITEMS(found, ks_found),
                             KS_COUNT(found, ks_found), batch->lengths, &s->query->tolerance->work,
                             anchors);
}

/* Both lists are in order of lane, and so is the result. */
static bool merge_anchors(ks_buffer *merged, const ks_buffer *first, const ks_buffer *second) {
    const ks_anchor *ours = KS_ITEMS(first, ks_anchor), *theirs = KS_ITEMS(second, ks_anchor);
    uint64_t left = KS_COUNT(first, ks_anchor), right = KS_COUNT(second, ks_anchor);
    merged->size = 0;
    ks_anchor *out = ks_buffer_extend(merged, left + right, sizeof *out);
    for (uint64_t i = 0, j = 0; out && i + j < left + right; out++)
        *out = j == right || (i < left && ours[i].lane <= theirs[j].lane) ? ours[i++] : theirs[j++];
    return out;
}

static ks_status search_lanes(const ks_collection *collection, ks_searcher *s, seeds *batch,
                              ks_part_handler *handle) {
    for (size_t lane = 0; lane < s->lanes; lane++)
        prepare(s, batch, lane);
    ks_status status = find_rows(collection, s, batch);
    if (!status)
        status = locate_text(collection, s, batch, collection->count, &batch->shared);
    for (size_t part = 0; !status && part < collection->count; part++) {
        s->part = &collection->parts[part];
        if ((status = locate_text(collection, s, batch, part, &batch->own)))
            break;
        if (!merge_anchors(&s->anchors, &batch->shared, &batch->own))
            return KS_NO_MEMORY;
        if (s->anchors.size)
            status = handle(s);
    }
    return status;
}

ks_status ks_search_collection(const ks_collection *collection, const ks_collection_query *query,
                               ks_part_handler *handle, void *results) {
    if (!collection || !query || query->strand > KS_NO_STRAND)
        return KS_BAD_ARGUMENT;
    ks_status status = ks_check_inexact(query->patterns, query->tolerance);
    if (status || (query->patterns->count && !query->skipped))
        return status ? status : KS_BAD_ARGUMENT;
    ks_searcher s = {.query = query, .results = results};
    seeds batch = {.found = calloc(collection->count + 1, sizeof *batch.found)};
    if (!batch.found)
        return KS_NO_MEMORY;
    KS_FOR_LANES(query->patterns->count) {
        s.first = first;
        s.lanes = lanes;
        if ((status = search_lanes(collection, &s, &batch, handle)))
            break;
    }
    for (size_t text = 0; text <= collection->count; text++)
        ks_buffer_free(&batch.found[text]);
    free(batch.found);
    ks_buffer_free(&batch.shared);
    ks_buffer_free(&batch.own);
    ks_buffer_free(&s.anchors);
    ks_buffer_free(&s.occurrences);
    return status;
}
