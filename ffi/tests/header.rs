//! The header that is checked in must be the one that the source generates.

#[test]
fn the_header_is_current() {
    let config = cbindgen::Config::from_file("cbindgen.toml").unwrap();
    let bindings = cbindgen::Builder::new().with_config(config).with_src("src/lib.rs").generate().unwrap();
    if std::env::var_os("DEVNS_WRITE_HEADER").is_some() {
        bindings.write_to_file("include/devns.h");
    }
    let mut generated = Vec::new();
    bindings.write(&mut generated);
    assert_eq!(std::fs::read_to_string("include/devns.h").unwrap(), String::from_utf8(generated).unwrap());
}
