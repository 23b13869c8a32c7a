fn main() -> std::process::ExitCode {
    orolens::run_command_line()
}
