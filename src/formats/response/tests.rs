//! Expected values follow from the units' definitions, and from the format's description.

use std::f64::consts::TAU;

use num_complex::Complex64;
use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::mechanics::modal_fit::Motion::{self, Acceleration, Displacement, Velocity};
use crate::numeric::{assert_close, seeded};

const LBF_N: f64 = 4.448_221_615_260_5;
const TEXT: &[u8] = include_bytes!("../../../tests/data/responses/three_mobility_inch_uneven.uff");
const BINARY: &[u8] = include_bytes!("../../../tests/data/responses/two_among_records_binary.uff");

fn read_with(bytes: impl AsRef<[u8]>, hints: Hints) -> Result<Reading> {
    read(&Input::bytes("tap", bytes), hints)
}

fn refusal(bytes: impl AsRef<[u8]>) -> String {
    read_with(bytes, Hints::default()).unwrap_err().to_string()
}

/// Every sample here means 3 − 4i and −5i µm/N, at 100 and 200 Hz.
#[track_caller]
fn assert_sample(bytes: impl AsRef<[u8]>, hints: Hints) -> Reading {
    let text = String::from_utf8_lossy(bytes.as_ref());
    let reading = read_with(&bytes, hints).unwrap_or_else(|error| panic!("{error}\n{text}"));
    let expected = [(100.0, Complex64::new(3.0, -4.0)), (200.0, Complex64::new(0.0, -5.0))];
    assert_eq!((reading.response.motion, reading.response.lines.len()), (Displacement, 2));
    for (found, (hz, value)) in reading.response.lines.iter().zip(expected) {
        assert!(
            (found.0 - hz).abs() < 1e-2 && (found.1 - value).norm() < 1e-3,
            "{found:?}\n{text}"
        );
    }
    reading
}

#[test]
fn units_are_read_in_every_usual_spelling() {
    let spellings: [(&[&str], Motion, f64); 10] = [
        (&["m/N", "Real in m/N", "re_m_per_n", "H1 [m / N]", "Real G (m/N)"], Displacement, 1.0),
        (&["µm/N", "μm/N", "real_um_n", "мкм/Н", "mm/kN", "micron/N"], Displacement, 1e-6),
        (
            &["1e-6 m/N", "×10⁻⁶ m/N", "10^-6 m/N", "dB re 1E-06 m/N", "dB re 1 µm/N"],
            Displacement,
            1e-6,
        ),
        (&["mm/N", "m/kN", "Real 2 (mm/N)"], Displacement, 1e-3),
        (&["in/lbf", "in/lb", "Real in in/lbf"], Displacement, 0.0254 / LBF_N),
        (&["(m/s)/N", "m/s/N", "m/(N·s)", "m/Ns", "m s⁻¹/N", "s/kg"], Velocity, 1.0),
        (
            &["(m/s²)/N", "m/s^2/N", "m/s2/N", "ms-2/N", "m/s/s/N", "m/(N s²)", "1/kg"],
            Acceleration,
            1.0,
        ),
        (&["g/N", "imag_g_n"], Acceleration, 9.80665),
        (&["g/lbf", "g's/lb"], Acceleration, 9.80665 / LBF_N),
        (&["(mm/s²)/N"], Acceleration, 1e-3),
    ];
    for (texts, motion, si) in spellings {
        for text in texts {
            let unit = Unit::within(text).unwrap_or_else(|| panic!("{text}"));
            assert!(unit.is_same_as(Unit { motion, si }), "{text}: {unit:?}");
        }
    }
    for text in
        ["", "N/m", "Real in N/µm", "m", "V/V", "g/V", "m/s³/N", "m/N x 1e-6", "1000 m/N", "mg/N"]
    {
        assert_eq!(Unit::within(text), None, "{text}");
    }
    assert_close(hertz_within("ω, rad/s").unwrap(), 1.0 / TAU, 1e-12);
}

