#include "api/shared_matches.h"

static bool list_carriers(ks_carrier_runs carriers, ks_buffer *runs) {
    runs->size = 0;
    while (ks_next_carriers(&carriers))
        ks_buffer_append(runs, &(ks_member_run){carriers.members, carriers.copies},
                         sizeof(ks_member_run));
    return !runs->failed;
}

/* Keeps the members that are among some carriers too. It fails for one with several copies, since
 * the carriers do not say which of those has ended. */
static bool narrow(ks_sharers *sharers, ks_carrier_runs carriers) {
    const ks_member_run *run = KS_ITEMS(&sharers->runs, ks_member_run);
    uint64_t left = KS_COUNT(&sharers->runs, ks_member_run);
    sharers->narrowed.size = 0;
    for (bool has_more = ks_next_carriers(&carriers); has_more && left;) {
        ks_range both = {ks_max(run->members.start, carriers.members.start),
                         ks_min(run->members.end, carriers.members.end)};
        if (both.start < both.end) {
            if (run->copies > 1 || carriers.copies > 1)
                return false;
            ks_buffer_append(&sharers->narrowed, &(ks_member_run){both, 1}, sizeof *run);
        }
        if (run->members.end > carriers.members.end) {
            has_more = ks_next_carriers(&carriers);
        } else {
            run++;
            left--;
        }
    }
    ks_buffer old = sharers->runs;
    sharers->runs = sharers->narrowed;
    sharers->narrowed = old;
    return sharers->runs.size && !sharers->runs.failed;
}

/* The query's context so many symbols after the anchor, as far back as the match goes. */
static ks_search context_at(const ks_dictionary_match *match, uint64_t offset) {
    uint64_t last = offset + KS_FLANK, length = ks_min(match->behind + last, KS_CONTEXT);
    const char *first = match->leftwards ? match->letter - last : match->letter + last + 1 - length;
    return (ks_search){.letters = first, .length = length};
}

/* Whether some strings have exactly so many rows in a part's dictionary, all told. */
static bool have_rows(const ks_collection *collection, const ks_part *part,
                      const ks_buffer *strings, uint64_t expected) {
    const ks_dictionary_text texts[] = {ks_reference_text(collection), ks_novel_text(part)};
    uint64_t rows = 0;
    KS_FOR_LANES(KS_COUNT(strings, ks_search)) {
        for (size_t text = 0; text < 2; text++) {
            ks_search searches[KS_LANES];
            memcpy(searches, KS_ITEMS(strings, ks_search) + first, lanes * sizeof *searches);
            ks_kernels_in_use()->search(texts[text].fm, searches, lanes);
            for (size_t i = 0; i < lanes; i++)
                rows +=
                    ks_max(searches[i].rows.end, searches[i].rows.start) - searches[i].rows.start;
        }
    }
    return rows == expected && !strings->failed;
}

bool ks_find_sharers(const ks_collection *collection, const ks_part *part,
                     const ks_dictionary_match *match, ks_sharers *sharers, uint64_t *steps) {
    const ks_carriers *carriers = &part->segment->carriers;
    const uint64_t address = match->anchor.address, changes = carriers->changes.values.count;
    const bool descends = match->anchor.reversed != match->leftwards;
    uint64_t change = ks_change_at(carriers, address), passed = 0;
    if (!list_carriers(ks_carriers_from(carriers, change), &sharers->runs))
        return false;
    sharers->searches.size = 0;
    while (sharers->runs.size && (descends ? change > 0 : change + 1 < changes)) {
        /* Some tile ends just before this offset from the anchor, or starts at it. */
        uint64_t crossed = change + !descends, point = ks_sorted_get(&carriers->changes, crossed);
        uint64_t offset = descends ? address + 1 - point : point - address;
        if (offset + KS_FLANK > match->onward + !match->ends_query)
            break;
        ks_search context = context_at(match, offset);
        ks_buffer_append(&sharers->searches, &context, sizeof context);
        *steps += 1 + KS_COUNT(&sharers->runs, ks_member_run) / KS_RUNS_PER_STEP;
        /* This context ends with the symbol that the dictionary lacks, so it must be absent. */
        if (offset + KS_FLANK > match->onward)
            break;
        change = descends ? change - 1 : change + 1;
        if (ks_change_hides_tiles(carriers, crossed) ||
            !narrow(sharers, ks_carriers_from(carriers, change)))
            return false;
        passed++;
    }
    /* Each context that was passed has one row at least, which is in the match itself. */
    return have_rows(collection, part, &sharers->searches, passed);
}

void ks_sharers_free(ks_sharers *sharers) {
    ks_buffer_free(&sharers->runs);
    ks_buffer_free(&sharers->narrowed);
    ks_buffer_free(&sharers->searches);
}
