//! Converters that a timer triggers and DMA2 empties, with no interrupt.

use core::sync::atomic::{AtomicU16, Ordering, fence};
use heartrig_board::RING_CODES;
use stm32_metapac::adc::{Adc, vals::Dds, vals::Exten};
use stm32_metapac::dma::{St, vals::Dir, vals::Size};
use stm32_metapac::{ADC1, DMA2};
#[cfg(not(feature = "f411"))]
use stm32_metapac::{ADC2, ADC3};

#[cfg(any(feature = "ppg", feature = "emg"))]
mod pair;

/// Starts a stream of half-words that goes round `memory`. Its flags must be clear.
pub fn circle(stream: St, request: u8, direction: Dir, register: u32, memory: *const u16, length: usize) {
    stream.par().write_value(register);
    stream.m0ar().write_value(memory as u32);
    stream.ndtr().write(|w| w.set_ndt(length as u16));
    fence(Ordering::SeqCst);
    stream.cr().write(|w| {
        w.set_chsel(request);
        w.set_dir(direction);
        w.set_psize(Size::BITS16);
        w.set_msize(Size::BITS16);
        w.set_minc(true);
        w.set_circ(true);
    });
    stream.cr().modify(|w| w.set_en(true));
}

pub fn halt(stream: St) {
    stream.cr().modify(|w| w.set_en(false));
    while stream.cr().read().en() {}
}

pub type Buffer = [AtomicU16; RING_CODES];

/// The converters, each with its stream. Its request is its index.
#[cfg(not(feature = "f411"))]
const ROUTES: [(Adc, usize); 3] = [(ADC1, 0), (ADC2, 2), (ADC3, 1)];
#[cfg(feature = "f411")]
const ROUTES: [(Adc, usize); 1] = [(ADC1, 0)];

pub struct Ring {
    adc: Adc,
    stream: St,
    buffer: &'static Buffer,
    next: usize,
}

impl Ring {
    /// For a converter that is on, from 0 for ADC1. `trigger` is the value of EXTSEL.
    pub fn behind(index: usize, trigger: u8, buffer: &'static Buffer) -> Self {
        let (adc, stream) = (ROUTES[index].0, DMA2.st(ROUTES[index].1));
        circle(
            stream,
            index as u8,
            Dir::PERIPHERAL_TO_MEMORY,
            adc.dr().as_ptr() as u32,
            buffer.as_ptr().cast(),
            RING_CODES,
        );
        adc.cr2().modify(|w| {
            w.set_dma(true);
            w.set_dds(Dds::CONTINUOUS);
            w.set_extsel(trigger);
            w.set_exten(Exten::RISING_EDGE);
        });
        Self { adc, stream, buffer, next: 0 }
    }

    /// Where the next code will go.
    #[inline(always)]
    fn end(&self) -> usize {
        let end = RING_CODES.wrapping_sub(self.stream.ndtr().read().ndt().into()) % RING_CODES;
        fence(Ordering::Acquire);
        end
    }

    /// The latest code, if it is new.
    #[cfg(feature = "dma")]
    #[inline(always)]
    pub fn latest(&mut self) -> Option<u16> {
        let end = self.end();
        let is_new = core::mem::replace(&mut self.next, end) != end;
        is_new.then(|| self.buffer[end.wrapping_sub(1) % RING_CODES].load(Ordering::Relaxed))
    }

    /// Copies out the latest of the codes that are new, and gives their count.
    #[cfg(any(feature = "ppg", feature = "emg"))]
    pub fn read(&mut self, codes: &mut [u16]) -> usize {
        let end = self.end();
        let count = (end.wrapping_sub(core::mem::replace(&mut self.next, end)) % RING_CODES).min(codes.len());
        for (at, code) in (end + RING_CODES - count..).zip(&mut codes[..count]) {
            *code = self.buffer[at % RING_CODES].load(Ordering::Relaxed);
        }
        count
    }

    pub fn stop(self) {
        self.adc.cr2().write(|w| w.set_adon(false));
        halt(self.stream);
    }
}
