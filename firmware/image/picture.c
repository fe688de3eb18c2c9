#include "picture.h"

enum { END_OF_FILE = -1, MAX_SIDE = 16384 };

struct image new_image(int width, int height) {
  struct image image = {width, height, NULL};
  if (!(image.pixels = malloc(bytes_of(&image)))) fail("image: %d by %d pixels do not fit in memory", width, height);
  return image;
}

static int read_byte(int file) {
  uint8_t byte;
  return file_read(file, &byte, 1) ? byte : END_OF_FILE;
}

/* A comment reads as the line break that ends it. */
static int read_header_byte(int file) {
  int byte = read_byte(file);
  if (byte != '#') return byte;
  while (byte != '\n' && byte != '\r' && byte != END_OF_FILE) byte = read_byte(file);
  return byte;
}

static bool is_space(int byte) { return byte == ' ' || (byte >= '\t' && byte <= '\r'); }

static int skip_spaces(int file) {
  int byte;
  while (is_space(byte = read_header_byte(file))) {}
  return byte;
}

/* Also takes the one space after the number. Returns 0 for anything but a number up to MAX_SIDE. */
static int read_number(int file) {
  int value = 0, byte = skip_spaces(file);
  for (; byte >= '0' && byte <= '9' && value <= MAX_SIDE; byte = read_header_byte(file)) value = 10 * value + byte - '0';
  return is_space(byte) && value <= MAX_SIDE ? value : 0;
}

bool read_ppm(int file, const char *path, struct image *image) {
  int first = skip_spaces(file);
  if (first == END_OF_FILE) return false;
  if (first != 'P' || read_byte(file) != '6') fail("image: %s is not a binary PPM file", path);
  int width = read_number(file), height = read_number(file);
  if (!width || !height) fail("image: %s must give sides of 1 to %d pixels", path, MAX_SIDE);
  if (read_number(file) != 255) fail("image: %s must have levels up to 255", path);
  *image = new_image(width, height);
  if (!file_read_all(file, image->pixels, bytes_of(image))) fail("image: %s is cut short", path);
  return true;
}

bool write_ppm(int file, const struct image *image) {
  char header[32];
  int length = snprintf(header, sizeof header, "P6\n%d %d\n255\n", image->width, image->height);
  return file_write(file, header, length) && file_write(file, image->pixels, bytes_of(image));
}

/* A ringed disc in a graded sky, above a chequered floor. */
struct image draw_test_card(void) {
  struct image image = new_image(192, 144);
  struct pixel *pixel = image.pixels;
  for (int y = 0; y < image.height; y++) {
    for (int x = 0; x < image.width; x++) {
      int distance_squared = (x - 60) * (x - 60) + (y - 50) * (y - 50);
      if (distance_squared < 1200) *pixel++ = (struct pixel){250, 240 - (distance_squared >> 1 & 127), 60};
      else if (y < 100) *pixel++ = (struct pixel){30 + y, 60 + y + x / 4, 240 - x / 2};
      else *pixel++ = ((x + y) & 16) == (y << 2 & 16) ? (struct pixel){30, 70, 40} : (struct pixel){200, 180, 150};
    }
  }
  return image;
}
