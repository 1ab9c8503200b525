fn main() -> std::process::ExitCode {
    // With no desktop, Mesa's way of choosing a GPU prints errors that are none of the user's.
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread has started.
        #[expect(unsafe_code)]
        unsafe {
            std::env::set_var("NODEVICE_SELECT", "1");
        }
    }
    thrum::main()
}
