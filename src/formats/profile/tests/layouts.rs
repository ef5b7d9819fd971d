//! Writers of the instruments' layouts, for any heights in µm.

use std::io::Write;

use flate2::Compression;
use flate2::write::ZlibEncoder;

use super::samples::{Parts, zipped};
use crate::formats::archive::md5_hex;

/// Evenly spaced heights.
pub(super) struct Drawn {
    pub spacing_um: f64,
    pub z: Vec<f64>,
}

impl Drawn {
    /// A piece of text for each point, from its index, its x in mm and its z in µm.
    pub(super) fn each(&self, text: impl Fn(usize, f64, f64) -> String) -> String {
        self.z
            .iter()
            .enumerate()
            .map(|(i, &z)| text(i, i as f64 * self.spacing_um / 1e3, z))
            .collect()
    }

    pub(super) fn list(&self) -> String {
        self.each(|_, _, z| format!("{z:.4}\r\n"))
    }

    /// In steps of 0.1 nm.
    fn levels(&self) -> impl Iterator<Item = i32> {
        self.z.iter().map(|z| (1e4 * z).round() as i32)
    }

    pub(super) fn length_mm(&self) -> f64 {
        self.z.len() as f64 * self.spacing_um / 1e3
    }

    pub(super) fn surfcom(&self, set_length_mm: f64) -> Vec<u8> {
        format!("{set_length_mm:.5}\r\n{}\r\n{}", self.z.len(), self.list()).into()
    }

    pub(super) fn prf(&self) -> Vec<u8> {
        let (count, step) = (self.z.len() as f64, self.spacing_um / 1e3);
        let heights = self.each(|_, _, z| format!("{:.0}\r\n", 1e6 * z));
        format!(
            "1 2\r\nPART 0.000000e+000 PRF\r\nCX M {count:e} MM 1.000000e+000 D\r\n\
             CZ M {count:e} MM 1.000000e-009 L\r\nEOR\r\nSTYLUS_RADIUS 2.000000e-003 MM\r\n\
             SPACING CX {step:e}\r\nEOR\r\n{heights}EOR\r\nEOF\r\n"
        )
        .into()
    }

    pub(super) fn talysurf_mod(&self, filter: &str) -> Vec<u8> {
        let count = self.z.len() as f64;
        let x = self.each(|_, x, _| format!("{:.6e}\r\n", x + 0.042));
        let z = self.each(|_, _, z| format!("{:.6e}\r\n", z / 1e3));
        format!(
            "1 2\r\nPART 0.000000e+000 MOD\r\nCX A {count:e} MM 1.000000e+000 D\r\n\
             CZ A {count:e} MM 1.000000e+000 D\r\nEOR\r\nFILTER_MODE {filter}\r\nEOR\r\n{x}{z}EOR\r\nEOF\r\n"
        )
        .into()
    }

    /// Only the column `Normal` has the heights.
    pub(super) fn kla(&self) -> String {
        let rows = self.each(|i, _, z| {
            format!(
                "{}\t{:10.0}\t{:10.0}\t{:10.0}\t{:10.0}\t0\r\n",
                i + 1,
                3e4 * z,
                2e4 * z,
                1e4 * z,
                5e3 * z
            )
        });
        format!(
            "Data\tpart\r\nPoints\t{}\r\nX-Resolution\t{:.6}\r\n\t Raw\t RawLevel\t Normal\t Rough\t Wavi\r\n{rows}",
            self.z.len(),
            self.spacing_um
        )
    }

    pub(super) fn ptb(&self) -> Vec<u8> {
        let (length, density) = (self.length_mm() - self.spacing_um / 1e3, 1e3 / self.spacing_um);
        let text = format!(
            "Profil part\r\nX-Maß = {length:.8} X-Auflösung {density:.6} Punkte/Zeile : {}\r\n{}",
            self.z.len(),
            self.list()
        );
        encoding_rs::WINDOWS_1252.encode(&text).0.into()
    }

    pub(super) fn nist(&self, unit: &str) -> Vec<u8> {
        format!(
            "<?xml version='1.0'?>\n<DATA>\n<DATAFILE>\n<UNITS>{unit}</UNITS>\n<NUMPOINTS>{}</NUMPOINTS>\n\
             <SPACING>{}</SPACING>\n<DATA_POINT_VALUES>{}</DATA_POINT_VALUES>\n</DATAFILE>\n</DATA>\n",
            self.z.len(),
            self.spacing_um,
            self.list()
        )
        .into()
    }

    pub(super) fn sdf_text(&self) -> Vec<u8> {
        let levels: String = self.levels().map(|level| format!("{level}\r\n")).collect();
        format!(
            "aISO-1.0\r\nManufacID = Example\r\nNumPoints = {}\r\nNumProfiles = 1\r\nXscale = {:E}\r\nYscale = 0\r\n\
             Zscale = 1.0E-10\r\nCompression = 0\r\nDataType = 6\r\nCheckType = 0\r\n*\r\n{levels}*\r\n*\r\n",
            self.z.len(),
            self.spacing_um / 1e6
        )
        .into()
    }

    /// The second edition, whose counts have four bytes.
    pub(super) fn sdf_binary(&self) -> Vec<u8> {
        let mut bytes = format!("{:42}", "bISO-2.0").into_bytes();
        bytes.extend([self.z.len() as u32, 1].into_iter().flat_map(u32::to_le_bytes));
        bytes.extend(
            [self.spacing_um / 1e6, 0.0, 1e-10, -1.0].into_iter().flat_map(f64::to_le_bytes),
        );
        bytes.extend([0, 6, 0].into_iter().chain(self.levels().flat_map(i32::to_le_bytes)));
        bytes
    }