#[test]
fn every_usual_table_gives_the_same_response() {
    for text in [
        "Frequency (Hz),Real (m/N),Imag (m/N)\n0,NaN,NaN\n100,3e-6,-4e-6\n200,0,-5e-6\n",
        "Tap 3;2026\n\nim_mm_n;f_khz;re_mm_n\n-0,005;0,2;0\n-0,004;0,1;0,003\nEnd\n",
        "Freq\tRe\tIm\tCoherence\nHz\tµm/N\tµm/N\n100\t3\t-4\t1\n200\t0\t-5\t1\n",
        "Freq,Magnitude,Phase\nHz,µm/N,deg\n100,5,-53.13\n200,5,270\n",
        "# Frequency (Hz)  Real part (um/N)  Imaginary part (um/N)\n100 3 -4\n200 0 -5\n",
        "Unit: µm/N\nf [Hz],Re,Im\n100,3,-4\n200,0,-5\n300,0,0\n",
        "omega (rad/s),Receptance (µm/N),Phase (rad)\n628.32,5,-0.9273\n1256.64,5,-1.5708\n",
        "Hz,Magnitude (dB re 1 m/N),Phase angle\n100,-106.0206,-53.13\n200,-106.0206,-90\n",
        "Частота, Гц;Амплитуда, мкм/Н;Фаза, °\n100;5;-53,13\n200;5;-90\n",
    ] {
        assert_eq!(assert_sample(text, Hints::default()).warnings, [""; 0], "{text}");
    }
}

#[test]
fn what_is_assumed_or_overruled_is_said() {
    let hints = Hints { unit: Some("um/N"), ..Hints::default() };
    let bare = assert_sample("100,3,-4\n200,0,-5\n", hints).warnings;
    assert!(bare[0].contains("No header") && bare[1].contains("taken as Hz"), "{bare:?}");
    let overruled = assert_sample("Hz,Re m/N,Im m/N\n100,3,-4\n200,0,-5\n", hints).warnings;
    assert!(overruled[0].contains("another unit"));
}

#[test]
fn a_bad_table_is_refused_with_the_cause() {
    for (text, cause) in [
        ("Hz,Re,Im\n100,3,-4\n", "no unit"),
        ("Unit: m/N\nHz,Re (V/V),Im (V/V)\n100,3,-4\n", "no unit"),
        ("Hz,Re m/N,Im mm/N\n100,3,-4\n", "two units"),
        ("Hz,Magnitude m/N\n100,3\n", "no columns"),
        ("100,3e-6,-53\n200,5e-6,-90\n", "no columns"),
        ("Hz,Magnitude m/N,Phase\n100,-106,-53\n", "decibels"),
        ("Hz,Re m/N,Im m/N\n100,3,-4\n200,x,-5\n", "tap:3: `x` is not a number"),
        ("Hz,Re m/N,Im m/N\n100,3,-4\n200,1e300,-5\n", "at 200 Hz"),
        ("Hz,Re m/N,Im m/N\n100,3,-4\n200,0,-5\n100,3,-4\n", "from 200 to 100 Hz"),
        ("Hz,Re X m/N,Im X,Re Y m/N,Im Y\n100,1,1,3,-4\n", "--record"),
    ] {
        assert!(refusal(text).contains(cause), "{text}: {}", refusal(text));
    }
}

#[test]
fn a_record_picks_one_pair_of_columns() {
    let text = "Hz,Re X m/N,Im X,Re Y um/N,Im Y\n100,1,1,3,-4\n200,1,1,0,-5\n";
    assert_sample(text, Hints { record: Some(2), ..Hints::default() });
}

/// A dataset 58 of two complex values of displacement per force.
fn function(opening: &str, form: &str, label: &str, direction: i32, values: &[u8]) -> Vec<u8> {
    let axis =
        |code: u32, unit: &str| format!("{code:10}    0    0    0 {:20} {unit:20}\n", "NONE");
    let freedom = |direction: i32| format!(" {:10}{:10}{direction:4}", "NONE", 7);
    let head = [
        format!("    -1\n    {opening}\n{}", "NONE\n".repeat(5)),
        format!("{:5}{:10}{:5}{:10}{}{}\n{form}\n", 4, 0, 0, 0, freedom(direction), freedom(3)),
        axis(18, "Hz") + &axis(8, label) + &axis(13, "NONE") + &axis(0, "NONE"),
    ];
    [head.concat().as_bytes(), values, b"    -1\n"].concat()
}

