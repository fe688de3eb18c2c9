/* Equal tasks share the workloads of `bench`, and every tick switches to the next task. */
#include "bench/table.h"
#include "rtos.h"

#define MIN_HZ 100
#define MAX_HZ 1000000

enum priority { WORKER = 1, DIRECTOR };

static struct actor {
  struct task task;
  uint32_t sum;
  uint8_t stack[8192];
} workers[3], director;

/* A workload keeps its data in static arrays, so only one task may be inside it. */
static struct semaphore workload_locks[COUNT_OF(workloads)];
static struct semaphore job_lock = {.count = 1}, ended;
static uint32_t next_job, job_count;

static uint32_t take_job(void) {
  semaphore_take(&job_lock);
  uint32_t job = next_job++;
  semaphore_give(&job_lock);
  return job;
}

/* Results are added up, so the checksum does not depend on who did which job. */
static void work(void *argument) {
  struct actor *worker = argument;
  for (uint32_t job; (job = take_job()) < job_count;) {
    size_t index = job % COUNT_OF(workloads);
    semaphore_take(&workload_locks[index]);
    worker->sum += workloads[index].run(fnv_add(FNV_START, job) | 1);
    semaphore_give(&workload_locks[index]);
  }
  semaphore_give(&ended);
}

static void direct(void *unused) {
  (void)unused;
  uint32_t checksum = 0;
  for (size_t index = 0; index < COUNT_OF(workers); index++) semaphore_take(&ended);
  for (size_t index = 0; index < COUNT_OF(workers); index++) checksum += workers[index].sum;
  printf("checksum %08lx\nticks %lu\n", checksum, rtos_ticks());
  exit(0);
}

static void start(struct actor *actor, enum priority priority, task_body *body) {
  task_create(&actor->task, priority, body, actor, actor->stack, sizeof actor->stack);
}

int main(int argc, char **argv) {
  int repeats = argc > 1 ? parse_count(argv[1]) : 1, hz = argc > 2 ? parse_count(argv[2]) : 10000;
  if (argc > 3 || repeats < 1 || hz < MIN_HZ || hz > MAX_HZ)
    fail("usage: slices [REPEATS [HZ]], with HZ from %d to %d", MIN_HZ, MAX_HZ);
  job_count = repeats * COUNT_OF(workloads);
  for (size_t index = 0; index < COUNT_OF(workloads); index++) workload_locks[index].count = 1;
  for (size_t index = 0; index < COUNT_OF(workers); index++) start(&workers[index], WORKER, work);
  start(&director, DIRECTOR, direct);
  rtos_start(hz);
}
