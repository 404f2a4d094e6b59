/* The steps that a request may still take. */
#ifndef KS_BASE_WORK_H
#define KS_BASE_WORK_H

#include "base/compiler.h"

/* Says whether there were enough. If not, none are left. */
KS_INLINE bool ks_spend(uint64_t *work, uint64_t steps) {
    bool affordable = steps <= *work;
    *work -= affordable ? steps : *work;
    return affordable;
}

#endif
