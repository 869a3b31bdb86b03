//! Numbers that must not be taken for each other. A file of the chain holds all three.

/// Defines types for places in tables.
macro_rules! indices {
    ($($(#[$comment:meta])* $name:ident)*) => {$(
        $(#[$comment])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
                self.0.fmt(out)
            }
        }
    )*};
}
pub(crate) use indices;

indices! {
    /// A state of a transition system. It need not have the number of the point that it encodes.
    State
    /// The place of a label in its transition system's list.
    Label
    /// A class of points or states, which is a point or state of the minimal model.
    Class
}