    pub(super) fn digital_surf(&self, is_compressed: bool) -> Vec<u8> {
        let mut bytes = vec![0; 512];
        for (at, field) in [
            (0, if is_compressed { &b"DSCOMPRESSED"[..] } else { b"DIGITAL SURF" }),
            (14, &[1, 0, 1, 0, 1, 0]),
            (98, &[16, 0]),
            (108, &(self.z.len() as u32).to_le_bytes()),
            (112, &[1]),
            (120, &(self.spacing_um as f32 / 1e3).to_le_bytes()),
            (128, &0.0001f32.to_le_bytes()),
            (180, b"mm  "),
            (212, b"\xB5m  "),
            (334, &[7]),
        ] {
            bytes[at..at + field.len()].copy_from_slice(field);
        }
        bytes.extend(b"comment");
        let data: Vec<u8> = self.levels().flat_map(|level| (level as i16).to_le_bytes()).collect();
        if !is_compressed {
            return [bytes, data].concat();
        }
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&data).unwrap();
        let stream = encoder.finish().unwrap();
        bytes.extend(
            [1, data.len() as u32, stream.len() as u32].into_iter().flat_map(u32::to_le_bytes),
        );
        [bytes, stream].concat()
    }

    pub(super) fn smd(&self, remarks: &str, line_end: &str) -> Vec<u8> {
        let (count, step) = (self.z.len(), self.spacing_um / 1e3);
        let records = format!(
            "ISO 5436 - 2000\0part\0\r\nPRF\0 2 ISO5436\0\r\nCX\0 I\0 {count} mm\0 1.0e0 D\0 {step:e}\r\n\
             CZ\0 A\0 {count} um\0 1.0e0 D\0\r\n\x03\r\n{remarks}\0\r\n\x03\r\n{}\x03\r\n",
            self.list()
        )
        .replace("\r\n", line_end);
        let sum = records.bytes().map(u64::from).sum::<u64>() % 65_535;
        format!("{records}{sum}{line_end}\x03{line_end}\x1a").into()
    }

    /// `fields` writes what follows `i=`, from the index, and x and z in mm.
    pub(super) fn mahr(
        &self,
        interval_mm: f64,
        fields: impl Fn(usize, f64, f64) -> String,
    ) -> Vec<u8> {
        let rows = self.each(|i, x, z| format!("{}={}\n", i + 1, fields(i, x, z / 1e3)));
        format!(
            "// export\n[PROFILE_HEADER]\nINTERVAL_LIN={interval_mm}\nNO_POINTS={} // all\n[PROFILE_VALUES]\n// X,Y,Z,C,Lock\n{rows}",
            self.z.len()
        )
        .into()
    }

    /// `datum` writes a point's `x;y;z`, from its index, and x and z in metres.
    pub(super) fn x3p_listed(
        &self,
        rotation: &str,
        datum: impl Fn(usize, f64, f64) -> String,
    ) -> Parts {
        let axes = ["CX", "CY", "CZ"]
            .map(|axis| format!("<{axis}><AxisType>A</AxisType></{axis}>"))
            .concat();
        let data = self.each(|i, x, z| format!("<Datum>{}</Datum>", datum(i, x / 1e3, z / 1e6)));
        let main = format!(
            "<p:ISO5436_2><Record1><Axes>{axes}{rotation}</Axes></Record1><Record3><MatrixDimension>\
             <SizeX>{}</SizeX></MatrixDimension><DataList>{data}</DataList></Record3>\
             <Record4><ChecksumFile>md5checksum.hex</ChecksumFile></Record4></p:ISO5436_2>",
            self.z.len()
        );
        let checksum = format!("{} *main.xml", md5_hex(main.as_bytes()));
        vec![("main.xml", main.into()), ("md5checksum.hex", checksum.into())]
    }

    /// The formats that have no other sample, and the layouts of plain text, each with its name.
    pub(super) fn in_each_layout(&self) -> Vec<(&'static str, Vec<u8>)> {
        let spacing = format!("Spacing: {} um\nZ unit: um\n", self.spacing_um);
        let typed = self.each(|_, x, z| format!("{x:.4} mm,{z} µm\n"));
        vec![
            ("Taylor Hobson", self.prf()),
            ("Taylor Hobson", self.talysurf_mod("NO_FILTER")),
            ("KLA-Tencor text", self.kla().into()),
            ("PTB PR", self.ptb()),
            ("NIST XML", self.nist("um")),
            ("ISO 25178-71 SDF", self.sdf_text()),
            ("ISO 25178-71 SDF", self.sdf_binary()),
            ("Digital Surf", self.digital_surf(false)),
            ("Digital Surf", self.digital_surf(true)),
            ("ISO 5436-2 SMD", self.smd("PROFILE_FILTER Gaussian Lc 0.08", "\n")),
            ("Mahr text", self.mahr(self.spacing_um / 1e3, |_, x, z| format!("{x:.4} 0.0 {z:.7}"))),
            ("X3P", zipped(&self.x3p_listed("", |_, x, z| format!("{x:e};0;{z:e}")))),
            (
                "text columns",
                format!("x (mm),z (µm)\n{}", self.each(|_, x, z| format!("{x:.4},{z}\n"))).into(),
            ),
            ("text columns", format!("{spacing}{}\n{}", self.z.len(), self.list()).into()),
            ("text columns", format!("{spacing}{}", self.each(|_, _, z| format!("{z},"))).into()),
            ("text columns", typed.into()),
        ]
    }
}
