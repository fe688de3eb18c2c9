// Throws through several frames with destructors, and uses libgcc's and newlib's hand-written routines.
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <stdexcept>

#define OPAQUE __attribute__((noipa))

static int destroyed;
struct Guard {
  ~Guard() { destroyed++; }
};

extern "C" OPAQUE int thrower(int value) {
  if (value % 3 == 0) throw std::range_error("a multiple of three");
  return value;
}

extern "C" OPAQUE int guarded(int value) {
  Guard guard;
  return thrower(value) + 1;
}

extern "C" OPAQUE int passer(int value) { return guarded(value) + 1; }

extern "C" OPAQUE int catcher(int value) {
  try {
    return passer(value);
  } catch (const std::exception &error) {
    return -int(std::strlen(error.what()));
  }
}

int main() {
  long long sum = 0;
  double harmonic = 0;
  for (int value = 1; value <= 60; value++) {
    sum += catcher(value) * 10000000000LL / value;
    harmonic += 1.0 / value - float(value % 7) / 3;
  }
  std::printf("%d destroyed, %ld, %.12f\n", destroyed, long(sum % 1000003), harmonic);
}
