fn main() -> std::process::ExitCode {
    thrum::main()
}
