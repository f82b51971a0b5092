//! Output files, written whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use flate2::{Compression, write::GzEncoder};
use mufix::{Error, Result};

/// The half-written file that a signal should remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Whether the extension of `path` is `wanted`, in any case and under any `.gz`.
pub(super) fn has_extension(path: &Path, wanted: &str) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    Path::new(name.strip_suffix(".gz").unwrap_or(&name)).extension().is_some_and(|it| it == wanted)
}

/// Refuses a name under which a property, a certificate or a document would not read back.
pub(super) fn check_name_for_text(path: &Path) -> Result<()> {
    let complaint = match ["hml", "aut", "alts", "fsm", "ccs", "tck", "dot"]
        .iter()
        .position(|it| has_extension(path, it))
    {
        Some(0) => "mufix writes properties as .mcf, not as .hml",
        Some(_) => "this is the name of a model, and what goes there is not one",
        None => return Ok(()),
    };
    Err(Error::input(format!("{}: {complaint}", path.display())))
}

/// Whether both name one file, which need not exist yet.
pub(super) fn is_same(first: &Path, second: &Path) -> bool {
    let place = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    !is_standard(first) && !is_stream(first) && place(first) == place(second)
}

/// A device, a pipe or an open file such as `/dev/stdout`, none of which can be replaced.
fn is_stream(path: &Path) -> bool {
    ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"].iter().any(|it| path.starts_with(it))
        || fs::metadata(path).is_ok_and(|it| !it.is_file())
}

/// Writes beside `path` and renames, so that a failure leaves what was there.
pub(super) fn replace(
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let failed = |cause: std::io::Error| Error::io(path.display(), &cause);
    if is_stream(path) {
        return fill(&File::options().append(true).open(path).map_err(failed)?, path, content);
    }
    let existing = fs::metadata(path).ok();
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = target.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."));
    remove_unfinished_on_signal();
    let draft = {
        let mut unfinished = unfinished();
        let create = |path: &Path| File::create_new(path);
        let draft =
            tempfile::Builder::new().prefix(".mufix-").make_in(folder, create).map_err(failed)?;
        *unfinished = Some(draft.path().to_owned());
        draft
    };
    if let Some(existing) = existing {
        draft.as_file().set_permissions(existing.permissions()).map_err(failed)?;
    }
    fill(draft.as_file(), path, content)?;
    draft.persist(target).map(drop).map_err(|error| failed(error.error))
}

fn fill(
    file: &File,
    path: &Path,
    content: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, file);
    let finished = if path.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz")) {
        let mut packed = BufWriter::new(GzEncoder::new(&mut out, Compression::fast()));
        content(&mut packed)?;
        packed.flush().and_then(|()| packed.get_mut().try_finish())
    } else {
        Ok(content(&mut out)?)
    };
    finished.and_then(|()| out.flush()).map_err(|cause| Error::io(path.display(), &cause))
}

fn remove_unfinished_on_signal() {
    const INTERRUPTED: i32 = 130;
    static INSTALLED: Once = Once::new();
    INSTALLED.call_once(|| {
        // Without the handler a signal leaves a stray draft, and the output is still untouched.
        _ = ctrlc::set_handler(|| {
            let unfinished = unfinished();
            if let Some(draft) = &*unfinished {
                _ = fs::remove_file(draft);
            }
            std::process::exit(INTERRUPTED);
        });
    });
}
