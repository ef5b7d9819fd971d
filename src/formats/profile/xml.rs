//! The text of an XML document's elements, which is all that the formats here keep in theirs.

use std::borrow::Cow;
use std::collections::HashMap;

use quick_xml::escape::unescape;
use quick_xml::events::Event;

use super::{MOST_POINTS, too_many_points};
use crate::formats::Fault;
use crate::formats::number::parse;

const DEEPEST_NESTING: usize = 32;

#[derive(Default)]
pub(super) struct Document<'a> {
    /// By the names of the parent and the element.
    fields: HashMap<(String, String), Cow<'a, str>>,
    /// Each element of the name that may repeat.
    pub list: Vec<Cow<'a, str>>,
}

impl<'a> Document<'a> {
    pub(super) fn parse(xml: &'a str, repeated: &str) -> Result<Self, Fault> {
        let damaged = |why: &dyn std::fmt::Display| {
            Fault::new(format!("has truncated or damaged XML: {why}"))
        };
        let mut reader = quick_xml::Reader::from_str(xml);
        reader.config_mut().expand_empty_elements = true;
        let (mut found, mut open, mut content) = (Self::default(), Vec::new(), Cow::from(""));
        loop {
            let start = reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| damaged(&error))?;
            let raw = xml.get(start..reader.buffer_position() as usize).unwrap_or_default();
            match event {
                Event::Start(_) if open.len() == DEEPEST_NESTING => {
                    return Err(damaged(&"it nests too deeply"));
                }
                Event::Start(tag) => {
                    open.push(tag.local_name().as_ref().to_owned());
                    content = "".into();
                }
                Event::Text(text) => content += raw.get(..text.len()).unwrap_or_default(),
                Event::CData(_) => {
                    content += raw.trim_start_matches("<![CDATA[").trim_end_matches("]]>")
                }
                Event::GeneralRef(_) => content += unescape(raw).unwrap_or(raw.into()),
                Event::End(_) => match (open.pop(), open.last(), std::mem::take(&mut content)) {
                    (Some(name), _, content) if name == repeated => {
                        if found.list.len() == MOST_POINTS {
                            return Err(too_many_points());
                        }
                        found.list.push(content);
                    }
                    (Some(name), Some(parent), content) if !content.trim().is_empty() => {
                        _ = found.fields.insert((parent.clone(), name), content)
                    }
                    _ => {}
                },
                Event::Eof if open.is_empty() => return Ok(found),
                Event::Eof => return Err(damaged(&"it ends within an element")),
                _ => {}
            }
        }
    }

    pub(super) fn text(&self, parent: &str, name: &str) -> Option<&str> {
        self.fields.get(&(parent.to_owned(), name.to_owned())).map(|text| text.trim())
    }

    pub(super) fn number(
        &self,
        parent: &str,
        name: &str,
        default: Option<f64>,
    ) -> Result<f64, Fault> {
        let number = self.text(parent, name).map_or(default, parse);
        number.ok_or_else(|| Fault::new(format!("has no number for {parent}/{name} in its XML")))
    }
}
