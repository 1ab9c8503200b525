//! Things that wait for a sample number.

use std::collections::BTreeMap;

/// Items in order of time, and in order of arrival at equal times.
pub(crate) struct Timeline<T> {
    items: BTreeMap<(u64, u64), T>,
    arrivals: u64,
}

impl<T> Default for Timeline<T> {
    fn default() -> Self {
        Self { items: BTreeMap::new(), arrivals: 0 }
    }
}

impl<T> Timeline<T> {
    pub(crate) fn push(&mut self, at: u64, item: T) {
        self.arrivals += 1;
        self.items.insert((at, self.arrivals), item);
    }

    pub(crate) fn next_time(&self) -> Option<u64> {
        self.items.first_key_value().map(|(key, _)| key.0)
    }

    /// The earliest item, if it is due at `until` or before.
    pub(crate) fn pop_due(&mut self, until: u64) -> Option<(u64, T)> {
        let entry = self.items.first_entry().filter(|entry| entry.key().0 <= until)?;
        Some((entry.key().0, entry.remove()))
    }

    pub(crate) fn len(&self) -> usize {
        self.items.len()
    }

    pub(crate) fn clear(&mut self) {
        self.items.clear();
    }
}
