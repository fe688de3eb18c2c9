/* An image processor: each picture passes through six stages. */
#include "picture.h"

#define USAGE "usage: image [IN.ppm OUT.ppm] [REPEATS]"

struct job {
  int repeats;
  const char *output_path; /* null if only the checksum is wanted */
  int output_file;
  int pictures;
  uint32_t checksum;
};

static OPAQUE void process(const struct image *source, struct job *job) {
  struct image work = new_image(source->width, source->height), result = new_image(source->width, source->height);
  for (int repeat = 0; repeat < job->repeats; repeat++) {
    black_and_white(source, &work);
    night_view(&work);
    mirror(&work);
    flip_horizontally(&work);
    flip_vertically(&work);
    blur(&work, &result);
  }
  if (job->output_path && !write_ppm(job->output_file, &result)) fail("image: cannot write %s", job->output_path);
  job->checksum = checksum_add(job->checksum, result.pixels, bytes_of(&result));
  job->pictures++;
  free(result.pixels);
  free(work.pixels);
}

static void process_file(const char *path, struct job *job) {
  if (!strcmp(path, job->output_path)) fail("image: %s cannot be both the input and the output", path);
  int file = file_open(path, FILE_READ);
  if (file < 0) fail("image: cannot open %s", path);
  struct image source;
  if (!read_ppm(file, path, &source)) fail("image: %s is empty", path);
  if ((job->output_file = file_open(job->output_path, FILE_WRITE)) < 0) fail("image: cannot create %s", job->output_path);
  do {
    process(&source, job);
    free(source.pixels);
  } while (read_ppm(file, path, &source));
  file_close(job->output_file);
  file_close(file);
}

int main(int argc, char **argv) {
  bool has_files = argc >= 3;
  struct job job = {
      .repeats = argc == 2 || argc == 4 ? parse_count(argv[argc - 1]) : 1,
      .output_path = has_files ? argv[2] : NULL,
  };
  if (argc > 4 || job.repeats < 1) fail(USAGE);
  if (has_files) {
    process_file(argv[1], &job);
  } else {
    struct image card = draw_test_card();
    process(&card, &job);
  }
  printf("%d picture%s, checksum %08lx\n", job.pictures, job.pictures == 1 ? "" : "s", job.checksum);
  return 0;
}
