//! The descriptors of a run. Writes are unbuffered, so nothing is lost however the run ends.

use std::{
    fs::{File, OpenOptions},
    io::{self, BufReader, ErrorKind, Read, Seek, SeekFrom, Write},
    path::PathBuf,
};

use super::value::Failure;
use crate::Console;

const STDIN: u32 = 0;
const STDOUT: u32 = 1;
const STDERR: u32 = 2;

// The values of POSIX systems, which programs compare with on every platform.
const ENOENT: i32 = 2;
const EIO: i32 = 5;
const EBADF: i32 = 9;
const EACCES: i32 = 13;
const EEXIST: i32 = 17;
const EINVAL: i32 = 22;
const ESPIPE: i32 = 29;
const EPIPE: i32 = 32;

#[derive(Debug, thiserror::Error)]
#[error("error number {0}")]
struct Errno(i32);

fn error(errno: i32) -> io::Error {
    io::Error::other(Errno(errno))
}

pub(super) fn errno(error: &io::Error) -> i32 {
    let own = error.get_ref().and_then(|it| it.downcast_ref()).map(|&Errno(errno)| errno);
    own.or(error.raw_os_error().filter(|_| cfg!(unix))).unwrap_or(match error.kind() {
        ErrorKind::NotFound => ENOENT,
        ErrorKind::PermissionDenied => EACCES,
        ErrorKind::AlreadyExists => EEXIST,
        ErrorKind::InvalidInput => EINVAL,
        ErrorKind::BrokenPipe => EPIPE,
        _ => EIO,
    })
}

pub(super) fn is_closed_output(descriptor: u32, error: &io::Error) -> bool {
    descriptor == STDOUT && error.kind() == ErrorKind::BrokenPipe
}

pub(super) fn position(offset: i32, whence: u32) -> Result<SeekFrom, Failure> {
    match whence {
        0 => Ok(SeekFrom::Start(u64::try_from(offset).map_err(|_| error(EINVAL))?)),
        1 => Ok(SeekFrom::Current(offset.into())),
        2 => Ok(SeekFrom::End(offset.into())),
        _ => Err(Failure::Type),
    }
}

enum Stream {
    Standard,
    File(BufReader<File>),
}

pub(super) struct Files<'a> {
    console: &'a mut dyn Console,
    /// By descriptor.
    streams: Vec<Option<Stream>>,
}

impl<'a> Files<'a> {
    pub(super) fn new(console: &'a mut dyn Console) -> Files<'a> {
        Files { console, streams: (STDIN..=STDERR).map(|_| Some(Stream::Standard)).collect() }
    }

    fn stream(&mut self, descriptor: u32) -> io::Result<&mut Stream> {
        let stream = self.streams.get_mut(descriptor as usize).and_then(Option::as_mut);
        stream.ok_or_else(|| error(EBADF))
    }

    /// Opens a file as `fopen` would, under the lowest free descriptor past the standard ones.
    pub(super) fn open(&mut self, path: Vec<u8>, mode: &[u8]) -> io::Result<u32> {
        let mut options = OpenOptions::new();
        match mode.first() {
            Some(b'r') => options.read(true),
            Some(b'w') => options.write(true).create(true).truncate(true),
            Some(b'a') => options.append(true).create(true),
            _ => return Err(error(EINVAL)),
        };
        if mode.contains(&b'+') {
            options.read(true).write(true);
        }
        options.create_new(mode[0] != b'r' && mode.contains(&b'x'));
        let file = Stream::File(BufReader::new(options.open(path_from(path)?)?));
        let first = STDERR as usize + 1;
        let free = (first..self.streams.len()).find(|&it| self.streams[it].is_none());
        let descriptor = free.unwrap_or_else(|| {
            self.streams.push(None);
            self.streams.len() - 1
        });
        self.streams[descriptor] = Some(file);
        Ok(descriptor as u32)
    }

    pub(super) fn close(&mut self, descriptor: u32) -> io::Result<()> {
        self.stream(descriptor)?;
        self.streams[descriptor as usize] = None;
        Ok(())
    }

    pub(super) fn flush(&mut self, descriptor: u32) -> io::Result<()> {
        self.stream(descriptor).map(drop)
    }

    /// Gives fewer bytes only at the end of the file.
    pub(super) fn read(&mut self, descriptor: u32, count: usize) -> io::Result<Vec<u8>> {
        struct Input<'a>(&'a mut dyn Console);
        impl Read for Input<'_> {
            fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
                self.0.read(buffer)
            }
        }
        let (mut bytes, count) = (Vec::new(), count as u64);
        match self.stream(descriptor)? {
            Stream::File(file) => file.take(count).read_to_end(&mut bytes),
            Stream::Standard if descriptor != STDIN => Err(error(EBADF)),
            Stream::Standard => Input(self.console).take(count).read_to_end(&mut bytes),
        }?;
        Ok(bytes)
    }

    pub(super) fn write(&mut self, descriptor: u32, bytes: &[u8]) -> io::Result<()> {
        match (self.stream(descriptor)?, descriptor) {
            (Stream::File(file), _) => {
                // Seeking gives back what was read ahead, so that the write lands after the last read.
                #[expect(clippy::seek_from_current, reason = "the seek is wanted for its effect")]
                if !file.buffer().is_empty() {
                    _ = file.seek(SeekFrom::Current(0));
                }
                file.get_mut().write_all(bytes)
            }
            (Stream::Standard, STDOUT) => self.console.write_output(bytes),
            (Stream::Standard, STDERR) => self.console.write_error(bytes),
            (Stream::Standard, _) => Err(error(EBADF)),
        }
    }

    pub(super) fn seek(&mut self, descriptor: u32, position: SeekFrom) -> io::Result<()> {
        match self.stream(descriptor)? {
            Stream::File(file) => file.seek(position).map(drop),
            Stream::Standard => Err(error(ESPIPE)),
        }
    }

    /// Tells the user something, if standard error still listens.
    pub(super) fn complain(&mut self, message: &str) {
        _ = self.console.write_error(message.as_bytes());
    }
}

#[cfg(unix)]
fn path_from(bytes: Vec<u8>) -> io::Result<PathBuf> {
    Ok(<std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into())
}

#[cfg(not(unix))]
fn path_from(bytes: Vec<u8>) -> io::Result<PathBuf> {
    String::from_utf8(bytes).map(PathBuf::from).map_err(|_| error(EINVAL))
}
