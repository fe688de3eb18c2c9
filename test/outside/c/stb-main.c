/* Writes small pictures in each of stb's formats. */
#include <stb_image_write.h>

enum { WIDTH = 40, HEIGHT = 24 };
static unsigned char pixels[HEIGHT][WIDTH][3];
static float light[HEIGHT][WIDTH][3];

int main(void) {
  int written = 0;
  for (int round = 0; round < 4; round++) {
    for (int at = 0; at < HEIGHT * WIDTH * 3; at++) {
      int y = at / (3 * WIDTH), x = at / 3 % WIDTH, channel = at % 3;
      light[y][x][channel] = (pixels[y][x][channel] = x * (channel + round) + y * y / 4 + (x / 8 & 1) * 90) / 64.0f;
    }
    written += stbi_write_png("out.png", WIDTH, HEIGHT, 3, pixels, 3 * WIDTH);
    written += stbi_write_jpg("out.jpg", WIDTH, HEIGHT, 3, pixels, 80 + 5 * round);
    written += stbi_write_bmp("out.bmp", WIDTH, HEIGHT, 3, pixels);
    written += stbi_write_tga("out.tga", WIDTH, HEIGHT, 3, pixels);
    written += stbi_write_hdr("out.hdr", WIDTH, HEIGHT, 3, &light[0][0][0]);
  }
  return written == 20 ? 0 : 1;
}
