/* Firmware with 16 channels. It weighs each by its place, smooths the sum, and counts the frames.
 * With LEAK, a reset leaves the smoothed value. With GLITCH, that value is off by 1 in one frame. */
#include "board.h"
#include "heartrig.h"

HEARTRIG_DESCRIBE(HEARTRIG_APP("mixer") HEARTRIG_CHIP(BOARD_CHIP) HEARTRIG_RATE(250)
                  HEARTRIG_CHANNELS("a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l", "m", "n", "o", "p")
                  HEARTRIG_STAGES("sum", "smooth") HEARTRIG_OUTPUTS("peak", "seconds") HEARTRIG_PARAMETERS("offset")
                  HEARTRIG_TASKS("mix:250"));

enum { CHANNELS = 16 };

/* The start-up code's vector table names it. */
void TIM2_IRQHandler(void) {}

#define WORD(address) (*(volatile uint32_t *)(address))

/* A core that spins is slow to emulate. SysTick wakes this one each millisecond, with no handler. */
static void start_tick(void) {
    __asm__ volatile("cpsid i");
    WORD(0xe0042004u) |= 1u; /* DBGMCU: the probe works during sleep */
    WORD(0xe000e014u) = 16000u - 1u;
    WORD(0xe000e010u) = 7u;
}

static void sleep_until_tick(void) {
    __asm__ volatile("wfi");
    WORD(0xe000ed04u) = 1u << 25; /* ICSR: the tick is no longer pending */
}

int main(void) {
    const float offset = 0.0f;
    float smooth = 0.0f;
    uint32_t peak = 0;
    start_tick();
    heartrig_open(16000000, &offset, 1);
    for (;;) {
        uint16_t frame[CHANNELS];
        if (!heartrig_fetch(frame, CHANNELS)) {
            if (heartrig_may_sleep()) {
                sleep_until_tick();
            }
            continue;
        }
        if (heartrig_is_reset()) {
            peak = 0;
#ifndef LEAK
            smooth = 0.0f;
#endif
            continue;
        }
        heartrig_begin(0);
        uint32_t sum = (uint32_t)heartrig_parameter(0);
        for (unsigned channel = 0; channel < CHANNELS; channel++) {
            sum += (channel + 1) * frame[channel];
        }
        smooth = (smooth + (float)sum) / 2.0f;
        heartrig_end(0);
        heartrig_stage(0, (float)sum);
#ifdef GLITCH
        heartrig_stage(1, smooth + (heartrig_frame() == 300 ? 1.0f : 0.0f));
#else
        heartrig_stage(1, smooth);
#endif
        if (sum > peak) {
            peak = sum;
            heartrig_output(0, peak);
        }
        if (heartrig_frame() % 250 == 249) {
            heartrig_output(1, (heartrig_frame() + 1) / 250);
        }
    }
}
