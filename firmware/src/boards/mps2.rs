//! Arm MPS2 with the AN386 image: a Cortex-M4, and the CMSDK's UART and timer.

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;

/// For a problem and its search.
pub const MEMORY: usize = 504 * 1024;
pub const TICKS_PER_SECOND: u32 = 25_000_000;

const UART_DATA: Register = Register(0x4000_4000);
const UART_STATE: Register = Register(0x4000_4004);
const UART_CONTROL: Register = Register(0x4000_4008);
const UART_CLEAR_INTERRUPT: Register = Register(0x4000_400c);
const UART_BAUD_DIVIDER: Register = Register(0x4000_4010);
const TIMER_CONTROL: Register = Register(0x4000_0000);
const TIMER_VALUE: Register = Register(0x4000_0004);
const TIMER_RELOAD: Register = Register(0x4000_0008);

/// Bits of the UART's state, control and interrupt registers.
const TRANSMIT: u32 = 1;
const RECEIVE: u32 = 2;
const INTERRUPT_ON_RECEIVE: u32 = 8;

struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: each `Register` above is the address of a device register of this board.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`; none of these devices touches memory.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

#[derive(Clone, Copy)]
struct UartReceive;

// SAFETY: it is always 0, which is UART0's receive interrupt on this board.
unsafe impl InterruptNumber for UartReceive {
    fn number(self) -> u16 {
        0
    }
}

pub fn start() {
    TIMER_RELOAD.write(u32::MAX);
    TIMER_CONTROL.write(1);
    UART_BAUD_DIVIDER.write(TICKS_PER_SECOND / 115_200);
    UART_CONTROL.write(TRANSMIT | RECEIVE | INTERRUPT_ON_RECEIVE);
    // SAFETY: no critical section is open.
    unsafe { NVIC::unmask(UartReceive) };
    // Reading the data register is what tells an emulated UART that it may deliver.
    UART_DATA.read();
}

pub fn send(byte: u8) {
    while UART_STATE.read() & TRANSMIT != 0 {}
    UART_DATA.write(byte.into());
}

/// It counts up, and wraps.
pub fn ticks() -> u32 {
    !TIMER_VALUE.read()
}

/// Only the UART's interrupt is unmasked.
#[cortex_m_rt::exception]
unsafe fn DefaultHandler(_: i16) {
    UART_CLEAR_INTERRUPT.write(RECEIVE);
    while UART_STATE.read() & RECEIVE != 0 {
        crate::inbox::push(UART_DATA.read() as u8);
    }
}