#[test]
fn binary_values_are_read_in_either_byte_order_and_precision() {
    for (order, is_double, is_even) in (0..8).map(|bits| (1 + bits % 2, bits & 2 > 0, bits & 4 > 0))
    {
        let packed = |value: f64, is_double: bool| {
            let mut bytes = match is_double {
                true => value.to_le_bytes().to_vec(),
                false => (value as f32).to_le_bytes().to_vec(),
            };
            if order == 2 {
                bytes.reverse();
            }
            bytes
        };
        let line = |[hz, re, im]: [f64; 3]| {
            let abscissa = if is_even { Vec::new() } else { packed(hz, false) };
            [abscissa, packed(re, is_double), packed(im, is_double)].concat()
        };
        let values = [[100.0, 3.0, -4.0], [200.0, 0.0, -5.0]].map(line).concat();
        let opening = format!("58b{order:6}{:6}{:12}{:12}", 2, 11, values.len());
        let form = format!("{} 2 {} 100 100 0", 5 + u8::from(is_double), u8::from(is_even));
        assert_sample(function(&opening, &form, "um/N", 3, &values), Hints::default());
    }
}

#[test]
fn units_and_directions_of_a_universal_file_are_followed() {
    let values = b" 3.00000E-003-4.00000E-003 0.00000E+000-5.00000E-003 0.0 0.0\n";
    let millimetres = b"    -1\n   164\n         9\n 1.0D+03 1.0D+00 1.0D+00\n 0.0\n    -1\n";
    let in_mm = |label, values: &[u8], direction| {
        [&millimetres[..], &function("58", "5 2 1 100 100 0", label, direction, values)].concat()
    };
    let warnings = |bytes: Vec<u8>| assert_sample(bytes, Hints::default()).warnings.concat();
    assert_eq!(warnings(in_mm("NONE", values, 3)), "");
    assert_eq!(warnings(in_mm("mm", b"-3e-3 4e-3 0 5e-3\n", -3)), "");
    assert!(warnings(in_mm("um", b"3 -4 0 -5\n", 3)).contains("dataset 164"));
    assert!(warnings(in_mm("mm", values, 1)).contains("motion at 7+X and the force at 7+Z"));
    let no_system = function("58", "5 2 1 100 100 0", "NONE", 3, b"3e-6 -4e-6 0 -5e-6\n");
    assert!(warnings(no_system).contains("SI was assumed"));
    let edited = String::from_utf8(in_mm("mm", values, 3)).unwrap().replace('\n', "\r\n");
    assert_eq!(warnings(format!("\u{feff}{edited}").into_bytes()), "");

    assert!(refusal(in_mm("V", values, 3)).contains("no unit of motion per force in `V`"));
    assert!(refusal(in_mm("mm", b"3 -4 0\n", 3)).contains("does not hold the 2 values"));
    assert!(refusal(in_mm("mm", values, 3).repeat(2)).contains("2: `7+Z / 7+Z`"));
    assert!(refusal(function("58", "2 2 1 100 100 0", "m", 3, b"5 5\n")).contains("its phase"));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn a_universal_file_that_is_cut_off_is_refused(is_binary: bool, at: Index) {
        let bytes = if is_binary { BINARY } else { TEXT };
        let hints = Hints { record: Some(if is_binary { 3 } else { 1 }), ..Hints::default() };
        prop_assert!(read_with(&bytes[..at.index(bytes.len() - 2)], hints).is_err());
    }

    #[test]
    fn an_altered_file_is_refused_or_sound(
        bytes in prop::sample::select(vec![TEXT, BINARY, b"Hz,dB m/N,deg\n10,-106,-53\n20,-99,-90\n"]),
        edits in prop::collection::vec(
            (any::<Index>(), prop_oneof![any::<u8>(), prop::sample::select(b"0919e-. \n".to_vec())]),
            1..6,
        ),
        reach in prop::sample::select(vec![1200, usize::MAX]),
    ) {
        let mut bytes = bytes.to_vec();
        let reach = reach.min(bytes.len());
        edits.iter().for_each(|(at, byte)| bytes[at.index(reach)] = *byte);
        if let Ok(Reading { response, .. }) = read_with(bytes, Hints::default()) {
            prop_assert!(response.lines.is_sorted_by_key(|line| line.0));
            prop_assert!(response.lines.iter().all(|(hz, value)| *hz > 0.0 && value.is_finite()));
        }
    }
}
