/* Register-level drivers, from RM0410 (F767), RM0090 (F407), RM0383 (F411) and RM0390 (F446).
 * They rely on the reset values. */
#include "board.h"
#include "registers.h"

#define RCC_CR REGISTER(0x40023800u)
#define RCC_PLLCFGR REGISTER(0x40023804u)
#define RCC_CFGR REGISTER(0x40023808u)
#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB1ENR REGISTER(0x40023840u)
#define RCC_APB2ENR REGISTER(0x40023844u)
#define FLASH_ACR REGISTER(0x40023c00u)
#define PWR_CR1 REGISTER(0x40007000u)
#define PWR_CSR1 REGISTER(0x40007004u)
#define ADC1_SR REGISTER(0x40012000u)
#define ADC1_CR2 REGISTER(0x40012008u)
#define ADC1_SMPR2 REGISTER(0x40012010u)
#define ADC1_SQR3 REGISTER(0x40012034u)
#define ADC1_DR REGISTER(0x4001204cu)
#define ADC_CCR REGISTER(0x40012304u)
#define GPIO(port, offset) REGISTER(0x40020000u + 0x400u * ((port) - 'A') + (offset))
#define GPIO_MODER(port) GPIO(port, 0x00u)
#define GPIO_PUPDR(port) GPIO(port, 0x0cu)
#define GPIO_IDR(port) GPIO(port, 0x10u)
#define GPIO_BSRR(port) GPIO(port, 0x18u)
#define SCB_CCR REGISTER(0xe000ed14u)
#define SCB_ICIALLU REGISTER(0xe000ef50u)

/* On a Nucleo the ST-Link supplies the 8 MHz; there is no crystal. The ADC's clock is APB2's over
 * 2 * (ADC_PRESCALER + 1), within its 36 MHz. */
#if defined(STM32F767)
enum { HSE_BYPASS = 1, PLL_M = 4, PLL_N = 216, PLL_Q = 9, ADC_PRESCALER = 1 };
#elif defined(STM32F407)
enum { HSE_BYPASS = 0, PLL_M = 8, PLL_N = 336, PLL_Q = 7, ADC_PRESCALER = 1 };
#elif defined(STM32F411)
enum { HSE_BYPASS = 1, PLL_M = 4, PLL_N = 100, PLL_Q = 5, ADC_PRESCALER = 0 };
#else
enum { HSE_BYPASS = 1, PLL_M = 4, PLL_N = 180, PLL_Q = 8, ADC_PRESCALER = 1 };
#endif

/* The sensor is on port A, where a pin's number is its ADC channel. */
#if defined(STM32F767)
enum { SENSOR = 3, BUTTON_PORT = 'C', BUTTON = 13, LED_PORT = 'B', RED = 14, GREEN = 0, BLUE = 7 };
#elif defined(STM32F407)
enum { SENSOR = 1, BUTTON_PORT = 'A', BUTTON = 0, LED_PORT = 'D', RED = 14, GREEN = 12, BLUE = 15 };
#else
/* It has one LED, and pulls its button's pin up. */
#define NUCLEO_64
enum { SENSOR = 0, BUTTON_PORT = 'C', BUTTON = 13, LED_PORT = 'A', GREEN = 5 };
#endif

/* A peripheral answers only two bus cycles after its clock is enabled. */
static void settle(void) {
    (void)RCC_APB1ENR;
    BARRIER();
}

