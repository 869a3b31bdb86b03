//! The two ways along an arc, and the ways in which two numbers compare and combine.

/// Which way the arcs are followed: `near` and `through` are forward, `bnear` and `bthrough`
/// backward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        Self::BOTH[1 - self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Relation {
    pub const ALL: [Self; 5] = [
        Self::Equal,
        Self::Less,
        Self::AtMost,
        Self::Greater,
        Self::AtLeast,
    ];

    /// Without a branch, since noisy pixels would defeat its prediction.
    #[inline]
    pub fn holds(self, left: f64, right: f64) -> bool {
        let order =
            u8::from(left < right) << 2 | u8::from(left == right) << 1 | u8::from(left > right);
        order & const { &[0b010, 0b100, 0b110, 0b001, 0b011] }[self as usize] != 0
    }

    pub fn symbol(self) -> &'static str {
        ["=", "<", "<=", ">", ">="][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["eq", "lt", "le", "gt", "ge"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

impl Arithmetic {
    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["add", "subtract", "multiply", "divide"][self as usize]
    }
}
