/* Records and segments of sample genomes. Their images are scratch. */
#ifndef KS_TESTS_COLLECTIONS_H
#define KS_TESTS_COLLECTIONS_H

#include "genomes.h"
#include "kinseq_collection.h"

typedef struct {
    uint64_t *record_image;
    size_t record_size;
    ks_record *record;
    uint64_t *segment_image;
    size_t segment_size;
    ks_segment *segment;
    int64_t *genomes;          /* for each member, its number among those that were merged */
    ks_collection *collection; /* of all of them */
} merged;

/* The caller closes the index of each of these. */
built build_lean(const sample *s);
built parse(const sample *s, const ks_index *reference);
ks_status try_letters(const ks_record *record, uint64_t member, const ks_index *reference,
                      built *result);

/* Returns the first failure. The result is to be closed either way. */
ks_status try_merge(const ks_index *reference, ks_index *const *genomes, size_t count,
                    merged *result);
/* Builds and opens the segment of the result's record. */
ks_status try_segment(merged *result);
void close_merged(merged *m);

#endif
