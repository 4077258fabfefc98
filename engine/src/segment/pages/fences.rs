//! A sorted list of short keys.

#[derive(Debug, Default)]
pub(super) struct Fences {
    /// The first eight bytes of each, which settle most comparisons without a second cache miss.
    heads: Vec<u64>,
    ends: Vec<usize>,
    bytes: Vec<u8>,
}

#[inline]
fn head(key: &[u8]) -> u64 {
    let mut head = [0; 8];
    let len = key.len().min(8);
    head[..len].copy_from_slice(&key[..len]);
    u64::from_be_bytes(head)
}

impl Fences {
    pub fn push(&mut self, fence: &[u8]) {
        self.bytes.extend_from_slice(fence);
        self.ends.push(self.bytes.len());
        self.heads.push(head(fence));
    }

    pub fn get(&self, number: usize) -> &[u8] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous]);
        &self.bytes[start..self.ends[number]]
    }

    /// The number of the last fence at or before `key`, or else 0.
    pub fn seek(&self, key: &[u8]) -> usize {
        let head = head(key);
        let (mut low, mut high) = (0, self.heads.partition_point(|&other| other <= head));
        if high == 0 || self.heads[high - 1] < head {
            return high.saturating_sub(1);
        }
        while low < high {
            let middle = low.midpoint(high);
            if self.get(middle) <= key { low = middle + 1 } else { high = middle }
        }
        low.saturating_sub(1)
    }

    pub fn heap_size(&self) -> usize {
        self.bytes.len() + 16 * self.ends.len()
    }
}
