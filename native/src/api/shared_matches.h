/* Finds the members that share a match in the dictionary, without visiting each of them.
 *
 * A tile that covers a stretch of addresses spells what the dictionary does, for KS_FLANK symbols
 * further on. Tiles end only where the carriers change. If the query's context at such a point
 * occurs nowhere else in the dictionary, the members that leave there match no further. So those
 * that have the whole match are the intersection of the carriers along it. */
#ifndef KS_API_SHARED_MATCHES_H
#define KS_API_SHARED_MATCHES_H

#include "api/anchors.h"

/* A match between a query and the dictionary, which was extended at one end of its anchor. */
typedef struct {
    ks_anchor anchor;
    const char *letter; /* the query's, at the anchor */
    bool leftwards;
    uint64_t behind; /* its symbols up to and with the anchor */
    uint64_t onward; /* its symbols after the anchor */
    bool ends_query;
} ks_dictionary_match;

typedef struct {
    ks_range members;
    uint64_t copies;
} ks_member_run;

/* It starts zeroed. */
typedef struct {
    ks_buffer runs; /* ks_member_run items: the result */
    ks_buffer narrowed;
    ks_buffer searches;
} ks_sharers;

/* Lists the members that have the whole match at copies of its anchor, and adds the work to
 * `steps`. Every other copy is then known to match less. Returns false if the carriers cannot tell,
 * as in a repeat or where some member may match further. */
bool ks_find_sharers(const ks_collection *collection, const ks_part *part,
                     const ks_dictionary_match *match, ks_sharers *sharers, uint64_t *steps);
void ks_sharers_free(ks_sharers *sharers);

/* Whether memory has run out in any search so far. */
static inline bool ks_sharers_failed(const ks_sharers *sharers) {
    return sharers->runs.failed || sharers->narrowed.failed || sharers->searches.failed;
}

#endif
