/* A YUV converter: it plays a clip backwards at twice the speed, as a negative. */
#include "clip.h"
#include "runtime.h"

#define USAGE "usage: yuv [IN.yuv OUT.yuv] [FIRST_FRAME]"

enum { DEFAULT_FIRST_FRAME = 21 };

static uint8_t rgb[RGB_BYTES];
static _Alignas(4) uint8_t converted[FRAME_BYTES];

int main(int argc, char **argv) {
  bool has_files = argc >= 3;
  int first = argc == 2 || argc == 4 ? parse_count(argv[argc - 1]) : DEFAULT_FIRST_FRAME;
  if (argc > 4 || first < 1) fail(USAGE);
  if (has_files && !strcmp(argv[1], argv[2])) fail("yuv: %s cannot be both the input and the output", argv[1]);
  struct clip clip = has_files ? open_clip(argv[1], first) : draw_clip();
  int output_file = has_files ? file_open(argv[2], FILE_WRITE) : 0;
  if (output_file < 0) fail("yuv: cannot create %s", argv[2]);

  int frames = 0;
  uint32_t checksum = 0;
  for (int number = first; number >= 1; number -= 2, frames++) {
    struct yuv_frame source = read_frame(&clip, number), target = frame_at(converted);
    yuv_to_rgb(&source, rgb);
    negative(rgb);
    rgb_to_yuv(rgb, &target);
    if (has_files && !file_write(output_file, converted, FRAME_BYTES)) fail("yuv: cannot write %s", argv[2]);
    checksum = checksum_add(checksum, converted, FRAME_BYTES);
  }
  if (has_files) file_close(output_file);
  printf("%d frame%s, checksum %08lx\n", frames, frames == 1 ? "" : "s", checksum);
  return 0;
}
