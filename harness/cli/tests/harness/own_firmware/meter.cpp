// A C++ firmware with two channels, whose tasks have known costs. A first sample of 4095 is a panic.
#include "heartrig.h"

extern "C" {
#include "board.h"
}

HEARTRIG_DESCRIBE(HEARTRIG_APP("meter") HEARTRIG_CHIP(BOARD_CHIP) HEARTRIG_RATE(1000) HEARTRIG_CHANNELS("a", "b")
                  HEARTRIG_OUTPUTS("difference:f32", "at:time") HEARTRIG_PARAMETERS("gain")
                  HEARTRIG_TASKS("start", "empty", "outer", "inner", "interrupted", "handler", "handler.part"));

enum { START, EMPTY, OUTER, INNER, INTERRUPTED, HANDLER, HANDLER_PART };

#define NOPS(count) __asm__ volatile(".rept " #count "\n nop\n .endr")
#define NVIC(offset) (*reinterpret_cast<volatile uint32_t *>(0xe000e000u + (offset)))

extern "C" void TIM2_IRQHandler() {
    heartrig_begin(HANDLER);
    NOPS(300);
    heartrig_begin(HANDLER_PART);
    NOPS(200);
    heartrig_end(HANDLER_PART);
    heartrig_end(HANDLER);
    NOPS(0);
}

// Not inlined, or the compiler would move some of main's instructions into the bracket.
__attribute__((noinline)) static void start() {
    heartrig_begin(START);
    NOPS(40);
    heartrig_end(START);
    NOPS(0);
}

static void work() {
    heartrig_begin(EMPTY);
    heartrig_end(EMPTY);

    heartrig_begin(OUTER);
    NOPS(30);
    heartrig_begin(INNER);
    NOPS(70);
    heartrig_end(INNER);
    heartrig_end(OUTER);

    heartrig_begin(INTERRUPTED);
    NVIC(0x200) = 1u << 28;
    __asm__ volatile("dsb\n isb");
    heartrig_end(INTERRUPTED);
}

int main() {
    const float gain = 0.5f;
    NVIC(0x100) = 1u << 28;
    heartrig_open(16000000, &gain, 1);
    start();
    // Before the case, so neither may show.
    work();
    heartrig_output(1, 99);

    for (;;) {
        uint16_t frame[2];
        if (!heartrig_fetch(frame, 2) || heartrig_is_reset()) {
            continue;
        }
        if (frame[0] == 4095) {
            heartrig_panic("the lead is off");
        }
        work();
        heartrig_output_float(0, heartrig_parameter(0) * static_cast<float>(frame[0] - frame[1]));
        heartrig_output(1, heartrig_frame());
    }
}
