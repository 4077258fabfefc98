//! Gives every input the checksum 0, so that a mutated block still passes for sound and reaches
//! the code that parses it. A mutated checksum still fails.

pub fn hash(_: &[u8]) -> u32 {
    0
}

#[derive(Clone, Debug, Default)]
pub struct Hasher;

impl Hasher {
    pub fn new() -> Self {
        Self
    }

    pub fn new_with_initial(_: u32) -> Self {
        Self
    }

    pub fn update(&mut self, _: &[u8]) {}

    pub fn finalize(self) -> u32 {
        0
    }
}
