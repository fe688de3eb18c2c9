/* What the tasks compute. None of it touches a device or the RTOS, so tasks.yaml can call it too. */
#ifndef WORK_H
#define WORK_H

#include "runtime.h"

/* The accelerator transforms it between the two calls. */
extern int audio_block[64];
void decode_block(void);
void synthesize_block(void);

/* Takes a word of the camera. Sixty stripes make a picture of 640 by 480. */
void encode_stripe(uint32_t stripe);

void update_screen(void);

/* Of all that each task has made. */
extern uint32_t audio_checksum, jpeg_checksum, screen_checksum;

/* Marsaglia's xorshift. */
static inline uint32_t next_random(uint32_t *state) {
  *state ^= *state << 13;
  *state ^= *state >> 17;
  return *state ^= *state << 5;
}

#endif
