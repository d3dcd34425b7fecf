/* Firmware for the F407 that prints. Its build chooses the ways in PRINT, and what ends it in FATE. */
#include "heartrig.h"

HEARTRIG_DESCRIBE(HEARTRIG_APP("printer") HEARTRIG_CHIP("STM32F407VGTx") HEARTRIG_RATE(100) HEARTRIG_CHANNELS("a")
                  HEARTRIG_OUTPUTS("last:u32"));

#ifndef BAUD
#define BAUD 115200
#endif
#define CLOCK_HZ 48000000u
#define REGISTER(address) (*(volatile uint32_t *)(address))
#define USART1 0x40011000u
#define USART2 0x40004400u

static void usart(uint32_t base, const char *text) {
    for (; *text; text++) {
        while (!(REGISTER(base) & 0x80)) {
        }
        REGISTER(base + 4) = (uint8_t)*text;
    }
    while (!(REGISTER(base) & 0x40)) {
    }
}

/* As CMSIS's ITM_SendChar does it. */
static void itm(const char *text) {
    for (; *text && (REGISTER(0xe0000e80u) & 1) && (REGISTER(0xe0000e00u) & 1); text++) {
        while (!REGISTER(0xe0000000u)) {
        }
        *(volatile uint8_t *)0xe0000000u = (uint8_t)*text;
    }
}

static int32_t call(uint32_t operation, const void *parameter) {
    register uint32_t r0 __asm__("r0") = operation;
    register const void *r1 __asm__("r1") = parameter;
    __asm__ volatile("bkpt 0xab" : "+r"(r0) : "r"(r1) : "memory");
    return (int32_t)r0;
}

#define CALL(operation, ...) call(operation, (const uint32_t[]){__VA_ARGS__})

/* Each way to write, and then calls that must be refused. */
static void semihosting_tour(void) {
    char features[6] = "";
    int32_t file = CALL(1, (uint32_t) ":semihosting-features", 0, 21);
    if (CALL(12, file) != 5 || CALL(6, file, (uint32_t)features + 1, 4) != 0 || CALL(2, file) != 0) {
        heartrig_panic("no features");
    }
    int32_t console = CALL(1, (uint32_t) ":tt", 4, 3);
    call(3, "<");
    if (CALL(5, console, (uint32_t)features + 1, 4) != 0) {
        heartrig_panic("not written");
    }
    call(4, ">, and a string that is longer than what the runner reads in one piece of it\n");
    if (CALL(1, (uint32_t) "notes.txt", 4, 9) != -1 || CALL(5, console, 0x70000000u, 4) != -1) {
        heartrig_panic("not refused");
    }
}

static void print(const char *text) {
    PRINT;
}

/* USART1 on PA9, and USART2 on the serial adapter's PA2. */
static void start_usarts(void) {
    REGISTER(0x40023830u) |= 1;
    REGISTER(0x40023840u) |= 1u << 17;
    REGISTER(0x40023844u) |= 1u << 4;
    REGISTER(0x40020000u) |= 2u << 18 | 2u << 4;
    REGISTER(0x40020020u) = 7u << 8;
    REGISTER(0x40020024u) = 7u << 4;
    REGISTER(USART1 + 8) = CLOCK_HZ / 57600;
    REGISTER(USART2 + 8) = CLOCK_HZ / 2 / BAUD;
    REGISTER(USART1 + 12) = REGISTER(USART2 + 12) = 0x2008;
}

static void start_pll(void) {
    REGISTER(0x40023c00u) = 1;
    REGISTER(0x40023804u) = 16 | 192u << 6 | 1u << 16 | 4u << 24;
    REGISTER(0x40023800u) |= 1u << 24;
    while (!(REGISTER(0x40023800u) & 1u << 25)) {
    }
    REGISTER(0x40023808u) = 4u << 10 | 2;
    while ((REGISTER(0x40023808u) & 12) != 8) {
    }
}

uint32_t SystemCoreClock = 16000000;

int main(void) {
#ifdef EARLY
    EARLY;
#endif
    start_pll();
    SystemCoreClock = CLOCK_HZ;
    start_usarts();
    print("starting\n");
#ifdef SET_UP
    SET_UP;
#endif
    heartrig_open(CLOCK_HZ, 0, 0);
    for (;;) {
        uint16_t sample;
        if (heartrig_fetch(&sample, 1) && heartrig_frame() == 250) {
            heartrig_output(0, sample);
            print("half way\n");
#ifdef FATE
            FATE;
#endif
        }
    }
}
