/* Compares a pattern with a member's letters, which its phrases spell. */
#include "collection/collection.h"

/* The pieces' starts count from the phrase's. */
static ks_piece copy_of(const ks_collection *collection, uint64_t phrase) {
    uint64_t source = ks_phrase_get(collection, phrase, KS_PHRASE_SOURCE);
    return (ks_piece){&collection->reference->text.literals, 0, source >> 1,
                      ks_phrase_get(collection, phrase, KS_PHRASE_COPIED), source & 1};
}

static ks_piece literals_of(const ks_collection *collection, uint64_t phrase) {
    const ks_contexts *contexts = &collection->contexts;
    uint64_t context = ks_phrase_get(collection, phrase, KS_PHRASE_CONTEXT);
    ks_piece piece = {&contexts->text, ks_phrase_get(collection, phrase, KS_PHRASE_COPIED), 0, 0,
                      0};
    if (context--) {
        piece.source =
            ks_sorted_get(&contexts->starts, context) + ks_packed_get(&contexts->copied, context);
        piece.length = ks_packed_get(&contexts->literals, context);
    }
    return piece;
}

static uint64_t length_of(const ks_collection *collection, uint64_t phrase) {
    ks_piece literals = literals_of(collection, phrase);
    return literals.start + literals.length;
}

/* Whether a phrase and the next lie in one fragment. */
static bool goes_on(const ks_collection *collection, uint64_t phrase) {
    if (phrase + 1 == collection->phrases[0].count)
        return false;
    for (ks_phrase_field field = KS_PHRASE_MEMBER; field <= KS_PHRASE_OFFSET; field++) {
        uint64_t step = field == KS_PHRASE_OFFSET ? length_of(collection, phrase) : 0;
        if (ks_phrase_get(collection, phrase, field) + step !=
            ks_phrase_get(collection, phrase + 1, field))
            return false;
    }
    return true;
}

enum { STRETCH = 256, REFUSED = STRETCH };

/* Of the letters after the first `done`, against a piece of at most STRETCH symbols. */
static uint64_t mismatches_in(ks_piece piece, const ks_probe *probe, bool reversed, uint64_t done) {
    uint8_t symbols[STRETCH];
    ks_plain_extract(piece.sequence, piece.source, piece.length, symbols);
    if (piece.reversed != reversed)
        ks_reverse_complement(symbols, piece.length);
    uint64_t first = reversed ? probe->length - done - piece.length : done, mismatches = 0;
    for (uint64_t i = 0; i < piece.length; i++)
        if (KS_UNLIKELY(!(ks_bases_meant(probe->letters[first + i]) >> symbols[i] & 1)))
            mismatches += ks_is_strict(probe, first + i) ? REFUSED : 1;
    return mismatches;
}

uint64_t ks_collection_compare(const ks_collection *collection, uint64_t phrase, int64_t offset,
                               const ks_probe *probe, bool reversed, uint64_t most) {
    while (offset < 0) {
        if (!phrase || !goes_on(collection, --phrase))
            return REFUSED;
        offset += (int64_t)length_of(collection, phrase);
    }
    uint64_t at = (uint64_t)offset, mismatches = 0;
    for (uint64_t done = 0; done < probe->length && mismatches <= most;) {
        ks_piece piece = literals_of(collection, phrase);
        if (at < piece.start)
            piece = copy_of(collection, phrase);
        uint64_t end = piece.start + piece.length;
        if (at >= end) {
            if (!goes_on(collection, phrase++))
                return REFUSED;
            at -= end;
            continue;
        }
        piece = ks_piece_slice(piece, at, ks_min(end, at + ks_min(probe->length - done, STRETCH)));
        mismatches += mismatches_in(piece, probe, reversed, done);
        at += piece.length;
        done += piece.length;
    }
    return mismatches;
}
