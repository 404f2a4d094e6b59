/* The library's degenerate strings, which are no part of its public interface. Its own headers are
 * C and not C++, so the harness reaches them through these. */
#pragma once

#include "kinseq_graph.h"

typedef struct yardstick yardstick;

uint64_t count_sets(const ks_graph *graph);
void copy_sets(const ks_graph *graph, uint8_t *sets);
/* Reduction (iii) of the sets, kept until the process ends, and the bytes of both structures. */
const yardstick *make_yardstick(const uint8_t *sets, uint64_t count, size_t *dense_bytes,
                                size_t *reduced_bytes);
void rank_dense(const ks_graph *graph, const uint8_t *bases, const uint64_t *positions,
                size_t count, uint64_t *ranks);
void rank_reduced(const yardstick *reduced, const uint8_t *bases, const uint64_t *positions,
                  size_t count, uint64_t *ranks);
