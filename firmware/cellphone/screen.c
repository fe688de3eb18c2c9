/* The user scrolls through a list of calls, and the lines that have changed are drawn again. */
#include "work.h"

enum { LINES = 16, COLUMNS = 22, GLYPH_SIDE = 8 };

uint32_t screen_checksum = FNV_START;

static uint32_t keys = 7, first_entry;
static _Alignas(4) uint8_t screen[LINES][GLYPH_SIDE][COLUMNS * GLYPH_SIDE];

static void draw_line(int line, const char *text) {
  for (int column = 0; text[column]; column++) {
    uint32_t glyph = fnv_add(FNV_START, text[column]);
    for (int y = 0; y < GLYPH_SIDE; y++) {
      for (int x = 0; x < GLYPH_SIDE; x++) screen[line][y][GLYPH_SIDE * column + x] = glyph >> (3 * y + x) & 1;
    }
  }
  screen_checksum = checksum_add(screen_checksum, screen[line], sizeof screen[line]);
}

void update_screen(void) {
  int changed_lines = LINES / 2 + next_random(&keys) % (LINES / 2);
  for (int line = 0; line < changed_lines; line++) {
    char text[COLUMNS + 1];
    snprintf(text, sizeof text, "Call %4lu: 555-%04lu", first_entry++, next_random(&keys) % 10000);
    draw_line(line, text);
  }
}
