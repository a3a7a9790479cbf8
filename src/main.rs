//! The `cloudpoint` command.

fn main() -> std::process::ExitCode {
    cloudpoint::command::main()
}
