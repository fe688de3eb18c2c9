ENTRY(reset)

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD;
}

SECTIONS {
  . = 0;
  .text : { KEEP(*(.vectors.*)) *(.text .text.*) *(.glue_7 .glue_7t .v4_bx) } :code
  .rodata : { *(.rodata .rodata.*) } :code

  /* Data gets pages of its own: emulators are slow to write to a page that holds code. */
  . = ALIGN(0x1000);
  .data : { *(.data .data.*) } :data
  .bss : { *(.bss .bss.* COMMON) } :data

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
