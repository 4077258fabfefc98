//! Layout, by running Graphviz.

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::time::{Duration, Instant};

use super::{Format, Picture};
use crate::graphs::analysis::text::printable;
use crate::graphs::analysis::{Error, LAYOUT_TIME_LIMIT, MAX_LAYOUT_NODES, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(5);

pub(super) fn lay_out(picture: &Picture, format: Format) -> Result<Vec<u8>> {
    if picture.shapes.len() > MAX_LAYOUT_NODES {
        return Err(Error::TooLarge(picture.shapes.len()));
    }
    let failed = |error: io::Error| Error::Graphviz(error.to_string());
    let streams = Streams::new(&picture.to_dot()).map_err(failed)?;
    let mut command = streams.command(format).map_err(failed)?;
    let child = command.spawn().map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => Error::GraphvizMissing,
        _ => failed(error),
    })?;
    let status = wait(child).map_err(failed)?.ok_or(Error::LayoutTooSlow)?;
    if status.success() {
        return contents(&streams.output).map_err(failed);
    }
    let complaint = contents(&streams.errors).map_err(failed)?;
    let complaint = String::from_utf8_lossy(&complaint);
    Err(Error::Graphviz(format!("{} ({status})", printable(complaint.trim()))))
}

/// Graphviz's standard streams. Unlike pipes, files cannot fill up while we watch the clock.
struct Streams {
    input: File,
    output: File,
    errors: File,
}

impl Streams {
    fn new(source: &str) -> io::Result<Self> {
        let mut input = tempfile::tempfile()?;
        input.write_all(source.as_bytes())?;
        input.rewind()?;
        Ok(Self { input, output: tempfile::tempfile()?, errors: tempfile::tempfile()? })
    }

    fn command(&self, format: Format) -> io::Result<Command> {
        let mut command = Command::new("dot");
        command.arg(format!("-T{format}")).stdin(self.input.try_clone()?);
        command.stdout(self.output.try_clone()?).stderr(self.errors.try_clone()?);
        Ok(command)
    }
}

/// How the child ended, or `None` if it had to be stopped.
fn wait(mut child: Child) -> io::Result<Option<ExitStatus>> {
    let started = Instant::now();
    while started.elapsed() < LAYOUT_TIME_LIMIT {
        match child.try_wait()? {
            None => std::thread::sleep(POLL_INTERVAL),
            ended => return Ok(ended),
        }
    }
    child.kill()?;
    child.wait().map(|_| None)
}

fn contents(mut file: &File) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(bytes)
}
