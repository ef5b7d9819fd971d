//! Little-endian numbers, as the binary formats store them.

/// One kind of stored number.
#[derive(Clone, Copy)]
pub(super) struct DataType {
    pub bytes: usize,
    decode: fn(&[u8]) -> f64,
}

macro_rules! data_type {
    ($number:ty) => {
        DataType {
            bytes: size_of::<$number>(),
            decode: |bytes| <$number>::from_le_bytes(std::array::from_fn(|i| bytes[i])).into(),
        }
    };
}

impl DataType {
    pub(super) const U8: Self = data_type!(u8);
    pub(super) const U16: Self = data_type!(u16);
    pub(super) const U32: Self = data_type!(u32);
    pub(super) const I8: Self = data_type!(i8);
    pub(super) const I16: Self = data_type!(i16);
    pub(super) const I32: Self = data_type!(i32);
    pub(super) const F32: Self = data_type!(f32);
    pub(super) const F64: Self = data_type!(f64);

    /// The number at an offset, or NaN beyond the end.
    pub(super) fn at(self, bytes: &[u8], offset: usize) -> f64 {
        bytes.get(offset..).filter(|rest| rest.len() >= self.bytes).map_or(f64::NAN, self.decode)
    }

    /// The same for a count, which is 0 beyond the end.
    pub(super) fn count_at(self, bytes: &[u8], offset: usize) -> usize {
        self.at(bytes, offset) as usize
    }
}
