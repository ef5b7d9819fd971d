//! Results as CSV that a spreadsheet reads as it stands.

use std::borrow::Cow;

use crate::metrology::Profile;
use crate::numeric::round_significant;

/// A cell that a spreadsheet reads as it stands: quoted if need be, and never a formula.
pub(crate) fn cell(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@'])
        && text.parse::<f64>().is_err()
        || text.starts_with(['\t', '\r']);
    let text: Cow<str> = if is_formula { format!("'{text}").into() } else { text.into() };
    if text.contains([',', ';', '"', '\n', '\r', '\t']) {
        format!("\"{}\"", text.replace('"', "\"\"")).into()
    } else {
        text
    }
}

/// Rows of text as CSV.
pub(crate) fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    rows.into_iter()
        .map(|row| row.iter().map(|text| cell(text)).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}

/// A number in full, or an empty cell for none.
pub(crate) fn number(value: impl Into<Option<f64>>) -> String {
    value
        .into()
        .filter(|value| value.is_finite())
        .map(|value| value.to_string())
        .unwrap_or_default()
}

pub(crate) fn profile_csv(profile: &Profile) -> String {
    let x_mm = |index: usize| (index as f64 * profile.spacing_um * 1e6).round() / 1e9;
    let rows = profile
        .heights_um
        .iter()
        .enumerate()
        .map(|(index, &z)| format!("{},{}\n", x_mm(index), z as f32));
    std::iter::once("x_mm,z_um\n".to_owned()).chain(rows).collect()
}

/// Reads what [`profile_csv`] wrote, as it stands: a simulated profile is not screened.
pub(crate) fn profile_of_csv(text: &str) -> Option<Profile> {
    let rows = text.strip_prefix("x_mm,z_um\n")?.lines().map(|row| {
        let (x_mm, z_um) = row.split_once(',')?;
        Some((x_mm.parse::<f64>().ok()?, f64::from(z_um.parse::<f32>().ok()?)))
    });
    let (x_mm, heights_um): (Vec<f64>, Vec<f64>) = rows.collect::<Option<_>>()?;
    let spacing_um = 1e3 * x_mm.last()? / (x_mm.len() - 1) as f64;
    Profile::new(round_significant(spacing_um, 9), heights_um).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_in_a_spreadsheet() {
        let row = ["=1+1", "-2.5", "@x", "a,\"b\"", " +SUM(A1)", "plain"].map(String::from);
        assert_eq!(csv([row.to_vec()]), "'=1+1,-2.5,'@x,\"a,\"\"b\"\"\",' +SUM(A1),plain\n");
    }
}
