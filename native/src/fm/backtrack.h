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

/* Writes a branch's children, at most four, and returns their number. */
KS_INLINE size_t ks_branch_out(const ks_fm_index *fm, const ks_probe *probe,
                               const ks_branch *branch, const ks_cursor ends[2],
                               uint64_t most_mismatches, ks_branch *children) {
    uint64_t offset = branch->unmatched - 1, mismatches = branch->found.mismatches;
    unsigned meant = ks_bases_meant(probe->letters[offset]);
    unsigned tried =
        mismatches < most_mismatches && !ks_is_strict(probe, offset) ? KS_ANY_BASE : meant;
    bool single = branch->found.rows.end - branch->found.rows.start == 1;
    if (single)
        tried &= 1u << ks_sequence_symbol(fm->bwt, &ends[0]);
    size_t count = 0;
    for (; tried; tried &= tried - 1) {
        unsigned base = (unsigned)ks_lowest_bit(tried);
        uint64_t start = fm->first_row[base] + ks_sequence_rank(fm->bwt, &ends[0], base);
        uint64_t end =
            single ? start + 1 : fm->first_row[base] + ks_sequence_rank(fm->bwt, &ends[1], base);
        ks_sequence_prefetch(fm->bwt, start);
        ks_sequence_prefetch(fm->bwt, end);
        children[count] = (ks_branch){
            {branch->found.pattern, {start, end}, mismatches + !(meant >> base & 1)}, offset};
        count += start < end;
    }
    return count;
}

KS_OUTLINE ks_status ks_backtrack(const ks_fm_index *fm, const ks_probe *probes, size_t count,
                                  ks_tolerance *tolerance, ks_buffer *found) {
    ks_buffer stack = {0};
    for (size_t i = 0; i < count; i++)
        ks_buffer_append(&stack, &(ks_branch){{i, {0, fm->rows}, 0}, probes[i].length},
                         sizeof(ks_branch));
    bool affordable = true;
    while (affordable && !stack.failed && stack.size) {
        ks_branch children[KS_BASES * KS_LANES];
        ks_cursor ends[KS_LANES][2];
        size_t lanes = (size_t)ks_min(KS_COUNT(&stack, ks_branch), KS_LANES), grown = 0, kept = 0;
        stack.size -= lanes * sizeof(ks_branch);
        const ks_branch *top = KS_ITEMS(&stack, ks_branch) + KS_COUNT(&stack, ks_branch);
        for (size_t i = 0; i < lanes; i++) {
            ks_sequence_seek(fm->bwt, top[i].found.rows.start, &ends[i][0]);
            ks_sequence_seek(fm->bwt, top[i].found.rows.end, &ends[i][1]);
        }
        for (size_t i = 0; i < lanes; i++)
            grown += ks_branch_out(fm, &probes[top[i].found.pattern], &top[i], ends[i],
                                   tolerance->mismatches, children + grown);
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
    return affordable ? KS_OK : KS_TOO_MUCH_WORK;
}

/* Appends the ks_found items of at most KS_LANES probes, numbered by lane, in no set order. */
KS_OUTLINE ks_status ks_probe_lanes(const ks_fm_index *fm, const ks_probe *probes, size_t count,
                                    ks_tolerance *tolerance, ks_buffer *found) {
    ks_search searches[KS_LANES];
    for (size_t i = 0; i < count; i++) {
        if (tolerance->mismatches || !ks_all_bases(probes[i].letters, probes[i].length)) {
            ks_status status = ks_backtrack(fm, probes, count, tolerance, found);
            return found->failed ? KS_NO_MEMORY : status;
        }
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
