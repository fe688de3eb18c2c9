#ifndef TABLE_H
#define TABLE_H

#include "workloads.h"

static const struct {
  const char *name;
  workload *run;
} workloads[] = {
    {"crc", crc},   {"sieve", sieve}, {"matrix", matrix}, {"filter", filter}, {"modular_power", modular_power},
    {"sort", sort}, {"tree", tree},   {"text", text},     {"queens", queens}, {"machine", machine},
};

#endif
