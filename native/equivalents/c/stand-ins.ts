/**
 * gcc works out some library calls itself, and turns others into simpler ones, such as `printf("text\n")` into `puts`.
 * These stand in where that has left the image without the function, and cover only those cases.
 */
export const STAND_INS = String.raw`
typedef __SIZE_TYPE__ size_t;
#define OPTIONAL __attribute__((weak))
OPTIONAL int puts(const char *), putchar(int), fputc(int, void *);
OPTIONAL size_t fwrite(const void *, size_t, size_t, void *);

static size_t length_of(const char *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}
static int compare(const char *left, const char *right, size_t length, int is_text) {
  for (; length--; left++, right++) {
    if (*left != *right || (is_text && !*left)) return (unsigned char)*left - (unsigned char)*right;
  }
  return 0;
}
size_t strlen(const char *text) { return length_of(text); }
int memcmp(const void *left, const void *right, size_t length) { return compare(left, right, length, 0); }
int strncmp(const char *left, const char *right, size_t length) { return compare(left, right, length, 1); }
int strcmp(const char *left, const char *right) { return compare(left, right, -1, 1); }
char *strcpy(char *to, const char *from) { return __builtin_memcpy(to, from, length_of(from) + 1); }

int fputs(const char *text, void *file) {
  size_t length = length_of(text);
  if (length == 1 && fputc) fputc(*text, file);
  else if (length > 0) fwrite(text, 1, length, file);
  return 0;
}

/* The text for a format that is plain, "%s", "%s\n" or "%c". */
static const char *text_of(const char *format, __builtin_va_list list, char *letter) {
  if (!compare(format, "%c", -1, 1)) return *letter = __builtin_va_arg(list, int), letter;
  if (!compare(format, "%s", -1, 1) || !compare(format, "%s\n", -1, 1)) return __builtin_va_arg(list, const char *);
  for (const char *at = format; *at; at++) if (*at == '%') __builtin_trap();
  return format;
}
#define TAKE_TEXT char letter[2] = {0}; __builtin_va_list list; __builtin_va_start(list, format); \
  const char *text = text_of(format, list, letter); size_t length = length_of(text)

int printf(const char *format, ...) {
  TAKE_TEXT;
  if (!compare(format, "%s\n", -1, 1)) return puts(text), length + 1;
  if (text == letter || length == 1) return putchar(*text), 1;
  if (length == 0) return 0;
  char line[length];
  __builtin_memcpy(line, text, length);
  line[length - 1] = 0;
  return puts(line), length;
}
int fprintf(void *file, const char *format, ...) {
  TAKE_TEXT;
  if (text == letter) return fputc(*text, file), 1;
  return fputs(text, file), length;
}
int sprintf(char *to, const char *format, ...) {
  TAKE_TEXT;
  return __builtin_memcpy(to, text, length + 1), length;
}
`;
