/* The part of a C library that the example programs need. It is built on semihosting alone. */
#ifndef RUNTIME_H
#define RUNTIME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* For functions that have to stay real calls: never inlined, cloned or specialised. */
#define OPAQUE __attribute__((noipa))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define FORMATS(position) __attribute__((format(printf, position, position + 1)))

/* SYS_OPEN's numbers for "rb", "wb" and "ab". */
enum file_mode { FILE_READ = 1, FILE_WRITE = 5, FILE_APPEND = 9 };

extern int standard_input, standard_output, standard_error;

/* Returns a handle, or -1. */
int file_open(const char *path, enum file_mode mode);
/* Returns -1 on failure. */
int file_length(int file);
/* Returns the number of bytes read, which is 0 at the end of the file. */
size_t file_read(int file, void *bytes, size_t length);
/* Returns false if the file ends first. */
bool file_read_all(int file, void *bytes, size_t length);
bool file_seek(int file, size_t position);
bool file_write(int file, const void *bytes, size_t length);
void file_close(int file);
_Noreturn void exit(int status);

/* Formats know %d %u %x %c %s %%, the flags 0 and -, a width, and the sizes l and ll. */
FORMATS(1) void printf(const char *format, ...);
FORMATS(3) int snprintf(char *text, size_t capacity, const char *format, ...);
/* Prints one line to standard error and exits with status 1. */
FORMATS(1) _Noreturn void fail(const char *format, ...);

void *memcpy(void *to, const void *from, size_t length);
void *memmove(void *to, const void *from, size_t length);
void *memset(void *to, int value, size_t length);
int memcmp(const void *left, const void *right, size_t length);
size_t strlen(const char *text);
int strcmp(const char *left, const char *right);
/* The value of up to nine decimal digits, or -1 if the text is anything else. */
int parse_count(const char *text);

void *malloc(size_t size);
void free(void *memory);

#ifdef __ARM_FP
typedef uint32_t jmp_buf[10 + 16];
#else
typedef uint32_t jmp_buf[10];
#endif
__attribute__((returns_twice)) int setjmp(jmp_buf state);
_Noreturn void longjmp(jmp_buf state, int value);

#define FNV_START 2166136261u

/* One step of the FNV-1a checksum. */
static inline uint32_t fnv_add(uint32_t checksum, uint32_t value) { return (checksum ^ value) * 16777619u; }

/* Adds word-aligned bytes to a checksum, a word at a time, so that checking a picture costs little beside making it. */
uint32_t checksum_add(uint32_t checksum, const void *bytes, size_t length);

#endif
