/* The second processor quantises the transformed blocks where they lie, codes them, and writes the file. */
#include "jpeg/container.h"
#include "system.h"

static OPAQUE struct result receive_blocks(const struct job *job, const char *path) {
  struct result result = {path, path ? file_open(path, FILE_WRITE) : 0, 0, FNV_START};
  if (result.file < 0) fail("pipeline: cannot create %s", path);
  pending_count = previous_dc = 0;
  put_headers(job->width, job->height);
  for (int count = ((job->width + 7) / 8) * ((job->height + 7) / 8); count; count--) {
    int *block = mailbox_receive(), ordered[64];
    quantize(block);
    zigzag(block, ordered);
    mailbox_send(TO_FRONT, block);
    huffencode(ordered);
    if (output_length > OUTPUT_BYTES - MAX_BLOCK_BYTES) drain_output(&result);
  }
  put_bits(0xff, -pending_count & 7);
  put_marker(END);
  drain_output(&result);
  if (path) file_close(result.file);
  return result;
}

int main(void) {
  mailbox_listen(TO_BACK, TO_BACK_INTERRUPT, BACK_CORE);
  struct job job = *(struct job *)mailbox_receive();
  for (size_t index = 0; index < COUNT_OF(EXCHANGE->blocks); index++) mailbox_send(TO_FRONT, EXCHANGE->blocks[index]);
  while (--job.repeats) receive_blocks(&job, NULL);
  struct result result = receive_blocks(&job, *job.path ? job.path : NULL);
  uart_printf("%dx%d: %lu bytes, checksum %08lx\n", job.width, job.height, result.length, result.checksum);
  return 0;
}
