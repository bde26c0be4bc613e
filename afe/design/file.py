"""The design file: TOML in and out."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table as TomlTable

from afe.design.changes import DEFAULTS
from afe.design.design import Design
from afe.design.drawer import with_drawers
from afe.errors import InputError, at, unknown
from afe.files import decode, read_bytes

FORMAT = 1
MAX_BYTES = 20_000_000
MAX_DEPTH = 20
_TOO_DEEP = f"tables and lists are nested too deeply; the limit is {MAX_DEPTH} levels."
_TOO_LONG = "a number has hundreds of digits. Write it like 4.7e3."
_ORDER = ("name", "citation", "note", "supply", "input", "body", "defaults", "stage")


def read_design(path: Path) -> Design:
    data = read_bytes(path, MAX_BYTES)
    with at(str(path)):
        return loads(decode(data), path.parent)


def loads(text: str, folder: Path = Path()) -> Design:
    """A design from the text of its file. Files that it names are looked for in `folder`."""
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"not valid TOML: {error}.{_toml_hint(text, str(error))}") from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError(_TOO_LONG) from None
    for word, value in data.items():
        with at(word):
            _check_bounds(value)
    version = data.pop("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        newer = isinstance(version, int) and version > FORMAT
        advice = "Upgrade afe to open it." if newer else f"Write format = {FORMAT}."
        raise InputError(f"format: this afe reads format {FORMAT}, not {version!r}. {advice}")
    design = Design.from_dict(with_drawers(_with_defaults_lifted(data), folder))
    if not any(bench.file for bench in design.bench):
        return design
    located = [
        replace(b, file=str(folder / b.file.replace("\\", "/"))) if b.file else b for b in design.bench
    ]
    return replace(design, bench=located)


def _check_bounds(value: object, depth: int = 1) -> None:
    """TOML allows what Python cannot even print in a message."""
    if depth > MAX_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, int) and value.bit_length() > 1000:
        raise InputError(_TOO_LONG)
    if isinstance(value, dict | list):
        for member in value.values() if isinstance(value, dict) else value:
            _check_bounds(member, depth + 1)


def _with_defaults_lifted(data: dict[str, Any]) -> dict[str, Any]:
    known = [*(word for word in Design.schema() if word not in DEFAULTS), "defaults", "format"]
    for word in data:
        if word in DEFAULTS:
            raise InputError(f"{word} belongs under [defaults].")
        if word not in known:
            raise unknown("key", word, known)
    for word in ("stage", "regulator", "waive", "processing", "bench", "measured"):
        if isinstance(data.get(word), dict):
            raise InputError(f"[{word}] needs double brackets: write [[{word}]].")
    defaults = data.pop("defaults", {})
    with at("defaults"):
        if not isinstance(defaults, dict):
            raise InputError("is a table: start it with [defaults].")
        for word in defaults:
            if word not in DEFAULTS:
                raise unknown("key", word, DEFAULTS)
    return data | defaults


def _toml_hint(text: str, error: str) -> str:
    """The line at fault, and the usual cause."""
    number = error.partition("at line ")[2].partition(",")[0]
    line = text.split("\n")[int(number) - 1].strip(" \t")[:100] if number.isdecimal() else ""
    if not line:
        return ""
    if any(quote in line for quote in "“”„‘’"):
        cause = ' Use plain quotes ("), not typographic ones.'
    elif any(letter.isspace() and not letter.isascii() for letter in line):
        cause = " It holds a no-break space, as pasted from a web page: type a plain one."
    elif line.startswith("```"):
        cause = " Delete the lines of backticks that were pasted with it."
    elif "\\" in line:
        cause = " Write a path with forward slashes, or in 'single quotes'."
    elif "=" in line and '"' not in line:
        cause = ' A value with letters or a decimal comma needs quotes, as in R = "4k7".'
    else:
        cause = ""
    return f" The line is {line!r}.{cause}"


def to_document(design: Design) -> tomlkit.TOMLDocument:
    """The design's file as a document, to which comments can still be added."""
    data = design.to_dict()
    if defaults := {word: data.pop(word) for word in DEFAULTS if word in data}:
        data["defaults"] = defaults
    document = tomlkit.document()
    document["format"] = FORMAT
    for word, value in ({word: data[word] for word in _ORDER if word in data} | data).items():
        if word == "parts":
            document[word] = parts_table(value)
        elif isinstance(value, list):
            document[word] = entries = tomlkit.aot()
            for entry in value:
                entries.append(_table(entry))
            entries[0].trivia.indent = "\n"
        else:
            document[word] = _table(value) if isinstance(value, dict) else _item(value)
    return document


def dumps(design: Design) -> str:
    """The text of the design's file, with values as they were given; see `Design.filled`."""
    return tomlkit.dumps(to_document(design))


def parts_table(parts: Mapping[str, Mapping[str, Any]]) -> TomlTable:
    table = tomlkit.table(is_super_table=True)
    for name, figures in parts.items():
        table[name] = _table(figures)
    return table


def _table(data: Mapping[str, Any]) -> TomlTable:
    table = tomlkit.table()
    for word, value in data.items():
        table[word] = _item(value)
    return table


def _item(value: Any) -> Any:
    if isinstance(value, dict):
        inline = tomlkit.inline_table()
        inline.update({word: _item(member) for word, member in value.items()})
        return inline
    if isinstance(value, list):
        if all(type(member) in (int, float) for member in value):  # one parse, not an append for each point
            return tomlkit.array(repr(value))
        array = tomlkit.array()
        array.extend(map(_item, value))
        return array.multiline(len(value) > 1 and isinstance(value[0], dict))
    if isinstance(value, str):
        return _string(value)
    return value


def _string(text: str) -> Any:
    """tomlkit writes an escape character as TOML 1.1's `\\e`, which TOML 1.0 readers refuse."""
    escaped = "".join(
        c
        if c == "\n" or (c.isprintable() and c not in '"\\')
        else f"\\{c}"
        if c in '"\\'
        else f"\\U{ord(c):08X}"
        for c in text.encode(errors="replace").decode()
    )
    return tomlkit.value(f'"""\n{escaped}"""' if "\n" in text else f'"{escaped}"')
