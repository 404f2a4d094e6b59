/* The public queries for patterns. */
#include "api/batch.h"

static ks_status check_patterns(const ks_index *index, const ks_patterns *patterns,
                                const void *output) {
    if (!index || !ks_patterns_are_sound(patterns, 1) || (patterns->count && !output))
        return KS_BAD_ARGUMENT;
    return ks_kernels_in_use()->all_bases(patterns->letters, patterns->length) ? KS_OK
                                                                               : KS_BAD_LETTER;
}

static void prepare(const ks_patterns *patterns, size_t first, size_t lanes, ks_search *searches) {
    uint64_t start = first ? patterns->ends[first - 1] : 0;
    for (size_t i = 0; i < lanes; start = patterns->ends[first + i++])
        searches[i] = (ks_search){
            .letters = patterns->letters + start,
            .length = patterns->ends[first + i] - start,
        };
}

ks_status ks_find(const ks_index *index, const ks_patterns *patterns, ks_range *rows) {
    ks_status status = check_patterns(index, patterns, rows);
    if (status)
        return status;
    const ks_kernels *kernels = ks_kernels_in_use();
    KS_FOR_LANES(patterns->count) {
        ks_search searches[KS_LANES];
        prepare(patterns, first, lanes, searches);
        kernels->search(&index->fm, searches, lanes);
        for (size_t i = 0; i < lanes; i++) {
            ks_range found = searches[i].rows;
            rows[first + i] = found.start < found.end ? found : (ks_range){0};
        }
    }
    return KS_OK;
}

ks_status ks_count(const ks_index *index, const ks_patterns *patterns, uint64_t *counts) {
    ks_status status = check_patterns(index, patterns, counts);
    if (status)
        return status;
    const ks_kernels *kernels = ks_kernels_in_use();
    KS_FOR_LANES(patterns->count) {
        ks_search searches[KS_LANES];
        prepare(patterns, first, lanes, searches);
        if (!kernels->count(index, searches, lanes, counts + first))
            return KS_CORRUPT;
    }
    return KS_OK;
}

ks_status ks_locate(const ks_index *index, const uint64_t *rows, const uint64_t *lengths,
                    size_t count, ks_hit *hits) {
    ks_status status = ks_check_rows(index, rows, count, hits);
    if (status)
        return status;
    if (!ks_has_arrays(lengths, count, hits))
        return KS_BAD_ARGUMENT;
    const ks_kernels *kernels = ks_kernels_in_use();
    KS_FOR_LANES(count) {
        uint64_t positions[KS_LANES];
        if (!kernels->positions(&index->fm, rows + first, lanes, positions))
            return KS_CORRUPT;
        for (size_t i = 0; i < lanes; i++) {
            if (!lengths[first + i])
                return KS_BAD_ARGUMENT;
            hits[first + i] =
                ks_layout_hit(&index->layout, index->fm.rows, positions[i], lengths[first + i]);
        }
    }
    return KS_OK;
}
