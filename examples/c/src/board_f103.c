/* Register-level drivers for a Black Pill, from RM0008. They rely on the reset values. */
#include "board.h"
#include "registers.h"

#define RCC_CR REGISTER(0x40021000u)
#define RCC_CFGR REGISTER(0x40021004u)
#define RCC_AHBENR REGISTER(0x40021014u)
#define RCC_APB2ENR REGISTER(0x40021018u)
#define RCC_APB1ENR REGISTER(0x4002101cu)
#define FLASH_ACR REGISTER(0x40022000u)
#define ADC1_SR REGISTER(0x40012400u)
#define ADC1_CR2 REGISTER(0x40012408u)
#define ADC1_SMPR2 REGISTER(0x40012410u)
#define ADC1_DR REGISTER(0x4001244cu)
#define GPIOA_CRL REGISTER(0x40010800u)
#define GPIOB_CRH REGISTER(0x40010c04u)
#define GPIOB_BSRR REGISTER(0x40010c10u)

/* On port B, and lit by a low pin. The sensor is on PA0, the ADC's channel after a reset. */
enum { LED = 12 };
/* ADON, with SWSTART as the trigger. */
#define ADC_ON (BIT(20) | 7u << 17 | BIT(0))

static void start_clock(void) {
    RCC_CR |= BIT(16); /* HSEON */
    wait_for(&RCC_CR, BIT(17), BIT(17));
    /* The 8 MHz crystal times 9; APB1 at half, and the ADC at a sixth, within its 14 MHz. */
    RCC_CFGR = 7u << 18 | BIT(16) | 2u << 14 | 4u << 8;
    RCC_CR |= BIT(24); /* PLLON */
    wait_for(&RCC_CR, BIT(25), BIT(25));
    FLASH_ACR |= 2u; /* Two wait states above 48 MHz. */
    wait_for(&FLASH_ACR, 7u, 2u);
    RCC_CFGR |= 2u;
    wait_for(&RCC_CFGR, 3u << 2, 2u << 2);
}

static void start_adc(void) {
    GPIOA_CRL &= ~0xfu; /* Analog. */
    ADC1_SMPR2 = 2u;    /* 13.5 cycles of sampling. */
    ADC1_CR2 = ADC_ON;
    delay(BOARD_CLOCK_HZ / 1000000u); /* It needs 1 us to power up. */
    ADC1_CR2 = ADC_ON | BIT(2);       /* Calibrate. */
    wait_for(&ADC1_CR2, BIT(2), 0);
}

void board_start(uint32_t tick_hz) {
    /* The timer has 16 bits, and runs at the core's clock. */
    const uint32_t cycles = BOARD_CLOCK_HZ / tick_hz, divider = cycles / 0x10000u + 1;

    /* A probe reads zeros while the core sleeps, unless this bit and a DMA's clock are on. */
    DBGMCU_CR |= BIT(0);
    start_clock();
    RCC_AHBENR |= BIT(0);                    /* DMA1 */
    RCC_APB1ENR |= BIT(0);                   /* TIM2 */
    RCC_APB2ENR |= BIT(9) | BIT(3) | BIT(2); /* ADC1, and ports B and A. */
    (void)RCC_APB2ENR;
    BARRIER();

    GPIOB_BSRR = BIT(LED);
    GPIOB_CRH = (GPIOB_CRH & ~(0xfu << 4 * (LED - 8))) | 2u << 4 * (LED - 8);
    start_adc();

    TIM2_PSC = divider - 1;
    TIM2_ARR = cycles / divider - 1;
    TIM2_EGR = BIT(0); /* The prescaler acts only from an update on. */
    TIM2_SR = 0;
    TIM2_DIER = BIT(0);
    TIM2_CR1 = BIT(0);
    NVIC_ISER0 = BIT(28);
}

bool board_acknowledge_tick(void) {
    bool ended = TIM2_SR & BIT(0);
    if (ended) {
        TIM2_SR = ~BIT(0);
    }
    return ended;
}

uint16_t board_read_adc(void) {
    ADC1_CR2 = ADC_ON | BIT(22);
    wait_for(&ADC1_SR, BIT(1), BIT(1));
    return (uint16_t)ADC1_DR;
}

/* The board has none. */
bool board_button_pressed(void) {
    return false;
}

void board_set_leds(bool red, bool green, bool blue) {
    (void)red;
    (void)green;
    GPIOB_BSRR = BIT(blue ? LED + 16 : LED);
}

void board_sleep_unless(const volatile bool *work) {
    /* With interrupts masked none can slip in between the test and the sleep; it still wakes us. */
    __asm__ volatile("cpsid i" : : : "memory");
    if (!*work) {
        __asm__ volatile("dsb\n wfi");
    }
    __asm__ volatile("cpsie i" : : : "memory");
}
