/* Locates sprouts, and turns them into each genome's seeds.
 *
 * A sprout fits in a context, so in a collection it lies in the dictionary, and is found once for
 * all the members that share it. */
#include "api/anchors.h"
#include "base/range.h"
#include "base/word_map.h"

_Static_assert((int)KS_LONGEST_SPROUT <= KS_CONTEXT, "the dictionary holds every sprout");

/* Seeds that start in one square of this many letters a side become one. */
enum { SQUARE = 32 };

typedef struct {
    const ks_aligner *aligner;
    int32_t threshold;
    uint32_t pace;
    uint64_t *work;
    ks_buffer sprouts;
    ks_buffer anchors;
    ks_buffer occurrences;
    ks_buffer seeds;
    ks_word_map squares; /* from a square's hash to its seed's number, plus 1 */
} sower;

static uint64_t hash_of_square(const ks_seed *seed) {
    uint64_t hash = ks_mix(ks_mix(seed->genome + 1) + seed->contig);
    return ks_mix(ks_mix(hash + seed->offsets.start / SQUARE) + seed->query.start / SQUARE);
}

static bool share_a_square(const ks_seed *a, const ks_seed *b) {
    return a->genome == b->genome && a->contig == b->contig &&
           a->offsets.start / SQUARE == b->offsets.start / SQUARE &&
           a->query.start / SQUARE == b->query.start / SQUARE;
}

/* An alignment sprouts at nearly every letter, and again in each genome. A seed that covers its
 * neighbours keeps the list short, and finds all that they find. */
static ks_status add_seed(sower *s, const ks_sprout *sprout, uint64_t genome, ks_hit hit) {
    if (hit.strand != KS_FORWARD)
        return KS_OK;
    ks_seed seed = {genome, hit.contig, {hit.start, hit.start + sprout->symbols}, sprout->query};
    uint64_t *number = ks_word_map_at(&s->squares, hash_of_square(&seed));
    if (!number)
        return KS_NO_MEMORY;
    ks_seed *known = *number ? &KS_ITEMS(&s->seeds, ks_seed)[*number - 1] : NULL;
    if (known && share_a_square(known, &seed)) {
        known->offsets = ks_range_hull(known->offsets, seed.offsets);
        known->query = ks_range_hull(known->query, seed.query);
        return KS_OK;
    }
    ks_buffer_append(&s->seeds, &seed, sizeof seed);
    *number = KS_COUNT(&s->seeds, ks_seed);
    return s->seeds.failed                          ? KS_NO_MEMORY
           : ks_spend(s->work, KS_STEPS_PER_RESULT) ? KS_OK
                                                    : KS_TOO_MUCH_WORK;
}

static ks_status grow_sprouts(sower *s, const ks_fm_index *fm) {
    s->sprouts.size = 0;
    return ks_kernels_in_use()->sprouts(s->aligner, fm, s->threshold, s->pace, s->work,
                                        &s->sprouts);
}

static ks_status place_in_genome(sower *s, const ks_sprout *sprout) {
    const ks_index *index = s->aligner->index;
    ks_status status = KS_OK;
    KS_FOR_LANES(sprout->node.end - sprout->node.start) {
        uint64_t positions[KS_LANES];
        for (size_t i = 0; i < lanes; i++)
            positions[i] = sprout->node.start + first + i;
        if (!ks_kernels_in_use()->positions(&index->fm, positions, lanes, positions))
            return KS_CORRUPT;
        for (size_t i = 0; !status && i < lanes; i++)
            status = add_seed(s, sprout, 0,
                              ks_layout_hit(&index->layout, index->fm.rows, positions[i], 1));
        if (status || !ks_spend(s->work, lanes * KS_STEPS_PER_ROW))
            return status ? status : KS_TOO_MUCH_WORK;
    }
    return KS_OK;
}

static ks_status sow_genome(sower *s) {
    ks_status status = grow_sprouts(s, &s->aligner->index->fm);
    for (uint64_t i = 0; !status && i < KS_COUNT(&s->sprouts, ks_sprout); i++)
        status = place_in_genome(s, &KS_ITEMS(&s->sprouts, ks_sprout)[i]);
    return status;
}

static ks_status place_in_members(sower *s, const ks_sprout *sprout, const ks_part *part,
                                  ks_anchor anchor) {
    ks_status status = ks_spread_anchor(part->segment, anchor, s->work, &s->occurrences);
    for (uint64_t i = 1; !status && i < KS_COUNT(&s->occurrences, ks_occurrence); i++) {
        const ks_occurrence *at = &KS_ITEMS(&s->occurrences, ks_occurrence)[i];
        if (part->genomes[at->member] >= 0)
            status = add_seed(s, sprout, (uint64_t)part->genomes[at->member],
                              ks_hit_around(part->segment, at, ks_extent_of(sprout->symbols)));
    }
    return status;
}

/* Sows the members of some parts from a text that their dictionaries have. */
static ks_status sow_parts(sower *s, ks_dictionary_text text, const ks_part *parts, size_t count) {
    ks_status status = grow_sprouts(s, text.fm);
    for (uint64_t i = 0; !status && i < KS_COUNT(&s->sprouts, ks_sprout); i++) {
        const ks_sprout *sprout = &KS_ITEMS(&s->sprouts, ks_sprout)[i];
        s->anchors.size = 0;
        status = ks_locate_anchors(text, &(ks_found){.rows = sprout->node}, 1, &sprout->symbols,
                                   s->work, &s->anchors);
        for (size_t part = 0; part < count; part++)
            for (uint64_t j = 0; !status && j < KS_COUNT(&s->anchors, ks_anchor); j++)
                status =
                    place_in_members(s, sprout, &parts[part], KS_ITEMS(&s->anchors, ks_anchor)[j]);
    }
    return status;
}

static ks_status sow_collection(sower *s) {
    const ks_collection *all = s->aligner->collection;
    ks_status status = sow_parts(s, ks_reference_text(all), all->parts, all->count);
    for (size_t i = 0; !status && i < all->count; i++)
        status = sow_parts(s, ks_novel_text(&all->parts[i]), &all->parts[i], 1);
    return status;
}

ks_status ks_aligner_seeds(const ks_aligner *aligner, uint64_t min_score, uint32_t pace,
                           uint64_t *work, ks_seed **seeds, size_t *count) {
    if (!aligner || !min_score || !work || !seeds || !count)
        return KS_BAD_ARGUMENT;
    sower s = {aligner, ks_threshold_of(aligner, min_score), pace, .work = work};
    ks_status status = aligner->collection ? sow_collection(&s) : sow_genome(&s);
    ks_buffer_free(&s.sprouts);
    ks_buffer_free(&s.anchors);
    ks_buffer_free(&s.occurrences);
    ks_buffer_free(&s.squares.slots);
    if (status)
        ks_buffer_free(&s.seeds);
    *seeds = KS_ITEMS(&s.seeds, ks_seed);
    *count = KS_COUNT(&s.seeds, ks_seed);
    return status;
}
