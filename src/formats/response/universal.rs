//! The Universal File Format: functions (dataset 58, and 58b in binary) and their units (164).
//!
//! A dataset stands between two lines of `-1`, and its first line is its number. A function has
//! eleven lines of header in fixed columns, and then its values.

use num_complex::Complex64;

use super::record::{MOST_LINES, Offer, Record, choose, too_many_lines};
use super::unit::{Unit, hertz_within};
use crate::formats::{Fault, excerpt, number, text};
use crate::mechanics::modal_fit::Motion;
use crate::words::plain;

const MOST_FUNCTIONS: usize = 10_000;
const CUT_OFF: &str = "ends within a dataset: the file is cut off";

pub(super) fn is_universal(bytes: &[u8]) -> bool {
    let mut cursor = Cursor::new(bytes);
    let is_number = |line: &[u8]| {
        let name = first_word(line);
        let digits = name.strip_suffix(b"b").unwrap_or(name);
        !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
    };
    cursor.filled_line().is_some_and(is_delimiter) && cursor.line().is_some_and(is_number)
}

pub(super) fn read(bytes: &[u8], asked: Option<usize>) -> Result<Record, Fault> {
    let functions = functions(bytes)?;
    let (offers, responses): (Vec<Offer>, Vec<&Function>) = (1..)
        .zip(&functions)
        .filter(|(_, function)| function.is_response())
        .map(|(number, function)| {
            (Offer { number, name: function.name(), is_direct: function.is_direct() }, function)
        })
        .unzip();
    if offers.is_empty() {
        return Err(Fault::new(
            "holds no frequency response with its phase (dataset 58, function type 4, complex); \
             export that, and not the time signals or the magnitude",
        ));
    }
    let chosen = choose(&offers, asked)?;
    let mut record = responses[chosen].record()?;
    if functions.len() > 1 {
        let Offer { number, name, .. } = &offers[chosen];
        record.notes.push(format!("Read record {number} of {}: {name}.", functions.len()));
    }
    Ok(record)
}

/// The rest of a file, whose lines may end in any way.
#[derive(Clone, Copy)]
struct Cursor<'a> {
    rest: &'a [u8],
}

impl<'a> Cursor<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes }
    }

    fn line(&mut self) -> Option<&'a [u8]> {
        self.rest.first()?;
        let end = memchr::memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(end);
        self.rest = rest.strip_prefix(b"\r\n").or(rest.get(1..)).unwrap_or(rest);
        Some(line)
    }

    fn filled_line(&mut self) -> Option<&'a [u8]> {
        std::iter::from_fn(|| self.line()).find(|line| !line.trim_ascii().is_empty())
    }

    /// All up to the dataset's end, which is passed.
    fn body(&mut self) -> Result<&'a [u8], Fault> {
        let start = self.rest;
        loop {
            let length = start.len() - self.rest.len();
            if is_delimiter(self.line().ok_or_else(|| Fault::new(CUT_OFF))?) {
                return Ok(&start[..length]);
            }
        }
    }
}

fn is_delimiter(line: &[u8]) -> bool {
    line.trim_ascii() == b"-1"
}

fn first_word(line: &[u8]) -> &[u8] {
    line.trim_ascii().split(u8::is_ascii_whitespace).next().unwrap_or_default()
}

/// The characters of a line from `start` up to `end`, trimmed. "NONE" is the format's blank.
fn field(line: &str, start: usize, end: usize) -> String {
    let text: String = line.chars().take(end).skip(start).collect();
    if text.trim().eq_ignore_ascii_case("none") { String::new() } else { text.trim().to_owned() }
}

/// The numbers of a text. Full columns leave no space before a sign.
fn numbers(text: &[u8]) -> impl Iterator<Item = Result<f64, Fault>> {
    let goes_on = |before: &u8, next: &u8| !b"+-".contains(next) || b"eEdD".contains(before);
    let words = text.split(u8::is_ascii_whitespace).flat_map(move |word| word.chunk_by(goes_on));
    words.map(|word| {
        let word = String::from_utf8_lossy(word);
        let value = word.parse().ok().or_else(|| number::parse(&word));
        value.ok_or_else(|| Fault::new(format!("has {} in place of a number", excerpt(&word))))
    })
}

