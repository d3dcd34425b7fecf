/* Firmware for the F407 that sums its samples. Each macro that is defined adds something that ordinary firmware does.
 * The tests find a line by the comment at its end. */
#include "board.h"
#include "heartrig.h"

HEARTRIG_DESCRIBE(HEARTRIG_APP("quirks") HEARTRIG_CHIP(BOARD_CHIP) HEARTRIG_RATE(250) HEARTRIG_CHANNELS("ecg")
                  HEARTRIG_OUTPUTS("sum") HEARTRIG_TASKS("step"));

#define REGISTER(address) (*(volatile uint32_t *)(address))
#define USB_GCCFG 0x50000038u
#define USB_GRSTCTL 0x50000010u
#define USB_FIFO 0x50001000u
#define SDIO_STA 0x40012c34u
#define DWT_CTRL 0xe0001000u
#define ADC2_CR2 0x40012108u
#define ADC2_SR 0x40012100u

static volatile uint32_t ticks;
static const bool no_work = false;

void TIM2_IRQHandler(void) {
    ticks += board_acknowledge_tick();
}

static inline void delay_ms(uint32_t ms) {
    for (uint32_t began = ticks; ticks - began < ms;) {
        board_sleep_unless(&no_work);
    }
}

static inline __attribute__((always_inline)) void set(uint32_t address, uint32_t value) {
    REGISTER(address) = value; /* accessor */
}

void HAL_PCD_Init(void);

static __attribute__((noinline)) void start(void) {
#ifdef USB
    set(USB_GCCFG, 1u << 16); /* powers */
    HAL_PCD_Init();           /* calls the driver */
    if (REGISTER(USB_GCCFG) != 1u << 16) {
        heartrig_panic("the register lost its value");
    }
#endif
#ifdef CARD
    while (REGISTER(SDIO_STA) == 0) {} /* waits for a card */
#endif
#ifdef UNCLOCKED_READ
    (void)REGISTER(ADC2_CR2); /* looks */
#endif
#ifdef UNCLOCKED_POLL
    while (REGISTER(ADC2_SR) == 0) {} /* polls */
#endif
#ifdef SPLASH_MS
    delay_ms(SPLASH_MS);
#endif
#ifdef FAULT
    REGISTER(0xe000ed24u) = 1u << 17; /* A bus fault goes to its own handler, which no vector catch sees. */
    (void)REGISTER(0x50070000u);      /* nothing there */
#endif
}

int main(void) {
    uint32_t sum = 0;
    board_start(1000);
    start();
    heartrig_open(BOARD_CLOCK_HZ, NULL, 0);
#ifdef LATE_SPLASH_MS
    delay_ms(LATE_SPLASH_MS);
#endif
    for (;;) {
        uint16_t code;
        if (!heartrig_fetch(&code, 1)) {
            board_sleep_unless(&no_work);
        } else if (heartrig_is_reset()) {
            sum = 0;
        } else {
#ifdef EMPTY_TASK
            /* Whether an empty bracket reads zero depends on where it lies, so this makes sure of it. */
            REGISTER(DWT_CTRL) &= ~1u;
            heartrig_begin(0);
            heartrig_end(0);
            REGISTER(DWT_CTRL) |= 1;
#endif
            heartrig_output(0, sum += code);
#ifdef BEEP_MS
            if (heartrig_frame() == 100) {
                delay_ms(BEEP_MS);
            }
#endif
        }
    }
}

/* As a driver of ST's would, it resets the core and fills a FIFO. This must stay last in the file. */
#line 1 "stm32f4xx_hal_pcd.c"
__attribute__((noinline)) void HAL_PCD_Init(void) {
    while (!(REGISTER(USB_GRSTCTL) >> 31)) {}
    REGISTER(USB_GRSTCTL) |= 1;
    while (REGISTER(USB_GRSTCTL) & 1) {}
    for (uint32_t word = 0; word < 1000; word++) {
        REGISTER(USB_FIFO + 4 * word) = word;
    }
}
