//! The column `distances` as a stream. Through a query, SQLite would hold two copies of it beside the matrices.

use std::io::{self, Read, Write};
use std::marker::PhantomData;

use rusqlite::{Connection, ffi};

/// The bytes of one row, whose number is fixed. It must be dropped before its transaction ends.
pub(super) struct Distances<'a> {
    handle: *mut ffi::sqlite3_blob,
    offset: i32,
    db: PhantomData<&'a Connection>,
}

impl<'a> Distances<'a> {
    pub fn open(db: &'a Connection, row: i64, to_write: bool) -> rusqlite::Result<Self> {
        let [schema, table, column] = [c"main", c"instances", c"distances"].map(|name| name.as_ptr());
        let mut handle = std::ptr::null_mut();
        // SAFETY: the connection is open and outlives the handle, and the names are C strings.
        checked(unsafe {
            ffi::sqlite3_blob_open(db.handle(), schema, table, column, row, to_write.into(), &raw mut handle)
        })?;
        Ok(Self { handle, offset: 0, db: PhantomData })
    }

    /// Has `copy` move up to `wanted` bytes, given their count and their offset.
    fn advance(&mut self, wanted: usize, copy: impl FnOnce(i32, i32) -> i32) -> io::Result<usize> {
        // SAFETY: the handle is open.
        let left = unsafe { ffi::sqlite3_blob_bytes(self.handle) } - self.offset;
        let count = wanted.min(left.max(0) as usize);
        checked(copy(count as i32, self.offset)).map_err(io::Error::other)?;
        self.offset += count as i32;
        Ok(count)
    }
}

impl Read for Distances<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let (handle, start) = (self.handle, bytes.as_mut_ptr().cast());
        // SAFETY: the handle is open, and `bytes` has room for `count`.
        self.advance(bytes.len(), |count, at| unsafe { ffi::sqlite3_blob_read(handle, start, count, at) })
    }
}

impl Write for Distances<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (handle, start) = (self.handle, bytes.as_ptr().cast());
        // SAFETY: the handle is open, and `bytes` has at least `count`.
        self.advance(bytes.len(), |count, at| unsafe { ffi::sqlite3_blob_write(handle, start, count, at) })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Distances<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is not used again. Inside a transaction, closing it writes nothing.
        unsafe { ffi::sqlite3_blob_close(self.handle) };
    }
}

fn checked(code: i32) -> rusqlite::Result<()> {
    match code {
        ffi::SQLITE_OK => Ok(()),
        _ => Err(rusqlite::Error::SqliteFailure(ffi::Error::new(code), None)),
    }
}
