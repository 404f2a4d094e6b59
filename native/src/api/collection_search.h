/* A search of a collection, as its counts and its hits both need it.
 *
 * Patterns are taken KS_LANES at a time. The reference is searched once, and then each segment's
 * novel strings. A handler turns the anchors of one segment into results. */
#ifndef KS_API_COLLECTION_SEARCH_H
#define KS_API_COLLECTION_SEARCH_H

#include "api/anchors.h"

typedef struct {
    const ks_collection_query *query;
    size_t first; /* the number of the first lane's pattern */
    size_t lanes;
    ks_probe patterns[KS_LANES];
    ks_extent extents[KS_LANES]; /* of each whole pattern, around the anchor of its seed */
    const ks_part *part;
    ks_buffer anchors; /* in that part's dictionary, in order of lane */
    ks_buffer occurrences;
    void *results;
} ks_searcher;

typedef ks_status ks_part_handler(ks_searcher *searcher);
/* Takes those of a lane's occurrences that are hits, and returns how many they are. */
typedef uint64_t ks_hit_handler(ks_searcher *searcher, uint32_t lane, const ks_occurrence *all,
                                uint64_t count);

ks_status ks_search_collection(const ks_collection *collection, const ks_collection_query *query,
                               ks_part_handler *handle, void *results);

/* An occurrence's verdict is the whole pattern's number of mismatches there. */
KS_INLINE bool ks_is_hit(const ks_searcher *s, const ks_occurrence *at) {
    return at->verdict <= s->query->tolerance->mismatches && s->part->genomes[at->member] >= 0 &&
           s->query->strand != (uint64_t)!at->reversed;
}

/* Hands over the occurrences of the anchors, with their verdicts. */
ks_status ks_for_each_hit(ks_searcher *searcher, ks_hit_handler *handle, uint64_t steps_each);

#endif
