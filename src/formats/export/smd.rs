//! The softgauge format of ISO 5436-2.

const END_OF_RECORD: &str = "\x03\r\n";

/// A profile as an `.smd` file.
pub(crate) fn smd_profile(spacing_um: f64, heights_um: &[f32]) -> Vec<u8> {
    let (count, version) = (heights_um.len(), env!("CARGO_PKG_VERSION"));
    let mut text = format!(
        "ISO 5436 - 2000\0profilogram\0\r\n\
         PRF\0 2 ISO5436\0\r\n\
         CX\0 I\0 {count} um\0 1.0e0 D\0 {spacing_um:e}\r\n\
         CZ\0 A\0 {count} um\0 1.0e0 D\0\r\n\
         {END_OF_RECORD}\
         CREATED_BY profilogram {version}\0\r\n\
         {END_OF_RECORD}"
    );
    let mut digits = ryu::Buffer::new();
    for &height in heights_um {
        text.extend([digits.format(height), "\r\n"]);
    }
    text.push_str(END_OF_RECORD);
    let checksum = text.bytes().map(u64::from).sum::<u64>() % 65_535;
    text.push_str(&format!("{checksum}\r\n{END_OF_RECORD}\x1a"));
    text.into_bytes()
}
