/* The distinct contexts of a collection that is being built. Zeroed, it is empty. */
#ifndef KS_COLLECTION_CONTEXT_SET_H
#define KS_COLLECTION_CONTEXT_SET_H

#include "base/buffer.h"

typedef struct {
    uint64_t start; /* in the text */
    uint64_t length;
    uint64_t copied;
    uint64_t literals;
} ks_context;

typedef struct {
    ks_buffer text;
    ks_buffer contexts;
    ks_buffer slots; /* a hash table of the contexts' numbers plus 1 */
} ks_context_set;

/* The context's number plus 1, or 0 if memory ran out. Its `start` is ignored. */
uint64_t ks_context_set_add(ks_context_set *set, const uint8_t *symbols, ks_context context);
void ks_context_set_free(ks_context_set *set);

#endif
