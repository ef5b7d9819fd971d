//! The `profilogram` command.

fn main() -> std::process::ExitCode {
    profilogram::internal::main()
}
