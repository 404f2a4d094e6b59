#include "collection/context_set.h"

#include <string.h>

#include "base/alphabet.h"
#include "base/crc32c.h"

/* The slot that holds the context, or the empty one where it belongs. */
static uint64_t *find_slot(const ks_context_set *set, const uint8_t *symbols, ks_context context) {
    uint64_t *slots = KS_ITEMS(&set->slots, uint64_t), mask = KS_COUNT(&set->slots, uint64_t) - 1;
    for (uint64_t slot = ks_crc32c(symbols, context.length) & mask;; slot = (slot + 1) & mask) {
        if (!slots[slot])
            return &slots[slot];
        ks_context other = KS_ITEMS(&set->contexts, ks_context)[slots[slot] - 1];
        if (other.length == context.length && other.copied == context.copied &&
            other.literals == context.literals &&
            !memcmp(set->text.bytes + other.start, symbols, context.length))
            return &slots[slot];
    }
}

/* Keeps the table at most half full. */
static bool make_room(ks_context_set *set) {
    uint64_t count = KS_COUNT(&set->contexts, ks_context), size = KS_COUNT(&set->slots, uint64_t);
    if (2 * count < size)
        return true;
    set->slots.size = 0;
    if (!ks_buffer_extend(&set->slots, size ? 2 * size : 16, sizeof(uint64_t)))
        return false;
    for (uint64_t i = 0; i < count; i++) {
        ks_context context = KS_ITEMS(&set->contexts, ks_context)[i];
        *find_slot(set, set->text.bytes + context.start, context) = i + 1;
    }
    return true;
}

uint64_t ks_context_set_add(ks_context_set *set, const uint8_t *symbols, ks_context context) {
    if (set->text.failed || set->contexts.failed || !make_room(set))
        return 0;
    uint64_t *slot = find_slot(set, symbols, context);
    if (*slot)
        return *slot;
    context.start = set->text.size;
    ks_buffer_append(&set->text, symbols, context.length);
    ks_buffer_push_byte(&set->text, KS_SEPARATOR);
    ks_buffer_append(&set->contexts, &context, sizeof context);
    return set->text.failed || set->contexts.failed
               ? 0
               : (*slot = KS_COUNT(&set->contexts, ks_context));
}

void ks_context_set_free(ks_context_set *set) {
    ks_buffer_free(&set->text);
    ks_buffer_free(&set->contexts);
    ks_buffer_free(&set->slots);
}
