/* Every query, on an image that may be forged. The answers may be wrong; the sanitizers watch what
 * is read on the way. */
#ifndef KS_TESTS_PROBES_H
#define KS_TESTS_PROBES_H

#include "genomes.h"
#include "kinseq_graph.h"
#include "kinseq_history.h"

void probe_index(const ks_index *index);
void probe_collection(const ks_collection *collection, const ks_index *reference);
/* Looks up the sample's text, and returns the first failure. */
ks_status probe_graph(const ks_graph *graph, const sample *s);
void probe_history(const ks_history *history);

ks_graph_view view_of(const ks_graph *graph, uint64_t one_hidden_in);

#endif
