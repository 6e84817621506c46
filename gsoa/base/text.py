"""Text files as people and their editors save them."""

import codecs
import re
import tomllib
from pathlib import Path
from typing import Any

from gsoa.base.errors import InputError

MAX_TOML_BYTES = 5_000_000
MAX_TOML_DEPTH = 20

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
TYPING_HINTS = (
    (r"[“”‘’„]", 'It holds curly quotes; use straight ones (").'),
    (r"[−–—]\s*\d", "It holds a typographic dash; use a plain minus (-)."),
    (r'"[^"]*\\', "In a path, use / or put the text in single quotes."),
    (r"=\s*-?\d+,\d+\s*(#|$)", "Write decimals with a point."),
    (r"=\s*(True|False|TRUE|FALSE|yes|no|on|off)\b", "Write true or false."),
    (r"=\s*-?\.\d|=\s*-?\d+\.(\s|$)", "A number needs a digit on both sides of its point."),
    (r"=\s*\d+[/.]\d+[/.]\d+|=\s*\d{4}-\d-|=\s*\d{4}-\d+-\d\b", "Write dates as 2000-01-31."),
    (r"=\s*[^\s\"'\[{#]", 'Text needs quotes, as in resolution = "4x5".'),
    (r"^\s*[\w.]+\s*:", "Write key = value."),
    (r"^\s*(;|//)", "Comments start with #."),
)


def read_text(path: Path, max_bytes: int) -> str:
    """Read a file with plain line ends, decoded as its first bytes show.

    Bytes that do not decode become U+FFFD, for the caller to refuse wherever they would matter.
    """
    raw = _read_bytes(path, max_bytes)
    return _plain_text(path, raw.decode(_marked_encoding(raw), errors="replace"))


def read_text_of_any_encoding(path: Path, max_bytes: int) -> tuple[str, bool]:
    """Read a file that may be in an old code page. Returns its text, and whether it is Unicode.

    A file does not say which code page it is in, so Windows-1252 stands for them all.
    """
    raw = _read_bytes(path, max_bytes)
    encoding = _marked_encoding(raw)
    try:
        return _plain_text(path, raw.decode(encoding)), True
    except UnicodeDecodeError:
        fallback = "cp1252" if encoding == "utf-8" else encoding
        return _plain_text(path, raw.decode(fallback, errors="replace")), False


def _read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. Check the path.") from None
    if len(raw) > max_bytes:
        raise InputError(
            f"{path} is larger than the limit of {max_bytes // 10**6} MB for such a file. "
            "Check that it is the right file, or split it."
        )
    return raw


def _plain_text(path: Path, text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save it as plain text in UTF-8.")
    return re.sub(r"\r+\n|\r", "\n", text) if "\r" in text else text


def _marked_encoding(raw: bytes) -> str:
    """Tell the encoding by a byte-order mark, or by the zero bytes of UTF-16 without one."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    head = raw[:200]
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[0::2], "utf-16-be")):
        if zeros and zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return "utf-8"


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, MAX_TOML_BYTES)
    try:
        document = _parse(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.{_hint(text, str(error))}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path} holds values far too deep or long. Check the file.") from None
    _check_values(document, path, ())
    return document


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text pasted from a page has no-break and zero-width spaces around keys and values.
        def plain(match: re.Match[str]) -> str:
            return match[0] if len(match[0]) > 1 else " "

        return tomllib.loads(re.sub("\"[^\"\n]*\"|'[^'\n]*'|[\xa0\u202f\u200b\ufeff]", plain, text))


def _hint(text: str, message: str) -> str:
    """Quote the line that TOML's parser refused, and say what was probably mistyped."""
    position = re.search(r"line (\d+)", message)
    line = text.rstrip().split("\n")[-1] if not position else text.split("\n")[int(position[1]) - 1]
    hints = [hint for pattern, hint in TYPING_HINTS if re.search(pattern, line)]
    if "overwrite" in message or "twice" in message:
        hints = ["A key or table may stand only once."]
    return f" The line reads: {line.strip()[:120]!r}. {hints[0] if hints else 'Correct it.'}"


def _check_values(value: Any, path: Path, keys: tuple[str, ...]) -> None:
    if len(keys) > MAX_TOML_DEPTH:
        raise InputError(f"{path} is nested more than {MAX_TOML_DEPTH} deep. Check the file.")
    if isinstance(value, dict):
        for key, item in value.items():
            _check_values(key, path, (*keys, key))
            _check_values(item, path, (*keys, key))
    elif isinstance(value, list):
        for number, item in enumerate(value):
            _check_values(item, path, (*keys, str(number)))
    elif isinstance(value, str) and "\ufffd" in value:
        raise InputError(
            f"{path}: {'.'.join(keys)} holds a character in an unknown encoding ({value!r}). "
            "Save the file as UTF-8."
        )
