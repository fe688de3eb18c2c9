ENTRY(_start)

PHDRS {
  code PT_LOAD FLAGS(5);
  data PT_LOAD;
}

SECTIONS {
  . = 0x8000;
  .text : { *(.text._start) *(.text .text.*) *(.glue_7 .glue_7t .v4_bx) } :code
  .rodata : { *(.rodata .rodata.*) } :code

  /* Data gets pages of its own: emulators are slow to write to a page that holds code. */
  . = ALIGN(8) + 0x1000;
  .data : { *(.data .data.*) *(.rewritable.*) } :data
  .bss : { *(.bss .bss.* COMMON) } :data

  /DISCARD/ : { *(.comment .ARM.exidx*) }
}