static void start_clock(void) {
    /* One wait state for each 30 MHz at 3.3 V. */
    const uint32_t latency = (BOARD_CLOCK_HZ - 1) / 30000000u;

#ifdef STM32F411
    /* Above 84 MHz it needs voltage scale 1, which can be set only while the PLL is off. */
    RCC_APB1ENR |= BIT(28);
    settle();
    PWR_CR1 |= 3u << 14;
#endif
    RCC_CR |= (uint32_t)HSE_BYPASS << 18;
    RCC_CR |= BIT(16); /* HSEON */
    wait_for(&RCC_CR, BIT(17), BIT(17));
    /* From the HSE, with P = 2. The top bits keep their reset value. */
    RCC_PLLCFGR = (RCC_PLLCFGR & 0xf0000000u) | PLL_Q << 24 | BIT(22) | PLL_N << 6 | PLL_M;
    RCC_CR |= BIT(24); /* PLLON */
#if defined(STM32F767) || defined(STM32F446)
    /* The regulator needs over-drive for these chips' full speed. */
    RCC_APB1ENR |= BIT(28);
    settle();
    PWR_CR1 |= BIT(16);
    wait_for(&PWR_CSR1, BIT(16), BIT(16));
    PWR_CR1 |= BIT(17);
    wait_for(&PWR_CSR1, BIT(17), BIT(17));
#endif
    wait_for(&RCC_CR, BIT(25), BIT(25));
    FLASH_ACR |= latency;
    wait_for(&FLASH_ACR, 0xfu, latency);
    RCC_CFGR |= 5u << 10 | 4u << 13; /* APB1 at a quarter, APB2 at half. */
    delay(16);                       /* Until the dividers act. */
    RCC_CFGR |= 2u;
    wait_for(&RCC_CFGR, 3u << 2, 2u << 2);

    /* Hide the flash's wait states. */
#ifdef STM32F767
    SCB_ICIALLU = 0;
    BARRIER();
    SCB_CCR |= BIT(17);
    BARRIER();
#else
    FLASH_ACR |= 7u << 8;
#endif
}

void board_start(uint32_t tick_hz) {
    /* A probe reads zeros while the core sleeps, unless this bit and a DMA's clock are on. */
    DBGMCU_CR |= BIT(0);
    start_clock();
    RCC_AHB1ENR |= BIT(21) | 0xfu; /* DMA1, and ports A to D. */
    RCC_APB1ENR |= BIT(0);         /* TIM2 */
    RCC_APB2ENR |= BIT(8);         /* ADC1 */
    settle();

#ifdef NUCLEO_64
    GPIO_MODER(LED_PORT) |= BIT(2 * GREEN);
#else
    GPIO_PUPDR(BUTTON_PORT) |= 2u << 2 * BUTTON;
    GPIO_MODER(LED_PORT) |= BIT(2 * RED) | BIT(2 * GREEN) | BIT(2 * BLUE);
#endif
    GPIO_MODER('A') |= 3u << 2 * SENSOR;

    ADC_CCR = ADC_PRESCALER << 16;
    ADC1_SMPR2 = BIT(3 * SENSOR); /* 15 cycles of sampling. */
    ADC1_SQR3 = SENSOR;
    ADC1_CR2 = BIT(0);
    delay(3 * (BOARD_CLOCK_HZ / 1000000u)); /* It needs 3 us to power up. */

    TIM2_ARR = BOARD_CLOCK_HZ / 2 / tick_hz - 1;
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
    ADC1_CR2 = BIT(30) | BIT(0);
    wait_for(&ADC1_SR, BIT(1), BIT(1));
    return (uint16_t)ADC1_DR;
}

#ifdef NUCLEO_64
bool board_button_pressed(void) {
    return !(GPIO_IDR(BUTTON_PORT) & BIT(BUTTON));
}

void board_set_leds(bool red, bool green, bool blue) {
    (void)red;
    (void)blue;
    GPIO_BSRR(LED_PORT) = BIT(green ? GREEN : GREEN + 16);
}
#else
bool board_button_pressed(void) {
    return GPIO_IDR(BUTTON_PORT) & BIT(BUTTON);
}

void board_set_leds(bool red, bool green, bool blue) {
    /* Where both of a pin's bits are written, setting wins. */
    const uint32_t all_off = (BIT(RED) | BIT(GREEN) | BIT(BLUE)) << 16;
    GPIO_BSRR(LED_PORT) = all_off | (uint32_t)red << RED | (uint32_t)green << GREEN | (uint32_t)blue << BLUE;
}
#endif

void board_sleep_unless(const volatile bool *work) {
    /* With interrupts masked none can slip in between the test and the sleep; it still wakes us. */
    __asm__ volatile("cpsid i" : : : "memory");
    if (!*work) {
        /* The NOPs are the F407's errata sheet's remedy for a wrong fetch after WFI under a debugger. */
        __asm__ volatile("dsb\n wfi\n nop\n nop\n nop");
    }
    __asm__ volatile("cpsie i" : : : "memory");
}
