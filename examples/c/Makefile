# make [CHIP=f767|f407|f411|f446|f103] [OPT=Os|O2|...] [APP=name] builds build/$(CHIP)/$(APP)-$(OPT).elf.
CHIP ?= f767
OPT ?= Os
# heartrig holds an application named `ecg` to its own model, and any other to [reference].
APP ?= my-ecg
CROSS ?= arm-none-eabi-
BUILD ?= build
LINK := ../../firmware/link/c

M4 := -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard
CORE_f767 := -mcpu=cortex-m7 -mfpu=fpv5-d16 -mfloat-abi=hard -DSTM32F767
CORE_f407 := $(M4) -DSTM32F407
CORE_f411 := $(M4) -DSTM32F411 -Wl,--defsym=FLASH_KIB=512
CORE_f446 := $(M4) -DSTM32F446 -Wl,--defsym=FLASH_KIB=512
CORE_f103 := -mcpu=cortex-m3 -mfloat-abi=soft -DSTM32F103 -Wl,--defsym=FLASH_KIB=64,--defsym=RAM_KIB=20
CORE := $(or $(CORE_$(CHIP)),$(error CHIP is `$(CHIP)`; use f767, f407, f411, f446 or f103))
OTHER_DRIVERS := $(if $(filter f103,$(CHIP)),src/board.c,src/board_f103.c)

# A fused multiply-add rounds once, so its last bit would differ from the host's.
FLAGS := $(CORE) -mthumb -std=c99 -$(OPT) -g -ffp-contract=off -fno-math-errno \
	-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wdouble-promotion -Werror \
	-ffreestanding -nostdlib -ffunction-sections -fdata-sections -Wl,--gc-sections,--nmagic
SOURCES := $(filter-out $(OTHER_DRIVERS),$(wildcard src/*.c)) $(LINK)/heartrig.c

# The image appears whole or not at all, as several test processes may run make at once.
$(BUILD)/$(CHIP)/$(APP)-$(OPT).elf: $(SOURCES) $(wildcard src/*.h) $(LINK)/heartrig.h link.ld Makefile
	@command -v $(CROSS)gcc >/dev/null || \
		{ echo "$(CROSS)gcc is not on PATH; on Debian or Ubuntu: apt install gcc-arm-none-eabi" >&2; exit 1; }
	@mkdir -p $(@D)
	$(CROSS)gcc $(FLAGS) $(CFLAGS) -DAPP='"$(APP)"' -I$(LINK) -Tlink.ld $(SOURCES) -lgcc -o $@.$$$$ && mv $@.$$$$ $@

.PHONY: clean
clean:
	rm -rf $(BUILD)
