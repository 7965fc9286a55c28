//! Gives the command a version resource on Windows.

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "windows") {
        let mut resource = winresource::WindowsResource::new();
        resource.set("ProductName", "Fracas").set("FileDescription", env!("CARGO_PKG_DESCRIPTION"));
        resource.compile()?;
    }
    Ok(())
}
