/* Counting that leaves the FM-index once a pattern has a single candidate: locating that row and
 * comparing the rest on the text costs about as much as a dozen more steps, whatever the length. */
#ifndef KS_GENOME_COUNT_H
#define KS_GENOME_COUNT_H

#include "fm/search.h"
#include "fm/suffix_array.h"
#include "genome/index.h"

enum { KS_SHORTEST_COMPARISON = 12 };

/* Whether the forward strand has the letters from `start`, or their reverse complement. */
KS_INLINE bool ks_text_equals(const ks_text *text, uint64_t start, const char *letters,
                              uint64_t length, bool reversed) {
    for (uint64_t done = 0; done < length;) {
        ks_piece piece =
            ks_text_piece(text, start + done, ks_min(start + length, start + done + 64));
        uint8_t symbols[64];
        ks_plain_extract(piece.sequence, piece.source, piece.length, symbols);
        /* Two reversals cancel. */
        bool opposed = reversed != piece.reversed;
        const char *part = letters + (reversed ? length - done - piece.length : done);
        unsigned difference = 0;
        if (opposed)
            for (uint64_t i = 0; i < piece.length; i++)
                difference |=
                    (symbols[piece.length - 1 - i] + ks_letter_code(part[i])) ^ KS_SYMBOLS;
        else
            for (uint64_t i = 0; i < piece.length; i++)
                difference |= symbols[i] ^ ks_letter_code(part[i]);
        if (difference)
            return false;
        done += piece.length;
    }
    return true;
}

/* `searches`, at most KS_LANES, have not begun. Fails only on an inconsistent index. */
KS_OUTLINE bool ks_count_lanes(const ks_index *index, ks_search *searches, size_t count,
                               uint64_t *counts) {
    const ks_fm_index *fm = &index->fm;
    /* Until this many letters match, a lone candidate is likely chance and soon fails. */
    uint64_t convincing = ks_bit_width(fm->rows) / 2 + 2;
    for (size_t i = 0; i < count; i++)
        if (searches[i].unmatched >= convincing + KS_SHORTEST_COMPARISON)
            searches[i].enough = searches[i].unmatched - convincing;
    ks_fm_search_lanes(fm, searches, count);

    uint64_t positions[KS_LANES];
    uint32_t lanes[KS_LANES];
    size_t candidates = 0;
    for (size_t i = 0; i < count; i++) {
        counts[i] = searches[i].rows.end - searches[i].rows.start;
        positions[candidates] = searches[i].rows.start;
        lanes[candidates] = (uint32_t)i;
        candidates += counts[i] && searches[i].unmatched;
    }
    if (candidates && !ks_fm_position_lanes(fm, positions, candidates, positions))
        return false;

    bool reversed[KS_LANES];
    for (size_t i = 0; i < candidates; i++) {
        uint64_t length = searches[lanes[i]].unmatched;
        reversed[i] = positions[i] >= index->text.length;
        /* Any match lies within the strand of its matched end. */
        if (positions[i] - (reversed[i] ? index->text.length : 0) < length) {
            counts[lanes[i]] = 0;
            continue;
        }
        positions[i] -= length;
        positions[i] = reversed[i] ? ks_mirror(fm->rows, positions[i], length) : positions[i];
        ks_text_prefetch(&index->text, positions[i]);
    }
    for (size_t i = 0; i < candidates; i++) {
        const ks_search *search = &searches[lanes[i]];
        counts[lanes[i]] =
            counts[lanes[i]] && ks_text_equals(&index->text, positions[i], search->letters,
                                               search->unmatched, reversed[i]);
    }
    return true;
}

#endif
