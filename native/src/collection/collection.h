/* One index of many genomes that share a reference (the RLZ index of Do et al., with an index of
 * distinct contexts in place of its two-dimensional range search).
 *
 * Every member is a list of phrases, each a copy and then literals, and an occurrence belongs to
 * the phrase in which it starts. If it lies within the copy, it is an occurrence in the reference
 * that the copy's source covers. If not, and it has at most KS_SEED symbols, it lies in the
 * phrase's context: the literals with up to KS_SEED - 1 symbols on either side. Members that share
 * an edit share its context. A longer pattern is found by a seed, and compared along the phrases.
 *
 * Layout: the phrases; the windows over their sources; the distinct contexts, each with the phrases
 * that use it; and a plain FM-index of the contexts' forward strand.
 *
 * A search costs three FM-index searches, and O(1) for each occurrence of the seed. */
#ifndef KS_COLLECTION_COLLECTION_H
#define KS_COLLECTION_COLLECTION_H

#include "collection/windows.h"
#include "fm/backtrack.h"
#include "genome/index.h"

enum { KS_SEED = 32 };

/* Where a collection's parts lie in the container. The FM-index has its usual sections. */
#define KS_SECTION_PHRASES KS_SECTION_LAYOUT
#define KS_SECTION_CONTEXTS KS_SECTION_TEXT
#define KS_SECTION_WINDOWS KS_SECTION_MAP

typedef enum {
    KS_PHRASE_MEMBER,
    KS_PHRASE_CONTIG,
    KS_PHRASE_OFFSET,
    KS_PHRASE_SOURCE,  /* the copy's lowest position << 1 | whether it is read reversed */
    KS_PHRASE_COPIED,  /* the copy's length */
    KS_PHRASE_CONTEXT, /* its number plus 1, or 0 if the copy ends its fragment */
    KS_PHRASE_FIELDS
} ks_phrase_field;

typedef struct {
    ks_plain_sequence text; /* a $, then each context with a $ after it */
    ks_sorted starts;       /* closed by the text's length */
    ks_packed copied;       /* how many symbols come before the literals */
    ks_packed literals;
    ks_lists uses;
    ks_fm_index fm;
} ks_contexts;

struct ks_collection {
    const ks_index *reference;
    uint64_t members;
    ks_packed phrases[KS_PHRASE_FIELDS];
    ks_windows windows;
    ks_contexts contexts;
};

KS_INLINE uint64_t ks_phrase_get(const ks_collection *collection, uint64_t phrase,
                                 ks_phrase_field field) {
    return ks_packed_get(&collection->phrases[field], phrase);
}

/* The mismatches of a probe, or of its reverse complement, from `offset` in a phrase, which may be
 * negative. The result exceeds `most` if it does not fit or has too many. */
uint64_t ks_collection_compare(const ks_collection *collection, uint64_t phrase, int64_t offset,
                               const ks_probe *probe, bool reversed, uint64_t most);

#endif
