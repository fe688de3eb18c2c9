#include "shapes.h"

/* abi.c has statics of these names too. */
static int counter = -5;
static __attribute__((noipa)) int compare(int value) { return value * SCALE; }

int count_other_file_static(int step) { return counter += compare(step); }
int across_files(int value) { return count_file_static(value) + shared_total; }
