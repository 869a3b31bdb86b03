//! A list of lists in two arrays (compressed sparse rows).

use std::ops::{Index, IndexMut};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lists<T> {
    /// List `i` is `items[starts[i]..starts[i + 1]]`.
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self {
            starts: vec![0],
            items: Vec::new(),
        }
    }
}

impl<T: Copy + Default> Lists<T> {
    pub fn from_parts(starts: Vec<usize>, items: Vec<T>) -> Self {
        debug_assert_eq!(starts.last(), Some(&items.len()));
        Self { starts, items }
    }

    pub fn into_parts(self) -> (Vec<usize>, Vec<T>) {
        (self.starts, self.items)
    }

    /// Groups items by their list, keeping their order. It walks `pairs` twice.
    pub fn group(lists: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; lists + 2];
        pairs
            .clone()
            .for_each(|(list, _)| starts[list as usize + 2] += 1);
        for list in 2..starts.len() {
            starts[list] += starts[list - 1];
        }
        let mut items = vec![T::default(); starts[lists + 1]];
        pairs.for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn clear(&mut self) {
        self.items.clear();
        self.starts.truncate(1);
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of items in the lists before this one.
    pub fn start(&self, list: u32) -> usize {
        self.starts[list as usize]
    }

    pub fn item_count(&self) -> usize {
        self.items.len()
    }

    pub fn items_mut(&mut self) -> &mut [T] {
        &mut self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.starts
            .windows(2)
            .map(|bounds| &self.items[bounds[0]..bounds[1]])
    }

    /// Every item, with the number of its list.
    pub fn pairs(&self) -> impl Iterator<Item = (u32, T)> + Clone {
        self.iter()
            .zip(0..)
            .flat_map(|(items, list)| items.iter().map(move |&item| (list, item)))
    }

    /// The lists of each part in turn.
    pub fn concat(parts: Vec<Self>) -> Self {
        let joined = parts.into_iter().reduce(|mut whole, part| {
            let offset = whole.items.len();
            whole
                .starts
                .extend(part.starts[1..].iter().map(|start| offset + start));
            whole.items.extend(part.items);
            whole
        });
        joined.unwrap_or_default()
    }

    /// Sorts each list and drops its repeats.
    pub fn into_sets(mut self) -> Self
    where
        T: Ord,
    {
        let mut kept = 0;
        for list in 0..self.len() {
            let (start, end) = (self.starts[list], self.starts[list + 1]);
            self.starts[list] = kept;
            self.items[start..end].sort_unstable();
            for at in start..end {
                if at == start || self.items[at] != self.items[kept - 1] {
                    self.items[kept] = self.items[at];
                    kept += 1;
                }
            }
        }
        let lists = self.len();
        self.starts[lists] = kept;
        self.items.truncate(kept);
        self
    }
}

impl Lists<u32> {
    /// For lists of the numbers of lists: drops each one's repeats, which is quicker than sorting.
    pub fn without_repeats(mut self) -> Self {
        let mut last_seen_in = vec![usize::MAX; self.len()];
        let mut kept = 0;
        for list in 0..self.len() {
            for at in std::mem::replace(&mut self.starts[list], kept)..self.starts[list + 1] {
                let item = self.items[at];
                self.items[kept] = item;
                kept +=
                    usize::from(std::mem::replace(&mut last_seen_in[item as usize], list) != list);
            }
        }
        self.starts[last_seen_in.len()] = kept;
        self.items.truncate(kept);
        self
    }

    /// Read as the successors of each point, gives the predecessors of each point.
    pub fn reversed(&self) -> Self {
        Self::group(
            self.len(),
            self.pairs().map(|(source, target)| (target, source)),
        )
    }
}

impl<T> IndexMut<u32> for Lists<T> {
    #[inline]
    fn index_mut(&mut self, list: u32) -> &mut [T] {
        &mut self.items[self.starts[list as usize]..self.starts[list as usize + 1]]
    }
}

impl<T> Index<u32> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize]..self.starts[list as usize + 1]]
    }
}
