//! What Arm's MPS boards share: the UART of the Cortex-M System Design Kit, and raw registers, as they have no PAC.

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;

use crate::board::{UART_ADDRESS, UART_CLOCK, UART_RECEIVE_INTERRUPT};

const DATA: Register = Register(UART_ADDRESS);
const STATE: Register = Register(UART_ADDRESS + 0x4);
const CONTROL: Register = Register(UART_ADDRESS + 0x8);
const CLEAR_INTERRUPT: Register = Register(UART_ADDRESS + 0xc);
const BAUD_DIVIDER: Register = Register(UART_ADDRESS + 0x10);

/// Bits of the state, control and interrupt registers.
const TRANSMIT: u32 = 1;
const RECEIVE: u32 = 2;
const INTERRUPT_ON_RECEIVE: u32 = 8;

/// The address of a register of the board, in a device that does not touch memory.
pub(crate) struct Register(pub usize);

impl Register {
    pub fn read(self) -> u32 {
        // SAFETY: only the board's own file and this one make a `Register`, from the board's memory map.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    pub fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

#[derive(Clone, Copy)]
struct Receive;

// SAFETY: it is a constant, and the board's own.
unsafe impl InterruptNumber for Receive {
    fn number(self) -> u16 {
        UART_RECEIVE_INTERRUPT as u16
    }
}

/// The interrupts' vectors, up to the only one that is ever unmasked.
// SAFETY: `cortex-m-rt` leaves this name and section to the device's crate.
#[unsafe(link_section = ".vector_table.interrupts")]
#[unsafe(no_mangle)]
static __INTERRUPTS: [extern "C" fn(); UART_RECEIVE_INTERRUPT + 1] = [on_receive; UART_RECEIVE_INTERRUPT + 1];

pub(crate) fn start_uart() {
    BAUD_DIVIDER.write(UART_CLOCK / crate::BAUD);
    CONTROL.write(TRANSMIT | RECEIVE | INTERRUPT_ON_RECEIVE);
    // SAFETY: no critical section is open.
    unsafe { NVIC::unmask(Receive) };
    // Reading the data register is what tells an emulated UART that it may deliver.
    DATA.read();
}

pub fn send(byte: u8) {
    while STATE.read() & TRANSMIT != 0 {}
    DATA.write(byte.into());
}

extern "C" fn on_receive() {
    CLEAR_INTERRUPT.write(RECEIVE);
    while STATE.read() & RECEIVE != 0 {
        crate::inbox::push(DATA.read() as u8);
    }
}