/// Dataset 164: how many of the file's units make a metre and a newton.
#[derive(Debug, Clone, Copy)]
struct System {
    per_metre: f64,
    per_newton: f64,
}

impl System {
    const SI: Self = Self { per_metre: 1.0, per_newton: 1.0 };

    fn read(body: &[u8]) -> Result<Self, Fault> {
        let mut cursor = Cursor::new(body);
        cursor.line();
        match numbers(cursor.rest).take(2).collect::<Result<Vec<_>, _>>()?[..] {
            [per_metre, per_newton] if per_metre > 0.0 && per_newton > 0.0 => {
                Ok(Self { per_metre, per_newton })
            }
            _ => Err(Fault::new("has no factors for length and force in its units (dataset 164)")),
        }
    }
}

/// What a function says of one of its axes.
struct Axis {
    data_type: String,
    unit: String,
}

impl Axis {
    fn read(line: &str) -> Self {
        Self { data_type: field(line, 0, 10), unit: field(line, 47, 80) }
    }
}

/// A node and a direction: 1 to 3 along x, y and z, 4 to 6 about them, and negative against them.
#[derive(Debug, Clone, Copy)]
struct Freedom {
    node: i64,
    direction: i64,
}

impl Freedom {
    fn name(self) -> String {
        let axes = ["", "X", "Y", "Z", "RX", "RY", "RZ"];
        match axes.get(self.direction.unsigned_abs() as usize) {
            None | Some(&"") => self.node.to_string(),
            Some(axis) => {
                format!("{}{}{axis}", self.node, if self.direction < 0 { '-' } else { '+' })
            }
        }
    }
}

/// How binary values are stored.
#[derive(Debug, Clone, Copy)]
struct Packing {
    is_big_endian: bool,
    abscissa_bytes: usize,
    ordinate_bytes: usize,
}

/// Dataset 58, with its values still unread.
struct Function<'a> {
    title: String,
    function_type: i64,
    response: Freedom,
    reference: Freedom,
    is_complex: bool,
    count: usize,
    /// The first frequency and the step, unless each value has its own.
    even: Option<(f64, f64)>,
    /// The abscissa, and the ordinate's numerator and denominator.
    axes: [Axis; 3],
    system: Option<System>,
    packing: Option<Packing>,
    values: &'a [u8],
}

fn functions(bytes: &[u8]) -> Result<Vec<Function<'_>>, Fault> {
    let (mut cursor, mut functions, mut system) = (Cursor::new(bytes), Vec::new(), None);
    while let Some(line) = cursor.filled_line() {
        if !is_delimiter(line) {
            continue;
        }
        let opening = cursor.line().ok_or_else(|| Fault::new(CUT_OFF))?;
        match first_word(opening) {
            b"58" | b"58b" if functions.len() == MOST_FUNCTIONS => {
                return Err(Fault::new(format!(
                    "has more than the limit of {MOST_FUNCTIONS} records"
                )));
            }
            b"58" | b"58b" => functions.push(Function::read(opening, &mut cursor, system)?),
            b"164" => system = Some(System::read(cursor.body()?)?),
            _ => drop(cursor.body()?),
        }
    }
    // Units hold for what follows them. If they come last, they can only mean what went before.
    if functions.iter().all(|function| function.system.is_none()) {
        functions.iter_mut().for_each(|function| function.system = system);
    }
    Ok(functions)
}

