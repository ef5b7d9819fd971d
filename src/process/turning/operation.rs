//! Which side of the part is cut.

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Operation {
    Turning,
    Boring,
}
