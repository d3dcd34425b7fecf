//! The USARTs, with wires between their pins and with the serial adapter.

mod features;
mod frames;

use super::bench::Bench;
use crate::boards::{BoardLayout, F103, F407, F411, F446, F767};
use crate::parts::{Burst, Overheard};
use crate::random::Random;
use crate::soc::Master;

const BOARDS: [&BoardLayout; 5] = [&F103, &F407, &F411, &F446, &F767];
/// In cycles.
const BIT: u64 = 32;
const PE: u32 = 1;
const FE: u32 = 1 << 1;
const ORE: u32 = 1 << 3;
const IDLE: u32 = 1 << 4;
const RXNE: u32 = 1 << 5;
const TC: u32 = 1 << 6;
const TXE: u32 = 1 << 7;
const PARITY: u32 = 1 << 10;
const NINE_BITS: u32 = 1 << 12;

/// A chip with a wire from USART1's TX to USART2's RX.
struct Pair {
    bench: Bench,
    is_f7: bool,
}

impl Pair {
    fn new(layout: &'static BoardLayout) -> Self {
        let mut bench = Bench::new(layout);
        bench.fit("wires = [['PA9', 'PA3']]");
        bench.enable("USART1 USART2");
        bench.route("USART1.TX", "PA9");
        bench.route("USART2.RX", "PA3");
        Self { bench, is_f7: std::ptr::eq(layout, &F767) }
    }

    /// Both are on, with these bits in CR1, and the sender's idle frame is over.
    fn started(layout: &'static BoardLayout, cr1: [u32; 2]) -> Self {
        let mut pair = Self::new(layout);
        pair.start(cr1);
        pair
    }

    fn start(&mut self, cr1: [u32; 2]) {
        self.enable(1, BIT as u32, cr1[0]);
        self.enable(2, BIT as u32, cr1[1]);
        self.bench.pass(12 * BIT);
    }

    fn enable(&mut self, usart: u32, brr: u32, cr1: u32) {
        self.bench.write(&format!("USART{usart}.CR1"), 0);
        self.bench.write(&format!("USART{usart}.BRR"), brr);
        self.bench.write(&format!("USART{usart}.CR1"), cr1 | 0xc | if self.is_f7 { 1 } else { 1 << 13 });
    }

    fn register(&self, usart: u32, old: &str, f7: &str) -> String {
        format!("USART{usart}.{}", if self.is_f7 { f7 } else { old })
    }

    fn status(&mut self, usart: u32) -> u32 {
        self.bench.read(&self.register(usart, "SR", "ISR"))
    }

    fn send(&mut self, word: u32) {
        self.status(1);
        self.bench.write(&self.register(1, "DR", "TDR"), word);
    }

    /// The receiver's flags up to RXNE but for IDLE, and its word. It clears the flags.
    fn take(&mut self) -> (u32, u32) {
        let taken = (self.status(2) & 0x2f, self.bench.read(&self.register(2, "DR", "RDR")));
        if self.is_f7 {
            self.bench.write("USART2.ICR", 0x1f);
        }
        taken
    }

    fn carry(&mut self, word: u32) -> (u32, u32) {
        self.send(word);
        self.bench.pass(30 * BIT);
        self.take()
    }

    /// The cycles until a flag is set.
    fn until(&mut self, usart: u32, flag: u32) -> u64 {
        let start = self.bench.now;
        while self.status(usart) & flag == 0 {
            assert!(self.bench.now < start + 10_000, "flag {flag:#x} never came");
            self.bench.pass(1);
        }
        self.bench.now - start
    }

    /// The line in the middle of each of the next bits.
    fn line(&mut self, bits: usize) -> String {
        let mut sample = || {
            self.bench.pass(BIT / 2);
            let level = self.bench.level("PA3");
            self.bench.pass(BIT / 2);
            if level { '1' } else { '0' }
        };
        (0..bits).map(|_| sample()).collect()
    }
}