impl<'a> Function<'a> {
    fn read(
        opening: &[u8],
        cursor: &mut Cursor<'a>,
        system: Option<System>,
    ) -> Result<Self, Fault> {
        let mut header = Vec::new();
        for _ in 0..11 {
            let line = cursor.line().ok_or_else(|| Fault::new(CUT_OFF))?;
            header.push(text::decode(&line[..line.len().min(200)]));
        }
        let damaged = |index: usize| {
            let line = excerpt(header[index].trim());
            Fault::new(format!("has a damaged line in the header of a dataset 58: {line}"))
        };
        let whole = |start, end| match field(&header[5], start, end) {
            text if text.is_empty() => Ok(0),
            text => text.parse::<i64>().map_err(|_| damaged(5)),
        };
        let form = numbers(header[6].as_bytes()).collect::<Result<Vec<_>, _>>();
        let Ok(
            [
                data_type @ (2.0 | 4.0 | 5.0 | 6.0),
                count @ 0.0..=1e9,
                spacing @ (0.0 | 1.0),
                first,
                step,
                ..,
            ],
        ) = form.as_deref()
        else {
            return Err(damaged(6));
        };
        let mut function = Self {
            title: field(&header[0], 0, 80),
            function_type: whole(0, 5)?,
            response: Freedom { node: whole(41, 51)?, direction: whole(51, 55)? },
            reference: Freedom { node: whole(66, 76)?, direction: whole(76, 80)? },
            is_complex: *data_type >= 5.0,
            count: *count as usize,
            even: (*spacing == 1.0).then_some((*first, *step)),
            axes: [7, 8, 9].map(|index| Axis::read(&header[index])),
            system,
            packing: None,
            values: &[],
        };
        match opening.trim_ascii().strip_prefix(b"58b") {
            Some(form) => function.take_binary(form, [4.0, 6.0].contains(data_type), cursor)?,
            None => function.values = cursor.body()?,
        }
        Ok(function)
    }

    /// Writers differ in the width of an uneven abscissa, and some misstate the precision or the
    /// number of bytes. So the packing is the one after which the dataset ends.
    fn take_binary(
        &mut self,
        form: &[u8],
        is_double: bool,
        cursor: &mut Cursor<'a>,
    ) -> Result<(), Fault> {
        let form = numbers(form).take(2).collect::<Result<Vec<_>, _>>()?;
        let [byte_order @ (1.0 | 2.0), 2.0] = form[..] else {
            return Err(Fault::new("has binary numbers that are not IEEE 754; export it as text"));
        };
        for (abscissa_bytes, ordinate_bytes) in [(4, if is_double { 8 } else { 4 }), (8, 8)] {
            let abscissa_bytes = if self.even.is_some() { 0 } else { abscissa_bytes };
            let stride = abscissa_bytes + ordinate_bytes * (1 + usize::from(self.is_complex));
            let length = self.count.saturating_mul(stride);
            let Some((values, rest)) = cursor.rest.split_at_checked(length) else { continue };
            let mut after = Cursor::new(rest);
            if after.filled_line().is_some_and(is_delimiter) {
                let is_big_endian = byte_order == 2.0;
                self.packing = Some(Packing { is_big_endian, abscissa_bytes, ordinate_bytes });
                (self.values, *cursor) = (values, after);
                return Ok(());
            }
        }
        Err(Fault::new(format!(
            "does not hold the {} binary values that a header states: it is cut off or damaged",
            self.count
        )))
    }

    /// Type 0 is a function of no stated type.
    fn is_response(&self) -> bool {
        self.is_complex && [0, 4].contains(&self.function_type)
    }

    fn is_direct(&self) -> bool {
        let (a, b) = (self.response, self.reference);
        a.node == b.node && a.direction.abs() == b.direction.abs()
    }

    fn name(&self) -> String {
        let name = format!("{} / {} {}", self.response.name(), self.reference.name(), self.title);
        name.trim_end().to_owned()
    }

    fn record(&self) -> Result<Record, Fault> {
        if self.count > MOST_LINES {
            return Err(too_many_lines());
        }
        let abscissa = &self.axes[0];
        let by_type = [("18", 1.0), ("19", 1.0 / 60.0)];
        let by_type = by_type.iter().find(|(code, _)| *code == abscissa.data_type);
        let mut record = Record {
            lines: self.lines()?,
            hertz: hertz_within(&abscissa.unit).or(by_type.map(|(_, hertz)| *hertz)),
            ..Record::default()
        };
        self.state_unit(&mut record);
        let (a, b) = (self.response, self.reference);
        let (response, reference) = (a.name(), b.name());
        if a.direction.abs() == b.direction.abs() && a.direction != b.direction {
            record.lines.iter_mut().for_each(|(_, value)| *value = -*value);
            record.notes.push(format!(
                "The sign was changed, since the file has the motion at {response} and the force at {reference}."
            ));
        }
        if !self.is_direct() {
            record.warnings.push(format!(
                "The file has the motion at {response} and the force at {reference}. The stiffness \
                 holds only if those are one place and one direction."
            ));
        }
        Ok(record)
    }

