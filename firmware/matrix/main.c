/* Each core multiplies matrices of its own. Cores share no writable line until they meet at the end, so they compete
   only for room in the L2 cache. */
#include "bench/workloads.h"
#include "board.h"
#include "host.h"
#include "multiply.h"

#define MAX_CORES 20
#define MAX_SIZE 512
#define LINE_WORDS 16
/* Above the image and below the stacks. The heap is not used. */
#define MATRICES ((uint32_t *)0x01000000)
/* About a second at 100 MHz, and so longer than any sensible quantum. */
#define POLLS_FOR_START 100000

enum progress { ABSENT, WORKING, FINISHED };

struct seat {
  volatile uint32_t progress, checksum;
};

#define MEETING ((struct seat *)0x20000000)

struct job {
  multiplication *multiply;
  int size, core_count;
};

static bool parse_job(int argc, char **argv, struct job *job) {
  const char *method = argc > 1 ? argv[1] : "blocked";
  job->multiply = !strcmp(method, "naive") ? multiply_naive : !strcmp(method, "blocked") ? multiply_blocked : NULL;
  job->size = argc > 2 ? parse_count(argv[2]) : 64;
  job->core_count = argc > 3 ? parse_count(argv[3]) : 2;
  if (argc > 4 || !job->multiply) return false;
  return job->size >= 1 && job->size <= MAX_SIZE && job->core_count >= 1 && job->core_count <= MAX_CORES;
}

static OPAQUE void do_share(const struct job *job, int core) {
  MEETING[core].progress = WORKING;
  int count = job->size * job->size, padded_count = (count + LINE_WORDS - 1) & -LINE_WORDS;
  uint32_t *left = MATRICES + 3 * padded_count * core, *right = left + padded_count, *product = right + padded_count;
  uint32_t state = FNV_START + core;
  for (int index = 0; index < count; index++) {
    left[index] = next_random(&state) >> 24;
    right[index] = next_random(&state) >> 24;
    product[index] = 0;
  }
  job->multiply(product, left, right, job->size);
  MEETING[core].checksum = checksum_add(FNV_START, product, count * sizeof *product);
  MEETING[core].progress = FINISHED;
}

/* Core 0 reports bad arguments. */
void secondary_main(void) {
  char line[COMMAND_LINE_BYTES], *words[COMMAND_LINE_BYTES / 2 + 1];
  struct job job;
  if (call_host(SYS_GET_CMDLINE, (uintptr_t[]){(uintptr_t)line, sizeof line})) return;
  if (parse_job(split_words(line, words), words, &job) && core_number() < job.core_count) do_share(&job, core_number());
}

static void wait_for_core(int core) {
  for (uint32_t polls = 0, progress; (progress = MEETING[core].progress) != FINISHED; polls++) {
    if (progress == ABSENT && polls == POLLS_FOR_START) fail("matrix: the platform has no core %d", core);
    /* Keeps off the bus for a while. */
    for (int count = 0; count < 250; count++) compiler_barrier();
  }
}

int main(int argc, char **argv) {
  struct job job;
  if (!parse_job(argc, argv, &job)) {
    fail("usage: matrix [naive|blocked [SIZE [CORES]]], with SIZE up to %d and CORES up to %d", MAX_SIZE, MAX_CORES);
  }
  do_share(&job, 0);
  for (int core = 0; core < job.core_count; core++) {
    wait_for_core(core);
    printf("core %d: checksum %08lx\n", core, MEETING[core].checksum);
  }
  return 0;
}
