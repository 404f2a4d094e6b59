/* Backward search for patterns with IUPAC letters and mismatches.
 *
 * It visits every string of the text that could still end a match. Different strings have disjoint
 * rows, so no hit is found twice. The search is depth-first, which bounds its memory by the
 * patterns' length, and takes KS_LANES branches at a time. With k mismatches it has O((3 log n)^k)
 * branches. */
#ifndef KS_FM_BACKTRACK_H
#define KS_FM_BACKTRACK_H

#include "base/work.h"
#include "fm/search.h"

typedef struct {
    const char *letters; /* IUPAC */
    uint64_t length;
    ks_range strict; /* the letters that must not be mismatches */
} ks_probe;

typedef struct {
    ks_found found; /* its pattern is the probe's lane */
    uint64_t unmatched;
} ks_branch;

KS_INLINE bool ks_is_strict(const ks_probe *probe, uint64_t offset) {
    return offset >= probe->strict.start && offset < probe->strict.end;
}

/* Each as the bit of its code. */
KS_INLINE unsigned ks_bases_to_try(const ks_probe *probes, const ks_branch *branch,
                                   uint64_t most_mismatches) {
    const ks_probe *probe = &probes[branch->found.pattern];
    uint64_t offset = branch->unmatched - 1;
    return branch->found.mismatches < most_mismatches && !ks_is_strict(probe, offset)
               ? KS_ANY_BASE
               : ks_bases_meant(probe->letters[offset]);
}

KS_INLINE ks_branch ks_child_branch(const ks_probe *probes, const ks_branch *branch, unsigned base,
                                    ks_range rows) {
    uint64_t offset = branch->unmatched - 1;
    bool is_meant = ks_bases_meant(probes[branch->found.pattern].letters[offset]) >> base & 1;
    return (ks_branch){{branch->found.pattern, rows, branch->found.mismatches + !is_meant}, offset};
}

/* Writes the children, at most four each, of at most KS_LANES branches, and returns their number.
 */
typedef size_t ks_grower(const void *index, const ks_probe *probes, const ks_branch *branches,
                         size_t count, uint64_t most_mismatches, ks_branch *children);

KS_OUTLINE size_t ks_fm_grow(const void *index, const ks_probe *probes, const ks_branch *branches,
                             size_t count, uint64_t most_mismatches, ks_branch *children) {
    const ks_fm_index *fm = index;
    ks_cursor starts[KS_LANES], ends[KS_LANES];
    size_t grown = 0;
    for (size_t i = 0; i < count; i++) {
        ks_sequence_seek(fm->bwt, branches[i].found.rows.start, &starts[i]);
        ks_sequence_seek(fm->bwt, branches[i].found.rows.end, &ends[i]);
    }
    for (size_t i = 0; i < count; i++) {
        unsigned tried = ks_bases_to_try(probes, &branches[i], most_mismatches);
        bool single = branches[i].found.rows.end - branches[i].found.rows.start == 1;
        if (single)
            tried &= 1u << ks_sequence_symbol(fm->bwt, &starts[i]);
        for (; tried; tried &= tried - 1) {
            unsigned base = (unsigned)ks_lowest_bit(tried);
            uint64_t start = fm->first_row[base] + ks_sequence_rank(fm->bwt, &starts[i], base);
            uint64_t end = single ? start + 1
                                  : fm->first_row[base] + ks_sequence_rank(fm->bwt, &ends[i], base);
            ks_sequence_prefetch(fm->bwt, start);
            ks_sequence_prefetch(fm->bwt, end);
            children[grown] = ks_child_branch(probes, &branches[i], base, (ks_range){start, end});
            grown += start < end;
        }
    }
    return grown;
}

KS_OUTLINE ks_status ks_backtrack(const void *index, uint64_t rows, ks_grower *grow,
                                  const ks_probe *probes, size_t count, ks_tolerance *tolerance,
                                  ks_buffer *found) {
    ks_buffer stack = {0};
    for (size_t i = 0; i < count; i++)
        ks_buffer_append(&stack, &(ks_branch){{i, {0, rows}, 0}, probes[i].length},
                         sizeof(ks_branch));
    bool affordable = true;
    while (affordable && !stack.failed && stack.size) {
        ks_branch children[KS_BASES * KS_LANES];
        size_t lanes = (size_t)ks_min(KS_COUNT(&stack, ks_branch), KS_LANES), kept = 0;
        stack.size -= lanes * sizeof(ks_branch);
        const ks_branch *top = KS_ITEMS(&stack, ks_branch) + KS_COUNT(&stack, ks_branch);
        size_t grown = grow(index, probes, top, lanes, tolerance->mismatches, children);
        for (size_t i = 0; i < grown; i++)
            if (children[i].unmatched)
                children[kept++] = children[i];
            else
                ks_buffer_append(found, &children[i].found, sizeof(ks_found));
        ks_buffer_append(&stack, children, kept * sizeof *children);
        affordable = ks_spend(&tolerance->work, lanes + (grown - kept) * KS_STEPS_PER_RESULT);
    }
    found->failed |= stack.failed;
    ks_buffer_free(&stack);
    return found->failed ? KS_NO_MEMORY : affordable ? KS_OK : KS_TOO_MUCH_WORK;
}

/* Appends the ks_found items of at most KS_LANES probes, numbered by lane, in no set order. */
typedef ks_status ks_prober(const void *index, const ks_probe *probes, size_t count,
                            ks_tolerance *tolerance, ks_buffer *found);

KS_OUTLINE ks_status ks_probe_lanes(const void *index, const ks_probe *probes, size_t count,
                                    ks_tolerance *tolerance, ks_buffer *found) {
    const ks_fm_index *fm = index;
    ks_search searches[KS_LANES];
    for (size_t i = 0; i < count; i++) {
        if (tolerance->mismatches || !ks_all_bases(probes[i].letters, probes[i].length))
            return ks_backtrack(fm, fm->rows, ks_fm_grow, probes, count, tolerance, found);
        searches[i] = (ks_search){.letters = probes[i].letters, .length = probes[i].length};
    }
    if (count)
        ks_fm_search_lanes(fm, searches, count);
    for (size_t i = 0; i < count; i++)
        if (searches[i].rows.start < searches[i].rows.end)
            ks_buffer_append(found, &(ks_found){i, searches[i].rows, 0}, sizeof(ks_found));
    return found->failed ? KS_NO_MEMORY : KS_OK;
}

#endif
