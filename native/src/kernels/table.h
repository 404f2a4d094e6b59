/* Defines the table named KS_KERNELS, for the instruction set of the file that includes it. */
#include "genome/count.h"
#include "genome/letters.h"
#include "graph/stream.h"
#include "kernels/kernels.h"
#include "tree/bidirectional.h"
#include "tree/matching.h"
#include "tree/moves.h"
#include "tree/traversal.h"
#include "versions/search.h"

KS_OUTLINE bool lf(const ks_fm_index *fm, const uint64_t *rows, size_t count, uint64_t *earlier) {
    ks_fm_lf_lanes(fm, rows, count, earlier);
    return true;
}

KS_OUTLINE bool psi(const ks_fm_index *fm, const uint64_t *rows, size_t count, uint64_t *later) {
    ks_fm_psi_lanes(fm, rows, count, later);
    return true;
}

const ks_kernels KS_KERNELS = {
    .access = ks_sequence_access_lanes,
    .rank = ks_sequence_rank_lanes,
    .select = ks_sequence_select_lanes,
    .lf = lf,
    .psi = psi,
    .positions = ks_fm_position_lanes,
    .rows = ks_fm_row_lanes,
    .all_bases = ks_all_bases,
    .search = ks_fm_search_lanes,
    .probe = ks_probe_lanes,
    .count = ks_count_lanes,
    .lcp = ks_lcp_lanes,
    .lcp_decode = ks_lcp_decode,
    .lcp_least = ks_lcp_least,
    .lcp_next_below = ks_lcp_next_below,
    .lcp_previous_below = ks_lcp_previous_below,
    .examine = ks_examine_lanes,
    .move = ks_move_lanes,
    .common_ancestor = ks_common_ancestor_lanes,
    .string_depth = ks_string_depth_lanes,
    .tree_depth = ks_count_ancestors,
    .spell = ks_spell_suffix,
    .children = ks_list_children,
    .descendants = ks_list_descendants,
    .match = ks_match_queries,
    .change_end = ks_change_end,
    .letter_access = ks_letter_access_lanes,
    .letter_rank = ks_letter_rank_lanes,
    .letter_select = ks_letter_select_lanes,
    .extract = ks_extract_lanes,
    .versioned_access = ks_versioned_access_lanes,
    .versioned_rank = ks_versioned_rank_lanes,
    .versioned_select = ks_versioned_select_lanes,
    .versioned_extract = ks_versioned_extract,
    .version_search = ks_version_search_lanes,
    .version_count = ks_version_count_lanes,
    .version_locate = ks_version_locate_lanes,
    .version_probe = ks_version_probe_lanes,
    .occurrences = ks_list_occurrences,
    .sprouts = ks_grow_sprouts,
    .subset_rank = ks_subset_rank_many,
    .graph_colour = ks_stream_colours,
    .subset_select = ks_subset_select,
    .graph_read = ks_graph_read,
    .graph_label = ks_graph_label,
    .graph_stretch = ks_graph_stretch,
    .graph_junction = ks_graph_junction,
};
