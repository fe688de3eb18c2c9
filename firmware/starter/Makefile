CC = arm-none-eabi-gcc
CFLAGS = -O2 -g -Wall -mcpu=arm7tdmi
# With rdimon, the C library reaches the host through semihosting, which Tandem serves.
LDFLAGS = --specs=rdimon.specs

# Always rebuilds, so that other flags take effect.
.PHONY: app.elf
app.elf: main.c
	$(CC) $(CFLAGS) $(LDFLAGS) $^ -o $@
