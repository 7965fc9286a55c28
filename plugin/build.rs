//! Gives the library a version resource on Windows, and keeps it in memory once a Linux host has loaded it.
//!
//! Rust's standard library registers a destructor for each host thread that calls into the plugin. If
//! the host unloaded the library, such a thread would crash the host when it ends.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "windows") {
        let mut resource = winresource::WindowsResource::new();
        resource.set("ProductName", "Fracas").set("FileDescription", env!("CARGO_PKG_DESCRIPTION"));
        resource.compile()?;
    }
    Ok(())
}
