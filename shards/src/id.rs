//! Small numbers in place of things that are compared and hashed often.
//!
//! [`id!`](crate::id) declares a number type, so that a position in one list cannot be used in another. An
//! [`Interner`] hands such numbers out.
//!
//! ```
//! kgsynth_shards::id! {
//!     /// A word of the text.
//!     pub WordId
//! }
//! let mut words = kgsynth_shards::Interner::<WordId, &str>::default();
//! let ids = ["to", "be", "or", "to"].map(|word| words.intern(word));
//! assert_eq!((ids[0], words[ids[1]]), (ids[3], "be"));
//! ```

use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

use rustc_hash::FxHashMap;

/// Declares number types, each of which indexes slices and vectors.
#[macro_export]
macro_rules! id {
    ($($(#[$attribute:meta])* $visibility:vis $name:ident),* $(,)?) => {$(
        $(#[$attribute])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name($visibility u32);

        #[allow(dead_code, reason = "some numbers are only compared")]
        impl $name {
            /// The position in the list.
            #[inline]
            $visibility fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.0 as usize
            }
        }

        $crate::id!(@index $name, [T]);
        $crate::id!(@index $name, Vec<T>);
    )*};
    (@index $name:ident, $list:ty) => {
        impl<T> std::ops::Index<$name> for $list {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> std::ops::IndexMut<$name> for $list {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

/// Gives equal items one number of type `I`, in the order of their first appearance.
#[derive(Clone, Debug)]
pub struct Interner<I, T> {
    items: Vec<T>,
    places: FxHashMap<T, u32>,
    id: PhantomData<I>,
}

impl<I, T> Default for Interner<I, T> {
    fn default() -> Self {
        Self { items: Vec::new(), places: FxHashMap::default(), id: PhantomData }
    }
}

impl<I: From<usize>, T: Clone + Eq + Hash> Interner<I, T> {
    /// The number of an item, which is new if the item is.
    pub fn intern(&mut self, item: T) -> I {
        let place = *self.places.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        });
        I::from(place as usize)
    }

    /// As [`intern`](Self::intern), for an item that is costly to clone and usually known.
    pub fn intern_ref(&mut self, item: &T) -> I {
        self.find(item).unwrap_or_else(|| self.intern(item.clone()))
    }

    /// The number of an item, if it has one.
    pub fn find(&self, item: &T) -> Option<I> {
        self.places.get(item).map(|&place| I::from(place as usize))
    }

    /// The items, by number.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The items, by number.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// The items in their own order, and for each number its item's place there.
    pub fn into_sorted(self) -> (Vec<T>, Vec<I>)
    where
        T: Ord,
    {
        let mut items: Vec<(T, usize)> = self.items.into_iter().zip(0..).collect();
        items.sort_unstable();
        let mut places = vec![0; items.len()];
        items.iter().enumerate().for_each(|(place, &(_, number))| places[number] = place);
        (items.into_iter().map(|(item, _)| item).collect(), places.into_iter().map(I::from).collect())
    }
}

impl<I: Into<usize>, T> Index<I> for Interner<I, T> {
    type Output = T;

    fn index(&self, id: I) -> &T {
        &self.items[id.into()]
    }
}
