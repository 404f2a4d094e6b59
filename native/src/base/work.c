#include "base/work.h"

_Thread_local const bool *ks_watched;

void ks_watch(const bool *flag) {
    ks_watched = flag;
}

void ks_raise(bool *flag) {
    if (flag)
        __atomic_store_n(flag, true, __ATOMIC_RELAXED);
}