    fn lines(&self) -> Result<Vec<(f64, Complex64)>, Fault> {
        let width = if self.even.is_some() { 2 } else { 3 };
        let needed = self.count * width;
        let values: Vec<f64> = match self.packing {
            Some(packing) => packing.unpacked(self.values),
            None => numbers(self.values).take(needed + 6).collect::<Result<_, _>>()?,
        };
        // The last line may be filled up with zeros.
        if values.get(needed..).is_none_or(|spare| spare.iter().any(|&value| value != 0.0)) {
            return Err(Fault::new(format!(
                "does not hold the {} values that its header states: it is damaged",
                self.count
            )));
        }
        let line = |(index, values): (usize, &[f64])| {
            let frequency =
                self.even.map_or(values[0], |(first, step)| first + step * index as f64);
            (frequency, Complex64::new(values[width - 2], values[width - 1]))
        };
        Ok(values[..needed].chunks(width).enumerate().map(line).collect())
    }

    /// The labels decide, as the format says. Without them the data types and dataset 164 do.
    fn state_unit(&self, record: &mut Record) {
        let [_, above, below] = &self.axes;
        let system = self.system.unwrap_or(System::SI);
        let motion = ["8", "11", "12"].iter().position(|code| *code == above.data_type);
        let is_per_force = ["0", "9", "13"].contains(&below.data_type.as_str());
        // About an axis, the same types mean an angle and a moment.
        let is_along = [self.response, self.reference].iter().all(|at| at.direction.abs() <= 3);
        let declared = motion.filter(|_| is_per_force && is_along).map(|order| Unit {
            motion: Motion::ALL[order],
            si: system.per_newton / system.per_metre,
        });
        let labels = [above.unit.as_str(), below.unit.as_str()];
        record.unit_text = labels.join("/").trim_matches('/').to_owned();
        let labelled = Unit::within(&record.unit_text);
        record.unit = labelled.or_else(|| match labels {
            ["", ""] => declared,
            ["", force] => Unit::within(&format!("m/{force}"))
                .zip(declared)
                .map(|(per_force, unit)| Unit { si: per_force.si / system.per_metre, ..unit }),
            [motion, ""] if is_per_force => Unit::within(&format!("{motion}/N"))
                .map(|unit| Unit { si: unit.si * system.per_newton, ..unit }),
            _ => None,
        });
        let label = excerpt(&record.unit_text);
        record.unit_doubt = match (record.unit, declared, self.system) {
            (Some(unit), Some(declared), _) if unit.motion != declared.motion => Some(format!(
                "The label {label} was followed, though the data type says {}",
                declared.motion.response_name()
            )),
            (Some(unit), Some(declared), Some(_)) if !unit.is_same_as(declared) => Some(format!(
                "The label {label} was followed; by dataset 164 the stiffness is {} times as large",
                plain(unit.si / declared.si)
            )),
            (Some(_), _, None) if labelled.is_none() => Some(
                "The file does not label both units and has no dataset 164, so the format's SI was assumed"
                    .to_owned(),
            ),
            _ => None,
        };
    }
}

impl Packing {
    /// The numbers of a complex function, in the order in which they stand.
    fn unpacked(self, bytes: &[u8]) -> Vec<f64> {
        let number = |bytes: &[u8]| {
            let append = |bits: u64, byte: &u8| bits << 8 | u64::from(*byte);
            let bits = match self.is_big_endian {
                true => bytes.iter().fold(0, append),
                false => bytes.iter().rfold(0, append),
            };
            if bytes.len() == 4 { f32::from_bits(bits as u32).into() } else { f64::from_bits(bits) }
        };
        let lines = bytes.chunks_exact(self.abscissa_bytes + 2 * self.ordinate_bytes);
        let fields = lines.flat_map(|line| {
            let (abscissa, parts) = line.split_at(self.abscissa_bytes);
            let (real, imaginary) = parts.split_at(self.ordinate_bytes);
            [abscissa, real, imaginary]
        });
        fields.filter(|field| !field.is_empty()).map(number).collect()
    }
}
