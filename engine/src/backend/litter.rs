//! What systems, file managers and sync tools put in any folder, unasked.

/// In lower case, as are the prefixes.
const NAMES: &[&str] = &[
    // macOS
    ".apdisk",
    ".appledouble",
    ".documentrevisions-v100",
    ".ds_store",
    ".fseventsd",
    ".localized",
    ".metadata_never_index",
    ".spotlight-v100",
    ".temporaryitems",
    ".volumeicon.icns",
    "icon\r",
    // Windows
    "$recycle.bin",
    "desktop.ini",
    "ehthumbs.db",
    "system volume information",
    "thumbs.db",
    // Other systems, and file servers
    "#recycle",
    "#snapshot",
    ".directory",
    ".nomedia",
    ".snapshot",
    ".snapshots",
    ".zfs",
    "@eadir",
    "lost+found",
    // Placeholders, and rules for version control and backups
    ".gitattributes",
    ".gitignore",
    ".gitkeep",
    ".hgignore",
    ".keep",
    ".nobackup",
    ".placeholder",
    "cachedir.tag",
    // Sync tools
    ".megaignore",
    ".nextcloudsync.log",
    ".nosync",
    ".owncloudsync.log",
    ".stignore",
    ".stversions",
    ".sync",
];

const PREFIXES: &[&str] = &[
    "._",
    ".csync_journal",
    ".dropbox",
    ".fuse_hidden",
    ".nfs",
    ".smbdelete",
    ".stfolder",
    ".sync_",
    ".syncthing.",
    ".tmp.drive",
    ".trash",
    ".unison.",
    "~syncthing~",
];

/// What starts the part that a sync tool adds to the name of a copy.
const COPY_MARKS: &[&str] = &[".sync-conflict-", "_conflict-", " "];

pub(crate) fn is_litter(name: &str) -> bool {
    let is_known = |name: &str| {
        let name = name.to_ascii_lowercase();
        NAMES.contains(&&*name) || PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    };
    let is_worthless =
        |original: String| is_known(&original) || super::file::is_housekeeping(&original);
    is_known(name) || original_of_copy(name).is_some_and(is_worthless)
}

/// The name that a conflict copy stands beside: `a.txt` for `a (conflicted copy).txt`, `a 2.txt`
/// or `a.sync-conflict-20260301-120000-ABCDEFG.txt`.
pub(crate) fn original_of_copy(name: &str) -> Option<String> {
    let (stem, rest) = COPY_MARKS.iter().find_map(|mark| name.split_once(mark))?;
    let extension = rest.rfind('.').map_or("", |dot| &rest[dot..]);
    Some([stem, extension].concat())
}
