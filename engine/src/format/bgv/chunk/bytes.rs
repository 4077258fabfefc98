//! Varints.

/// How far before its parent an entry may lie to be given by its distance.
pub(super) const NEAR: usize = 64;

/// Bytes that no [`Packer`](super::Packer) wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the chunk is malformed")]
#[non_exhaustive]
pub struct Malformed;

pub(super) type Result<T> = std::result::Result<T, Malformed>;

/// Appends numbers to a buffer.
pub(super) trait Put {
    fn number(&mut self, number: u64);

    /// Bytes behind their length.
    fn counted(&mut self, bytes: &[u8]);

    #[inline]
    fn id(&mut self, id: u32) {
        self.number(id.into());
    }

    #[inline]
    fn length(&mut self, length: usize) {
        self.number(length as u64);
    }

    #[inline]
    fn signed(&mut self, number: impl Into<i64>) {
        self.number(zigzag(number.into()));
    }

    /// An entry that the later entry `parent` holds. One that was defined along with its parent
    /// is given by its distance, which is the same for most entries of a kind.
    fn child(&mut self, number: u32, parent: u32) {
        self.length(match (number as usize, (parent - number) as usize) {
            (0, _) => 0,
            (_, distance @ ..NEAR) => distance,
            (far, _) => far + NEAR,
        });
    }

    /// A node id, as its distance from a nearby one. An empty slot takes one byte.
    #[inline]
    fn slot(&mut self, id: i32, near: i32) {
        self.number(if id == -1 { 0 } else { zigzag(id.wrapping_sub(near).into()) + 1 });
    }
}

impl Put for Vec<u8> {
    #[inline]
    fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.push(number as u8);
    }

    fn counted(&mut self, bytes: &[u8]) {
        self.length(bytes.len());
        self.extend_from_slice(bytes);
    }
}

/// The entry that [`Put::child`] has written as `code`.
pub(super) fn child_of(parent: usize, code: usize) -> Option<usize> {
    let number = match code {
        0 => 0,
        distance @ ..NEAR => parent.checked_sub(distance)?,
        far => far - NEAR,
    };
    (number < parent).then_some(number)
}

fn zigzag(number: i64) -> u64 {
    ((number << 1) ^ (number >> 63)) as u64
}

fn unzigzag(number: u64) -> i64 {
    (number >> 1) as i64 ^ -((number & 1) as i64)
}

/// Reads what [`Put`] wrote.
pub(super) struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        self.0.split_off(..count).ok_or(Malformed)
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        self.take(N)?.try_into().map_err(|_| Malformed)
    }

    #[inline]
    pub fn byte(&mut self) -> Result<u8> {
        self.0.split_off_first().copied().ok_or(Malformed)
    }

    #[inline]
    pub fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = self.byte()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(Malformed)
    }

    #[inline]
    pub fn index(&mut self) -> Result<usize> {
        self.number()?.try_into().map_err(|_| Malformed)
    }

    /// The length of a list whose items follow, each in a byte at least.
    pub fn length(&mut self) -> Result<usize> {
        Some(self.index()?).filter(|&length| length <= self.0.len()).ok_or(Malformed)
    }

    pub fn counted(&mut self) -> Result<&'a [u8]> {
        let length = self.length()?;
        self.take(length)
    }

    /// Each of the [counted](Self::counted) items that remain.
    pub fn for_each(mut self, mut item: impl FnMut(&'a [u8]) -> Result<()>) -> Result<()> {
        while !self.0.is_empty() {
            item(self.counted()?)?;
        }
        Ok(())
    }

    /// Reads what [`Put::child`] wrote for the entry `parent`.
    pub fn child(&mut self, parent: usize) -> Result<usize> {
        child_of(parent, self.index()?).ok_or(Malformed)
    }

    pub fn signed<T: TryFrom<i64>>(&mut self) -> Result<T> {
        unzigzag(self.number()?).try_into().map_err(|_| Malformed)
    }

    pub fn slot(&mut self, near: i32) -> Result<i32> {
        let distance = self.number()?.checked_sub(1);
        Ok(distance.map_or(-1, |distance| near.wrapping_add(unzigzag(distance) as i32)))
    }

    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.length()?).map(|_| item(self)).collect()
    }
}
