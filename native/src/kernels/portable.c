#define KS_KERNELS ks_portable_kernels
#include "kernels/table.h"
