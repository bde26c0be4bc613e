"""Writing into a report's folder without losing anything of the user's."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from pathlib import Path

from afe.errors import InputError
from afe.files import read_bytes, write_files

RESULTS = "results.json"  # lists the other files' fingerprints, by which the next report knows its own
_MAX_BYTES = 1_000_000_000


def fingerprint(text: str | bytes) -> str:
    """SHA-256, whatever line ends version control has given the file since."""
    data = text.encode(errors="replace") if isinstance(text, str) else text
    return hashlib.sha256(data.replace(b"\r\n", b"\n")).hexdigest()


def require_apart(folder: Path, names: Iterable[str], inputs: Iterable[Path]) -> None:
    """Refuse a folder in which one of `names` is a file that the report was made from."""
    targets = [folder / name for name in names]
    for given in inputs:
        if any(_same_file(target, given) for target in targets):
            raise InputError(
                f"{given}: the report is made from this file, and would overwrite it. "
                "Choose another folder with -o, or give the file another name."
            )


def _same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):
        return False


def write_folder(
    folder: Path, files: Mapping[str, str | bytes], overwrite: bool, index: str = RESULTS
) -> None:
    """Write all of `files` or none. Unless told to `overwrite`, replace only what `index` lists."""
    if not overwrite and (foreign := _foreign(folder, files, index)):
        them = "them" if foreign[1:] else "it"
        raise InputError(
            f"{folder}: {', '.join(foreign)} would be lost: no report wrote {them}, or you have changed "
            f"{them} since. Choose another folder with -o, move {them} away, or add --force "
            "(overwrite=True in Python)."
        )
    write_files({folder / name: text for name, text in files.items()})


def fingerprints(folder: Path, index: str) -> dict[str, str]:
    """Those of the files that were last written with `index`; none if it is not there, or is not ours."""
    try:
        return dict(json.loads(read_bytes(folder / index, _MAX_BYTES))["files"])
    except (KeyError, TypeError, ValueError, RecursionError):
        return {}


def _foreign(folder: Path, files: Mapping[str, str | bytes], index: str) -> list[str]:
    try:
        present = {name: read_bytes(folder / name, _MAX_BYTES) for name in files if (folder / name).is_file()}
    except OSError as error:
        raise InputError(f"{folder}: cannot be opened ({error.strerror}). Choose another place.") from None
    known = fingerprints(folder, index)
    if known.keys() & files.keys():
        present.pop(index, None)
    return [
        name
        for name, data in present.items()
        if fingerprint(data) not in (known.get(name), fingerprint(files[name]))
    ]
