/* The three tasks, which tasks.yaml describes again. Each notes its jobs, and they are printed at the end. */
#include "system.h"
#include "work.h"

enum { AUDIO_OFFSET_TICKS = 1, AUDIO_PERIOD_TICKS = 26, BLOCKS_PER_FRAME = 18 };
enum { CONTROL_OFFSET_TICKS = 2, CONTROL_PERIOD_TICKS = 50 };

static struct log {
  const char *task;
  uint32_t first_us, period_us, count, *end_cycles;
} audio_log = {"audio", AUDIO_OFFSET_TICKS * TICK_US, AUDIO_PERIOD_TICKS * TICK_US, 0, NULL},
  control_log = {"control", CONTROL_OFFSET_TICKS * TICK_US, CONTROL_PERIOD_TICKS * TICK_US, 0, NULL},
  jpeg_log = {.task = "jpeg"};

static struct semaphore transformed, stripes;

static void end_job(struct log *log) {
  uint32_t cycles = elapsed_cycles();
  log->end_cycles[log->count] = cycles;
  compiler_barrier();
  log->count++;
}

static void on_accelerator(void) {
  ACCELERATOR->status = ACCELERATOR_DONE;
  semaphore_give(&transformed);
}

static void on_camera(void) {
  CAMERA->clear = 1;
  semaphore_give(&stripes);
}

static void audio_task(void *unused) {
  (void)unused;
  for (uint32_t tick = AUDIO_OFFSET_TICKS;; tick += AUDIO_PERIOD_TICKS) {
    task_delay_until(tick);
    for (int block = 0; block < BLOCKS_PER_FRAME; block++) {
      decode_block();
      ACCELERATOR->block = (uintptr_t)audio_block;
      ACCELERATOR->control = ACCELERATOR_START;
      semaphore_take(&transformed);
      synthesize_block();
    }
    end_job(&audio_log);
  }
}

static void jpeg_task(void *unused) {
  (void)unused;
  for (;;) {
    semaphore_take(&stripes);
    encode_stripe(CAMERA->stripe);
    end_job(&jpeg_log);
  }
}

static void control_task(void *unused) {
  (void)unused;
  for (uint32_t tick = CONTROL_OFFSET_TICKS;; tick += CONTROL_PERIOD_TICKS) {
    task_delay_until(tick);
    update_screen();
    end_job(&control_log);
  }
}

/* The time of tick 0. Just after the timer has counted, it and the core are in the same microsecond. */
static uint32_t find_origin_us(void) {
  uint32_t before = TIMER0->value, value;
  while ((value = TIMER0->value) == before) continue;
  return elapsed_cycles() / CYCLES_PER_US - (TICK_US - value);
}

static void print_jobs(const struct log *log, uint32_t origin_us) {
  for (uint32_t job = 0; job < log->count; job++) {
    uint64_t release_ns = 1000ull * (log->first_us + job * log->period_us);
    uint64_t end_ns = (uint64_t)NS_PER_CYCLE * (log->end_cycles[job] - CYCLES_PER_US * origin_us);
    printf("%s,%lu,%llu,%llu\n", log->task, job, release_ns, end_ns);
  }
}

void run_phone(void *unused) {
  (void)unused;
  struct log *logs[] = {&audio_log, &jpeg_log, &control_log};
  uint32_t origin_us = find_origin_us();
  jpeg_log.first_us = CAMERA->first_us;
  jpeg_log.period_us = CAMERA->period_us;
  /* So all releases count from tick 0, as a task set's do. */
  CAMERA->first_us += origin_us;
  for (size_t index = 0; index < COUNT_OF(logs); index++) {
    logs[index]->end_cycles = malloc(sizeof(uint32_t) * (duration_ticks * TICK_US / logs[index]->period_us + 1));
  }
  gic_attach(ACCELERATOR_INTERRUPT, 0, on_accelerator);
  gic_attach(CAMERA_INTERRUPT, 0, on_camera);
  spawn(AUDIO, audio_task);
  spawn(JPEG, jpeg_task);
  spawn(CONTROL, control_task);
  task_delay_until(duration_ticks);

  printf("task,job,releaseNs,endNs\n");
  for (size_t index = 0; index < COUNT_OF(logs); index++) print_jobs(logs[index], origin_us);
  printf("# checksums: audio %08lx, jpeg %08lx, control %08lx\n", audio_checksum, jpeg_checksum, screen_checksum);
  exit(0);
}
