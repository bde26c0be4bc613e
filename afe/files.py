"""Reading text as people save it, and writing files whole or not at all."""

# os.path answers False for a name that is too long or forbidden, where pathlib raises.
# ruff: noqa: PTH110, PTH112, PTH113

import codecs
import os
import re
from collections.abc import Mapping
from pathlib import Path

from afe.errors import InputError, suggestion

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Greek, Japanese, Chinese and Korean Windows have Ω and μ, and are known by a value that uses them.
_WITH_GREEK = ("cp1253", "cp932", "gbk", "cp949", "cp950")
_GREEK_UNIT = re.compile(r"[\d(] ?([kKM]?Ω|μ[FVAHs])")


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, refused at once if it is over `limit` bytes."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size  # zero for a pipe
            data = b"" if size > limit else file.read(size or limit + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: no such file.{_near_file(path)}") from None
    except (OSError, ValueError) as error:
        if os.path.isdir(path):
            raise InputError(f"{path}: is a folder; name a file.") from None
        raise InputError(f"{path}: cannot be read ({getattr(error, 'strerror', error)}).") from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path}: over the limit of {limit / 1e6:g} MB for this kind of file.")
    return data


def _near_file(path: Path) -> str:
    try:
        names = [entry.name for entry in path.parent.iterdir() if entry.suffix == path.suffix]
    except OSError:
        return ""
    return suggestion(path.name, names)


def decode(data: bytes) -> str:
    """Text from UTF-8, UTF-16 or a Windows code page, with or without a mark, and with `\\n` line ends."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:1000]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        text = data.decode(encoding or _code_page(data[:100_000]), errors="replace")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(head: bytes) -> str:
    """The encoding of text that is not wholly UTF-8."""
    for page in ("utf-8", *_WITH_GREEK):
        if _GREEK_UNIT.search(head.decode(page, errors="replace")):
            return page
    # Whole words of high bytes are Cyrillic; Western text has only an accent here and there.
    return "cp1251" if re.search(rb"[\xe0-\xff]{5}", head) else "cp1252"


def require_writable(folder: Path) -> None:
    """Refuse, before any long work, a folder that plainly cannot be made or written."""
    nearest = next((place for place in (folder, *folder.parents) if os.path.exists(place)), folder)
    if os.path.isfile(nearest) or not os.access(nearest, os.W_OK):
        cause = f"{nearest} is a file" if os.path.isfile(nearest) else "no such drive, or no permission"
        raise InputError(f"{folder}: cannot be written ({cause}). Choose another place.")


def require_no_file(path: Path, overwrite: bool) -> None:
    if not overwrite and os.path.isfile(path):
        raise InputError(f"{path}: already exists. Choose another name, or pass overwrite=True.")


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file beside its place first, then rename, so that none is left half written."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in contents.items():
            if path.exists() and not path.is_file():
                raise InputError(f"{path}: is a {'folder' if path.is_dir() else 'device'}; name a file.")
            require_writable(path.parent)
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{path.name}.{os.getpid()}.part")
            drafts[path].write_bytes(
                content.encode(errors="replace") if isinstance(content, str) else content
            )
        try:
            for path, draft in drafts.items():
                draft.replace(path)
        except (KeyboardInterrupt, SystemExit):  # too late to go back: leave no mix of old and new
            for path, draft in drafts.items():
                if draft.exists():
                    draft.replace(path)
            raise
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}). Choose another place.") from None
    finally:
        for draft in drafts.values():
            if os.path.exists(draft):
                draft.unlink()
