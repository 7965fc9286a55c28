//! Names the shared library, so that a game looks for it by that name and not by the path that it was linked from.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    match std::env::var("CARGO_CFG_TARGET_OS").as_deref() {
        Ok("linux") => println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libfracas.so"),
        Ok("macos") => {
            println!("cargo::rustc-link-arg-cdylib=-install_name");
            println!("cargo::rustc-link-arg-cdylib=@rpath/libfracas.dylib");
        }
        _ => {}
    }
}
