/* The steps that a request may still take, and whether it has been told to stop. */
#ifndef KS_BASE_WORK_H
#define KS_BASE_WORK_H

#include "base/compiler.h"
#include "kinseq.h"

extern _Thread_local const bool *ks_watched;

KS_INLINE bool ks_must_stop(void) {
    return ks_watched && __atomic_load_n(ks_watched, __ATOMIC_RELAXED);
}

/* Says whether there were enough. If not, none are left. */
KS_INLINE bool ks_spend(uint64_t *work, uint64_t steps) {
    bool affordable = steps <= *work && !ks_must_stop();
    *work -= affordable ? steps : *work;
    return affordable;
}

/* For a query whose kernel returns early when it must stop. */
KS_INLINE ks_status ks_unless_stopped(void) {
    return ks_must_stop() ? KS_TOO_MUCH_WORK : KS_OK;
}

#endif
