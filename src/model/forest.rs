//! Disjoint sets.

/// Union-find in which a parent is never above its child, so that a root is its set's first member.
pub struct Forest(Vec<u32>);

impl Forest {
    pub fn new(members: usize) -> Self {
        Self((0..members as u32).collect())
    }

    /// Its members are numbered on from ours.
    pub fn append(&mut self, other: Self) {
        let offset = self.0.len() as u32;
        self.0.extend(other.0.iter().map(|parent| parent + offset));
    }

    #[inline]
    pub fn root(&mut self, mut member: u32) -> u32 {
        loop {
            let parent = self.0[member as usize];
            let grandparent = self.0[parent as usize];
            if grandparent == parent {
                return parent;
            }
            self.0[member as usize] = grandparent;
            member = grandparent;
        }
    }

    #[inline]
    pub fn join(&mut self, one: u32, other: u32) {
        let (one, other) = (self.root(one), self.root(other));
        self.0[one.max(other) as usize] = one.min(other);
    }

    /// The first member of each member's set.
    pub fn into_roots(mut self) -> Vec<u32> {
        (0..self.0.len()).for_each(|member| self.0[member] = self.0[self.0[member] as usize]);
        self.0
    }

    /// The number of each member's set, and the first member of each set.
    pub fn into_numbers(mut self) -> (Vec<u32>, Vec<u32>) {
        let mut roots = Vec::new();
        for member in 0..self.0.len() {
            let parent = self.0[member] as usize;
            debug_assert!(parent <= member, "a parent is never above its child");
            self.0[member] = if parent == member {
                roots.len() as u32
            } else {
                self.0[parent]
            };
            if parent == member {
                roots.push(member as u32);
            }
        }
        (self.0, roots)
    }
}
