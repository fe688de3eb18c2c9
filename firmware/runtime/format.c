#include <stdarg.h>

#include "runtime.h"

#define NO_FILE (-1)

/* When the buffer is full it is written to `file`; without a file, the rest is only counted. */
struct sink {
  char *buffer;
  size_t capacity, length;
  int file;
};

struct field {
  int width;
  bool align_left, zero_padded;
};

static void put(struct sink *sink, char character) {
  if (sink->length == sink->capacity && sink->file != NO_FILE) {
    file_write(sink->file, sink->buffer, sink->length);
    sink->length = 0;
  }
  if (sink->length < sink->capacity) sink->buffer[sink->length] = character;
  sink->length++;
}

static void put_field(struct sink *sink, struct field field, const char *text, int length) {
  int padding = field.width - length;
  if (field.zero_padded && *text == '-') put(sink, *text++), length--;
  for (; !field.align_left && padding > 0; padding--) put(sink, field.zero_padded ? '0' : ' ');
  while (length--) put(sink, *text++);
  for (; padding > 0; padding--) put(sink, ' ');
}

static void put_number(struct sink *sink, struct field field, uint64_t magnitude, unsigned base, bool negative) {
  static const char digits[] = "0123456789abcdef";
  char text[21], *end = text + sizeof text, *start = end;
  for (; magnitude > UINT32_MAX; magnitude /= base) *--start = digits[magnitude % base];
  uint32_t rest = magnitude;
  do *--start = digits[rest % base];
  while (rest /= base);
  if (negative) *--start = '-';
  put_field(sink, field, start, end - start);
}

static void put_formatted(struct sink *sink, const char *format, va_list arguments) {
  for (; *format; format++) {
    if (*format != '%') {
      put(sink, *format);
      continue;
    }
    struct field field = {0};
    int longs = 0;
    if (*++format == '-') field.align_left = true, format++;
    field.zero_padded = *format == '0';
    for (; *format >= '0' && *format <= '9'; format++) field.width = field.width * 10 + *format - '0';
    for (; *format == 'l'; format++) longs++;
    if (*format == 'd') {
      int64_t value = longs == 2 ? va_arg(arguments, int64_t) : va_arg(arguments, int);
      put_number(sink, field, value < 0 ? -(uint64_t)value : (uint64_t)value, 10, value < 0);
    } else if (*format == 'u' || *format == 'x') {
      uint64_t value = longs == 2 ? va_arg(arguments, uint64_t) : va_arg(arguments, unsigned);
      put_number(sink, field, value, *format == 'u' ? 10 : 16, false);
    } else if (*format == 's') {
      const char *text = va_arg(arguments, const char *);
      put_field(sink, field, text, strlen(text));
    } else {
      char character = *format == 'c' ? va_arg(arguments, int) : '%';
      put_field(sink, field, &character, 1);
    }
  }
}

/* Nothing stays buffered, so what a program printed before a fault is never lost. */
static void print_to(int file, const char *format, va_list arguments) {
  char buffer[128];
  struct sink sink = {buffer, sizeof buffer, 0, file};
  put_formatted(&sink, format, arguments);
  file_write(file, buffer, sink.length);
}

void printf(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print_to(standard_output, format, arguments);
  va_end(arguments);
}

void fail(const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  print_to(standard_error, format, arguments);
  va_end(arguments);
  file_write(standard_error, "\n", 1);
  exit(1);
}

int snprintf(char *text, size_t capacity, const char *format, ...) {
  struct sink sink = {text, capacity, 0, NO_FILE};
  va_list arguments;
  va_start(arguments, format);
  put_formatted(&sink, format, arguments);
  va_end(arguments);
  if (capacity) text[sink.length < capacity ? sink.length : capacity - 1] = 0;
  return sink.length;
}
