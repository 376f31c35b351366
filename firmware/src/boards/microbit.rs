//! BBC micro:bit v1: an nRF51822, which is a Cortex-M0 with 16 KiB of RAM. The UART goes to its USB port.
//!
//! Nothing is mapped below RAM, so a stack overflow is a bus error.

use nrf51_pac::{Interrupt, NVIC, Peripherals, interrupt};

/// For a problem and its search.
pub const MEMORY: usize = 8704;
pub const TICKS_PER_SECOND: u32 = 16_000_000;

const TRANSMIT_PIN: u8 = 24;
const RECEIVE_PIN: u8 = 25;

fn chip() -> Peripherals {
    // SAFETY: the interrupt uses only the UART's receive registers, which nothing else uses after `start`.
    unsafe { Peripherals::steal() }
}

pub fn start() {
    let Peripherals { CLOCK: clock, GPIO: pins, UART0: uart, TIMER0: timer, .. } = chip();
    pins.outset.write(|w| w.pin24().set_bit());
    pins.pin_cnf[usize::from(TRANSMIT_PIN)].write(|w| w.dir().output());
    pins.pin_cnf[usize::from(RECEIVE_PIN)].write(|w| w.dir().input().input().connect());
    timer.bitmode.write(|w| w.bitmode()._32bit());
    // The pins may be selected only while the UART is disabled.
    // SAFETY: these are pins of this board.
    unsafe {
        uart.pseltxd.write(|w| w.bits(TRANSMIT_PIN.into()));
        uart.pselrxd.write(|w| w.bits(RECEIVE_PIN.into()));
    }
    uart.enable.write(|w| w.enable().enabled());
    const { assert!(crate::BAUD == 115_200) };
    uart.baudrate.write(|w| w.baudrate().baud115200());
    uart.intenset.write(|w| w.rxdrdy().set());
    // SAFETY: these are a prescaler in range, and the 1 that triggers a task. No critical section is open.
    unsafe {
        // The crystal keeps the baud rate true.
        clock.tasks_hfclkstart.write(|w| w.bits(1));
        uart.tasks_starttx.write(|w| w.bits(1));
        uart.tasks_startrx.write(|w| w.bits(1));
        timer.prescaler.write(|w| w.bits(0));
        timer.tasks_start.write(|w| w.bits(1));
        NVIC::unmask(Interrupt::UART0);
    }
}

pub fn send(byte: u8) {
    let uart = chip().UART0;
    uart.events_txdrdy.reset();
    // SAFETY: any byte may be sent.
    uart.txd.write(|w| unsafe { w.bits(byte.into()) });
    while uart.events_txdrdy.read().bits() == 0 {}
}

/// It counts up, and wraps.
pub fn ticks() -> u32 {
    let timer = chip().TIMER0;
    // SAFETY: 1 triggers the task.
    timer.tasks_capture[0].write(|w| unsafe { w.bits(1) });
    timer.cc[0].read().bits()
}

#[interrupt]
fn UART0() {
    let uart = chip().UART0;
    while uart.events_rxdrdy.read().bits() != 0 {
        uart.events_rxdrdy.reset();
        crate::inbox::push(uart.rxd.read().bits() as u8);
    }
}
