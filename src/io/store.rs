//! The relay's files: numbered blocks of bytes, a list of marks for each block, and each
//! endpoint's position in its queue. They are kept in redb, and change only by synced transactions.

use std::fs::{DirBuilder, File, TryLockError};
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use redb::{Database, ReadableDatabase, ReadableTable, StorageError, TableDefinition};

use crate::text::terminal::printable;

/// Raise it with any change to the tables, or to what a block or a mark means.
const FORMAT: u64 = 1;
const FORMAT_KEY: &str = "format";
const DATABASE_FILE: &str = "relay.redb";
const LOCK_FILE: &str = "lock";

const ABOUT: TableDefinition<&str, u64> = TableDefinition::new("about");
const BLOCKS: TableDefinition<u64, &[u8]> = TableDefinition::new("blocks");
const MARKS: TableDefinition<u64, Vec<u64>> = TableDefinition::new("marks");
const POSITIONS: TableDefinition<&str, u64> = TableDefinition::new("positions");

/// What redb adds to a block on its page.
const PAGE_OVERHEAD: usize = 64;
/// A block of this size just fills a page. Pages come in powers of two.
pub(crate) const BLOCK_BYTES: usize = (64 << 10) - PAGE_OVERHEAD;

/// The room that a block of this length takes.
pub(crate) fn footprint(length: usize) -> u64 {
    (length + PAGE_OVERHEAD).next_power_of_two() as u64
}

/// Each names the folder.
#[derive(Debug, thiserror::Error, miette::Diagnostic)]
pub(crate) enum StoreError {
    #[error("another relay is using {0}")]
    #[diagnostic(help("give each relay a --state folder of its own"))]
    Locked(String),
    #[error("the store in {0} has format {1}, and this version reads format {FORMAT}")]
    #[diagnostic(help("run the version that wrote it, or choose another --state folder"))]
    Format(String, u64),
    #[error("cannot use the store in {0}: {1}")]
    #[diagnostic(help("check the folder's permissions and free space, or choose another --state"))]
    Unusable(String, String),
}

/// One transaction.
#[derive(Default)]
pub(crate) struct Changes<'c> {
    pub added: Vec<(u64, &'c [u8])>,
    pub marked: Vec<(u64, Vec<u64>)>,
    pub removed: Vec<u64>,
    /// These take the place of all the stored ones.
    pub positions: Option<Vec<(String, u64)>>,
}

impl Changes<'_> {
    pub(crate) fn is_empty(&self) -> bool {
        let has_no_blocks = self.added.is_empty() && self.removed.is_empty();
        has_no_blocks && self.marked.is_empty() && self.positions.is_none()
    }
}

pub(crate) struct QueueStore {
    folder: PathBuf,
    cache_bytes: usize,
    /// Absent from a failure until it has been opened again.
    database: RwLock<Option<Database>>,
    /// redb's own lock would lapse while the database is closed.
    _lock: File,
}

