//! The `devns` command.

fn main() -> std::process::ExitCode {
    devns::main()
}
