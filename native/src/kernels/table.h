/* Defines the table named KS_KERNELS, for the instruction set of the file that includes it. */
#include "genome/count.h"
#include "genome/letters.h"
#include "kernels/kernels.h"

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
    .count = ks_count_lanes,
    .letter_access = ks_letter_access_lanes,
    .letter_rank = ks_letter_rank_lanes,
    .letter_select = ks_letter_select_lanes,
    .extract = ks_extract_lanes,
};
