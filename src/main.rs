//! The `cloudpoint` command.

fn main() -> std::process::ExitCode {
    cloudpoint::command::main(std::env::args_os(), None).into()
}
