/* Fits the MPS2 boards. */
ENTRY(_start)

reset_stack_top = 0x20400000;

/* With no handler, a fault stops the core. */
PROVIDE(fault_entry = 0);
PROVIDE(svc_entry = 0);
PROVIDE(pendsv_entry = 0);
PROVIDE(systick_entry = 0);

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD;
}

SECTIONS {
  . = 0;
  .text : { KEEP(*(.vectors.core)) KEEP(*(.vectors.devices)) *(.text .text.*) } :code
  .rodata : { *(.rodata .rodata.*) } :code

  . = 0x20000000;
  .data : { *(.data .data.*) *(.rewritable.*) } :data
  .bss : { *(.bss .bss.* COMMON) } :data

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
