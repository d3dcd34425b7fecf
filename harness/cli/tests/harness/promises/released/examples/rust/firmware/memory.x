/* What the STM32F767ZI and the STM32F407VG both have. The stack lies at the bottom of RAM, so that
   an overflow faults instead of ruining data. */
MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 1024K
  STACK : ORIGIN = 0x20000000, LENGTH = 8K
  RAM : ORIGIN = 0x20002000, LENGTH = 120K
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
