//! This process's own standard streams, for a simulated program.

use std::io::{self, BufWriter, Read, Write};

use terrace_machine::sim::Host;

use super::files;
use super::report::Failure;

pub struct Console {
    output: BufWriter<io::StdoutLock<'static>>,
    unbuffered: bool,
    error: Option<io::Error>,
    /// If there is one, it takes the place of standard error.
    pub complaint: Option<Vec<u8>>,
}

impl Console {
    pub fn new(unbuffered: bool) -> Console {
        Console { output: BufWriter::new(io::stdout().lock()), unbuffered, error: None, complaint: None }
    }

    /// Fails if some output did not arrive.
    pub fn close(mut self) -> Result<(), Failure> {
        self.output
            .flush()
            .err()
            .or(self.error)
            .map_or(Ok(()), |error| Err(files::failed("standard output", &error)))
    }
}

impl Host for Console {
    fn write(&mut self, stream: u32, bytes: &[u8]) -> bool {
        let result: io::Result<()> = match stream {
            2 if let Some(complaint) = &mut self.complaint => complaint.write_all(bytes),
            2 => self.output.flush().and_then(|()| io::stderr().write_all(bytes)),
            // A program that never ends must still show its lines.
            _ if self.unbuffered || bytes.contains(&b'\n') => {
                self.output.write_all(bytes).and_then(|()| self.output.flush())
            }
            _ => self.output.write_all(bytes),
        };
        self.error = result.err();
        self.error.is_none()
    }

    fn read(&mut self) -> Option<u8> {
        // A prompt has to show before the program waits.
        self.error = self.output.flush().err();
        let mut byte: [u8; 1] = [0];
        io::stdin().read_exact(&mut byte).ok().map(|()| byte[0])
    }
}
