/* QEMU's mps2-an500: the vector table at 0, and 16 MB of RAM for everything else. */
MEMORY {
  boot : ORIGIN = 0, LENGTH = 4K
  ram : ORIGIN = 0x60000000, LENGTH = 16M
}
ENTRY(reset)
SECTIONS {
  .vectors : { KEEP(*(.vectors)) } > boot
  .text : { *(.text*) KEEP(*(.init)) KEEP(*(.fini)) *(.rodata*) } > ram
  .ARM.exidx : { __exidx_start = .; *(.ARM.exidx*) __exidx_end = .; } > ram
  .init_array : { __init_array_start = .; KEEP(*(.init_array*)) __init_array_end = .; } > ram
  .data : { *(.data*) } > ram
  .bss : { __bss_start__ = .; *(.bss* COMMON) __bss_end__ = .; } > ram
  end = .;
  __end__ = .;
  __stack = ORIGIN(ram) + LENGTH(ram);
}
