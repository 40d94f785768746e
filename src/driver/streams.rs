//! Standard streams in memory, for a simulated program.

use terrace_machine::sim::Host;

pub struct Streams<'a> {
    pub input: std::slice::Iter<'a, u8>,
    pub output: Vec<u8>,
    /// The output is closed when it would grow beyond this.
    pub limit: usize,
}

impl Host for Streams<'_> {
    fn write(&mut self, stream: u32, bytes: &[u8]) -> bool {
        self.output.len() + bytes.len() <= self.limit && self.output.write(stream, bytes)
    }

    fn read(&mut self) -> Option<u8> {
        self.input.next().copied()
    }
}
