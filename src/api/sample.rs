//! The types that a slice of pixels can have.

use crate::formats::image::layout::{Layout, Number};

/// `bool`, `f32`, `f64`, or an integer of 8 to 64 bits. No other type can implement it.
///
/// ```
/// fn row<T: copamin::Sample>(values: &[T]) -> copamin::Model {
///     copamin::Model::from_values(&[values.len(), 1], values).unwrap()
/// }
/// assert_eq!(row(&[true, false]).points(), row(&[0.5, 1.5]).points());
/// ```
pub trait Sample: sealed::Stored {}

pub(super) mod sealed {
    pub enum Storage {
        Truth,
        Unsigned,
        Signed,
        Float,
    }

    pub trait Stored: Sized {
        const STORAGE: Storage;
        fn bytes(values: &[Self]) -> &[u8];
    }
}

macro_rules! samples {
    ($($storage:ident: $($sample:ty),+;)+) => {$($(
        impl Sample for $sample {}

        impl sealed::Stored for $sample {
            const STORAGE: sealed::Storage = sealed::Storage::$storage;

            fn bytes(values: &[Self]) -> &[u8] {
                bytemuck::cast_slice(values)
            }
        }
    )+)+};
}

samples! {
    Truth: bool;
    Unsigned: u8, u16, u32, u64;
    Signed: i8, i16, i32, i64;
    Float: f32, f64;
}

pub(super) fn layout<T: Sample>() -> Layout {
    let number = match T::STORAGE {
        sealed::Storage::Truth | sealed::Storage::Unsigned => Number::Unsigned,
        sealed::Storage::Signed => Number::Signed,
        sealed::Storage::Float => Number::Float,
    };
    Layout::real(number, size_of::<T>(), cfg!(target_endian = "big"))
}