impl QueueStore {
    pub(crate) fn open(folder: &Path, cache_bytes: usize) -> Result<Self, StoreError> {
        let mut builder = DirBuilder::new();
        // The store holds prompts as they came, before any privacy flag.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        let lock = builder.recursive(true).create(folder);
        let lock = lock.and_then(|()| File::create(folder.join(LOCK_FILE)));
        let lock = lock.map_err(|cause| unusable(folder, cause))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::WouldBlock => StoreError::Locked(name(folder)),
            TryLockError::Error(cause) => unusable(folder, cause),
        })?;
        if !folder.join(DATABASE_FILE).exists() {
            create(folder).map_err(|cause| unusable(folder, cause))?;
        }
        let database = RwLock::default();
        let store = QueueStore { folder: folder.to_owned(), cache_bytes, database, _lock: lock };
        let format = store.with_database(|database| {
            let about = database.begin_read()?.open_table(ABOUT)?;
            Ok(about.get(FORMAT_KEY)?.map_or(0, |format| format.value()))
        })?;
        if format == FORMAT { Ok(store) } else { Err(StoreError::Format(name(folder), format)) }
    }

    pub(crate) fn positions(&self) -> Result<Vec<(String, u64)>, StoreError> {
        self.with_database(|database| {
            let table = database.begin_read()?.open_table(POSITIONS)?;
            let rows = table.iter()?.map(|row| {
                row.map(|(endpoint, position)| (endpoint.value().to_owned(), position.value()))
            });
            Ok(rows.collect::<Result<_, _>>()?)
        })
    }

    /// Visits every block in order, with its marks. `visit` gives nothing if the block is corrupt.
    pub(crate) fn scan(
        &self,
        mut visit: impl FnMut(u64, &[u8], Vec<u64>) -> Option<()>,
    ) -> Result<(), StoreError> {
        self.with_database(|database| {
            let transaction = database.begin_read()?;
            let (blocks, marks) = (transaction.open_table(BLOCKS)?, transaction.open_table(MARKS)?);
            for row in blocks.iter()? {
                let (number, bytes) = row?;
                let number = number.value();
                let marks = marks.get(number)?.map(|marks| marks.value()).unwrap_or_default();
                visit(number, bytes.value(), marks).ok_or_else(|| corrupt(number))?;
            }
            Ok(())
        })
    }

    /// Visits these blocks, as [`QueueStore::scan`] does.
    pub(crate) fn read(
        &self,
        numbers: impl Iterator<Item = u64>,
        mut visit: impl FnMut(&[u8]) -> Option<()>,
    ) -> Result<(), StoreError> {
        self.with_database(|database| {
            let blocks = database.begin_read()?.open_table(BLOCKS)?;
            for number in numbers {
                let block = blocks.get(number)?;
                block.and_then(|block| visit(block.value())).ok_or_else(|| corrupt(number))?;
            }
            Ok(())
        })
    }

    /// Returns once the changes are on the disk.
    pub(crate) fn commit(&self, changes: &Changes<'_>) -> Result<(), StoreError> {
        self.with_database(|database| {
            let transaction = database.begin_write()?;
            let mut blocks = transaction.open_table(BLOCKS)?;
            let mut marks = transaction.open_table(MARKS)?;
            for &number in &changes.removed {
                blocks.remove(number)?;
                marks.remove(number)?;
            }
            for &(number, bytes) in &changes.added {
                blocks.insert(number, bytes)?;
            }
            for (number, list) in &changes.marked {
                marks.insert(number, list)?;
            }
            drop((blocks, marks));
            if let Some(positions) = &changes.positions {
                let mut table = transaction.open_table(POSITIONS)?;
                table.retain(|_, _| false)?;
                for (endpoint, position) in positions {
                    table.insert(endpoint.as_str(), position)?;
                }
            }
            Ok(transaction.commit()?)
        })
    }

    /// A store that was closed needs no repair when it is next opened.
    pub(crate) fn close(&self) {
        *self.database.write().unwrap_or_else(PoisonError::into_inner) = None;
    }

    /// After one I/O error redb refuses all work, until it is opened again.
    fn with_database<T>(
        &self,
        work: impl FnOnce(&Database) -> Result<T, redb::Error>,
    ) -> Result<T, StoreError> {
        let result = loop {
            if let Some(database) = &*self.database.read().unwrap_or_else(PoisonError::into_inner) {
                break work(database);
            }
            let mut database = self.database.write().unwrap_or_else(PoisonError::into_inner);
            if database.is_none() {
                let path = self.folder.join(DATABASE_FILE);
                let opened = Database::builder().set_cache_size(self.cache_bytes).open(path);
                *database = Some(opened.map_err(|cause| unusable(&self.folder, cause))?);
            }
        };
        result.inspect_err(|_| self.close()).map_err(|cause| unusable(&self.folder, cause))
    }
}

/// The file gets its name only once it is whole, so a kill meanwhile leaves no broken store.
fn create(folder: &Path) -> Result<(), redb::Error> {
    let draft = folder.join(DATABASE_FILE).with_extension("new");
    let mut options = File::options();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create(true).truncate(true).open(&draft)?;
    let database = Database::create(&draft)?;
    let transaction = database.begin_write()?;
    transaction.open_table(ABOUT)?.insert(FORMAT_KEY, FORMAT)?;
    transaction.open_table(BLOCKS)?;
    transaction.open_table(MARKS)?;
    transaction.open_table(POSITIONS)?;
    transaction.commit()?;
    database.close()?;
    std::fs::rename(draft, folder.join(DATABASE_FILE))?;
    Ok(sync_folder(folder)?)
}

/// Makes a new file's name outlast a power cut. Windows has no such call, and needs none.
pub(crate) fn sync_folder(folder: &Path) -> std::io::Result<()> {
    if cfg!(unix) { File::open(folder)?.sync_all() } else { Ok(()) }
}

fn corrupt(number: u64) -> StorageError {
    StorageError::Corrupted(format!("block {number} cannot be read"))
}

fn name(folder: &Path) -> String {
    printable(&folder.to_string_lossy()).into_owned()
}

fn unusable(folder: &Path, cause: impl ToString) -> StoreError {
    StoreError::Unusable(name(folder), cause.to_string())
}
