//! Values behind keys that go stale. The crates for this cannot start without an allocation that
//! aborts, or cannot grow without one.

use alloc::vec::Vec;
use core::num::NonZeroU32;
use core::ops::{Index, IndexMut};
use core::sync::atomic::{AtomicU32, Ordering};

use crate::{Error, Result};

/// Names a value in a [`Table`] until it is removed, and nothing afterwards or in another
/// table. The default names nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    index: u32,
    serial: NonZeroU32,
}

impl Default for Key {
    fn default() -> Self {
        Self { index: u32::MAX, serial: NonZeroU32::MIN }
    }
}

impl Key {
    /// A number that no other key of any table has.
    #[inline]
    pub const fn serial(self) -> NonZeroU32 {
        self.serial
    }

    /// Its value's place in the table, which is less than the most values that it has held at once.
    #[inline]
    pub(crate) const fn place(self) -> usize {
        self.index as usize
    }
}

/// One count serves every table, so that a key from one means nothing in another.
fn next_serial() -> NonZeroU32 {
    static NEXT: AtomicU32 = AtomicU32::new(1);
    NonZeroU32::new(NEXT.fetch_add(1, Ordering::Relaxed)).unwrap_or(NonZeroU32::MIN)
}

#[derive(Debug)]
struct Slot<T> {
    serial: NonZeroU32,
    value: Option<T>,
    next_vacant: Option<u32>,
}

/// A collection whose every operation takes constant time. Indexing with a stale key panics.
#[derive(Debug)]
pub struct Table<T> {
    slots: Vec<Slot<T>>,
    first_vacant: Option<u32>,
    length: usize,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), first_vacant: None, length: 0 }
    }
}

impl<T> Table<T> {
    /// How many values it holds.
    pub fn len(&self) -> usize {
        self.length
    }

    /// Whether it holds none.
    pub fn is_empty(&self) -> bool {
        self.length == 0
    }

    /// Makes sure that the next `more` inserts succeed. So does each `remove`, for one insert.
    pub fn reserve(&mut self, more: usize) -> Result<()> {
        Ok(self.slots.try_reserve(more.saturating_sub(self.slots.len() - self.length))?)
    }

    /// Adds a value.
    pub fn insert(&mut self, value: T) -> Result<Key> {
        let index = self.first_vacant.map_or_else(|| self.grow(), Ok)?;
        let slot = &mut self.slots[index as usize];
        slot.serial = next_serial();
        (slot.value, self.first_vacant) = (Some(value), slot.next_vacant);
        self.length += 1;
        Ok(Key { index, serial: slot.serial })
    }

    /// Takes a value out.
    pub fn remove(&mut self, key: Key) -> Option<T> {
        self.get(key)?;
        let slot = &mut self.slots[key.index as usize];
        slot.next_vacant = self.first_vacant.replace(key.index);
        self.length -= 1;
        slot.value.take()
    }

    /// Drops every value. Their keys stay stale.
    pub fn clear(&mut self) {
        for index in 0..self.slots.len() {
            self.remove(self.key_at(index));
        }
    }

    /// Finds a value.
    #[inline]
    pub fn get(&self, key: Key) -> Option<&T> {
        let slot = self.slots.get(key.index as usize)?;
        slot.value.as_ref().filter(|_| slot.serial == key.serial)
    }

    /// Finds a value, to change it.
    #[inline]
    pub fn get_mut(&mut self, key: Key) -> Option<&mut T> {
        let slot = self.slots.get_mut(key.index as usize)?;
        slot.value.as_mut().filter(|_| slot.serial == key.serial)
    }

    /// The key of the value that is, or last was, at a [`Key::place`].
    pub(crate) fn key_at(&self, place: usize) -> Key {
        Key { index: place as u32, serial: self.slots[place].serial }
    }

    /// Every value with its key, in no fixed order.
    pub fn iter(&self) -> impl Iterator<Item = (Key, &T)> {
        self.slots.iter().zip(0..).filter_map(|(slot, index)| {
            Some((Key { index, serial: slot.serial }, slot.value.as_ref()?))
        })
    }

    /// Every value.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.slots.iter().filter_map(|slot| slot.value.as_ref())
    }

    /// Every value, to change it.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut T> {
        self.slots.iter_mut().filter_map(|slot| slot.value.as_mut())
    }

    fn grow(&mut self) -> Result<u32> {
        let index = u32::try_from(self.slots.len()).ok().filter(|&index| index < u32::MAX);
        let index = index.ok_or(Error::OutOfMemory)?;
        let slot = Slot { serial: NonZeroU32::MIN, value: None, next_vacant: None };
        super::push(&mut self.slots, slot).map(|()| index)
    }
}

impl<T> Index<Key> for Table<T> {
    type Output = T;

    #[inline]
    fn index(&self, key: Key) -> &T {
        self.get(key).expect("the key is stale")
    }
}

impl<T> IndexMut<Key> for Table<T> {
    #[inline]
    fn index_mut(&mut self, key: Key) -> &mut T {
        self.get_mut(key).expect("the key is stale")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reused_slot_does_not_answer_to_its_old_key() {
        let mut table = Table::default();
        let [a, b, c] = ['a', 'b', 'c'].map(|value| table.insert(value).unwrap());
        assert_eq!([a, c, a].map(|key| table.remove(key)), [Some('a'), Some('c'), None]);
        let [d, e] = ['d', 'e'].map(|value| table.insert(value).unwrap());
        let found = [a, b, c, d, e, Key::default()].map(|key| table.get(key).copied());
        assert_eq!(found, [None, Some('b'), None, Some('d'), Some('e'), None]);
        assert_eq!((table.len(), table.slots.len()), (3, 3));
        assert!(table.iter().eq([(e, &'e'), (b, &'b'), (d, &'d')]));
        let mut other = Table::default();
        let [_, second] = ['x', 'y'].map(|value| other.insert(value).unwrap());
        assert_eq!((other.get(b), table.get(second)), (None, None));
    }
}
