//! X3P, of ISO 25178-72.

use ndarray::ArrayView2;

use crate::formats::archive::{md5_hex, pack};

/// The schema demands dates. A fixed one lets a seed repeat its files byte for byte.
const NO_DATE: &str = "1970-01-01T00:00:00Z";

/// A profile as an `.x3p` file.
pub(crate) fn x3p_profile(spacing_um: f64, heights_um: &[f32]) -> Vec<u8> {
    x3p("PRF", [heights_um.len(), 1], [spacing_um; 2], heights_um.iter())
}

/// A height map as an `.x3p` file. Each row of the map runs along x.
pub(crate) fn x3p_areal(
    x_spacing_um: f64,
    y_spacing_um: f64,
    heights_um: ArrayView2<f32>,
) -> Vec<u8> {
    let size = [heights_um.ncols(), heights_um.nrows()];
    x3p("SUR", size, [x_spacing_um, y_spacing_um], heights_um.iter())
}

fn x3p<'a>(
    feature: &str,
    [size_x, size_y]: [usize; 2],
    spacings_um: [f64; 2],
    heights_um: impl Iterator<Item = &'a f32>,
) -> Vec<u8> {
    let data: Vec<u8> = heights_um.flat_map(|&z| (f64::from(z) / 1e6).to_le_bytes()).collect();
    let [x_step_m, y_step_m] = spacings_um.map(|um| um / 1e6);
    let (version, data_digest) = (env!("CARGO_PKG_VERSION"), md5_hex(&data));
    let main = format!(
        r#"<?xml version="1.0" encoding="UTF-8" standalone="no"?>
<p:ISO5436_2 xmlns:p="http://www.opengps.eu/2008/ISO5436_2" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="http://www.opengps.eu/2008/ISO5436_2 http://www.opengps.eu/2008/ISO5436_2/ISO5436_2.xsd">
  <Record1>
    <Revision>ISO5436 - 2000</Revision>
    <FeatureType>{feature}</FeatureType>
    <Axes>
      <CX><AxisType>I</AxisType><DataType>D</DataType><Increment>{x_step_m:e}</Increment><Offset>0</Offset></CX>
      <CY><AxisType>I</AxisType><DataType>D</DataType><Increment>{y_step_m:e}</Increment><Offset>0</Offset></CY>
      <CZ><AxisType>A</AxisType><DataType>D</DataType><Increment>1</Increment><Offset>0</Offset></CZ>
    </Axes>
  </Record1>
  <Record2>
    <Date>{NO_DATE}</Date>
    <Instrument>
      <Manufacturer>profilogram</Manufacturer>
      <Model>simulation</Model>
      <Serial>not available</Serial>
      <Version>{version}</Version>
    </Instrument>
    <CalibrationDate>{NO_DATE}</CalibrationDate>
    <ProbingSystem><Type>Software</Type><Identification>simulation</Identification></ProbingSystem>
    <Comment>Simulated, not measured</Comment>
  </Record2>
  <Record3>
    <MatrixDimension><SizeX>{size_x}</SizeX><SizeY>{size_y}</SizeY><SizeZ>1</SizeZ></MatrixDimension>
    <DataLink>
      <PointDataLink>bindata/data.bin</PointDataLink>
      <MD5ChecksumPointData>{data_digest}</MD5ChecksumPointData>
    </DataLink>
  </Record3>
  <Record4><ChecksumFile>md5checksum.hex</ChecksumFile></Record4>
</p:ISO5436_2>
"#
    );
    let checksum = format!("{} *main.xml\n", md5_hex(main.as_bytes()));
    pack(&[
        ("main.xml", main.as_bytes()),
        ("bindata/data.bin", &data),
        ("md5checksum.hex", checksum.as_bytes()),
    ])
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;
    use crate::formats::archive::Archive;

    /// The standard has heights in metres, with x changing fastest.
    #[test]
    fn a_map_is_stored_row_by_row_whatever_its_order_in_memory() {
        let by_column = array![[1.0, 4.0], [2.0, 5.0], [3.0, 6.0]];
        let bytes = x3p_areal(0.5, 20.0, by_column.t());
        let mut archive = Archive::open(&bytes, 1 << 20).unwrap();
        let expected = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0].map(|um: f64| (um / 1e6).to_le_bytes());
        assert_eq!(archive.read("bindata/data.bin").unwrap(), expected.as_flattened());
        let main = String::from_utf8(archive.read("main.xml").unwrap()).unwrap();
        assert!(main.contains("<SizeX>3</SizeX><SizeY>2</SizeY>"));
    }
}
