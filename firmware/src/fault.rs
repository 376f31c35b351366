//! What happens on a panic or a fault.

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    if crate::HAS_LOG {
        defmt::error!("panic");
    }
    fail()
}

/// It starts the stack afresh, for after an overflow its first push would fault again and lock the core up.
// SAFETY: the vector table expects this name, and nothing returns to the frames that are abandoned.
#[unsafe(naked)]
#[unsafe(no_mangle)]
extern "C" fn HardFault() -> ! {
    core::arch::naked_asm!("ldr r0, =_stack_start", "mov sp, r0", "bl {}", ".ltorg", sym fail)
}

/// An emulator exits with an error. A board starts again, and the host is told that it holds no problem.
extern "C" fn fail() -> ! {
    #[cfg(feature = "semihosting")]
    cortex_m_semihosting::debug::exit(cortex_m_semihosting::debug::EXIT_FAILURE);
    cortex_m::peripheral::SCB::sys_reset()
}
