/* From reset to main, and the little of a C library that the compiler expects. */
#include <stddef.h>
#include <stdint.h>

extern uint32_t _estack[], _sidata[], _sdata[], _edata[], _sbss[], _ebss[];
int main(void);

void *memset(void *to, int byte, size_t count) {
    /* Volatile, or the compiler would turn the loop into a call to this function. */
    for (volatile uint8_t *at = to; count > 0; count--) {
        *at++ = (uint8_t)byte;
    }
    return to;
}

void *memcpy(void *to, const void *from, size_t count) {
    const uint8_t *source = from;
    for (volatile uint8_t *at = to; count > 0; count--) {
        *at++ = *source++;
    }
    return to;
}

/* Only an unoptimised build calls this. */
float sqrtf(float value) {
    __asm__("vsqrt.f32 %0, %0" : "+t"(value));
    return value;
}

void Default_Handler(void) {
    for (;;) {
    }
}

void TIM2_IRQHandler(void) __attribute__((weak, alias("Default_Handler")));

void Reset_Handler(void) {
    *(volatile uint32_t *)0xe000ed88u |= 0xfu << 20; /* CPACR: turn the FPU on. */
    __asm__ volatile("dsb\n isb" : : : "memory");
    memcpy(_sdata, _sidata, (uintptr_t)_edata - (uintptr_t)_sdata);
    memset(_sbss, 0, (uintptr_t)_ebss - (uintptr_t)_sbss);
    main();
    Default_Handler();
}

#define UNUSED_4 Default_Handler, Default_Handler, Default_Handler, Default_Handler
#define UNUSED_14 UNUSED_4, UNUSED_4, UNUSED_4, Default_Handler, Default_Handler

/* It ends at the last interrupt in use: TIM2 is number 28. */
__attribute__((used, section(".isr_vector"))) static const struct {
    /* cppcheck-suppress unusedStructMember ; the core reads it */
    uint32_t *stack;
    /* cppcheck-suppress unusedStructMember */
    void (*handlers[15 + 29])(void);
} vectors = {_estack, {Reset_Handler, UNUSED_14, UNUSED_14, UNUSED_14, TIM2_IRQHandler}};
