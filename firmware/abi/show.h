#ifndef SHOW_H
#define SHOW_H

#include "reals.h"
#include "runtime.h"

#define SHOW(call) printf("%s = %lld\n", #call, (int64_t)(call))
#define SHOW_FLOAT(call) printf("%s = 0x%08lx\n", #call, bits_of_float(call))
#define SHOW_DOUBLE(call) printf("%s = 0x%016llx\n", #call, bits_of_double(call))

/* Hard-float builds only. */
void show_fpu_calls(void);

#endif
