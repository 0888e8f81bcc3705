"""Matrices as people type or paste them. The text is only ever matched, never evaluated."""

import re
import unicodedata
from typing import Any

from .errors import InputError

LONGEST_TEXT = 20_000_000
_NUMBER = r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?"
_ENTRY = re.compile(rf"({_NUMBER})(?:/({_NUMBER}))?", re.ASCII)
_LOOKALIKES = str.maketrans(
    {"−": "-", "–": "-", "‐": "-", "‑": "-", "’": "'", "\ufeff": "", "\u200b": ""}
)


def parse_matrix(name: str, text: str) -> Any:
    """Read `[1 2; 3 4]`, `[[1, 2], [3, 4]]` or cells from a spreadsheet as nested lists.

    A single row gives a flat list, and a single number a float.
    """
    if len(text) > LONGEST_TEXT:
        raise InputError(f"{name} is longer than {LONGEST_TEXT:,} characters. Load it from a file.")
    if found := re.search(r"\d[\u00a0\u202f\u2009]\d{3}(?![\d.])|[²³¹⁰-⁹½¼¾]", text):
        raise InputError(
            f"{name} has {found[0]!r}, which is ambiguous. Write plain digits, as in 1234.5."
        )
    text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES).replace("…", "..."))
    text = "\n".join(text.splitlines())
    # A per cent sign that touches a digit is a unit, not a comment, and is refused below.
    text = re.sub(r"(?<!\d)[%#].*", "", text)
    text = re.sub(r"\.\.\. *\n", " ", text).strip(" \n")
    text = re.sub(r"^[A-Za-z]\w*\s*=\s*", "", text).rstrip("; \n")
    transpose = text.endswith(("]'", "].'", ").T"))
    text = re.sub(r"(\.?'|\.T)$", "", text) if transpose else text
    if call := re.fullmatch(r"(?:\w+\.)?(?:array|matrix)\((.*)\)", text, re.S):
        text = call[1]
    rows = [
        [_number(name, cell, i) for cell in cells] for i, cells in enumerate(_cells(name, text), 1)
    ]
    if not rows:
        raise InputError(f"{name} is empty. Type a matrix such as [1 2; 3 4].")
    for index, row in enumerate(rows, 1):
        if len(row) != len(rows[0]):
            raise InputError(
                f"{name} has {len(row)} entries in row {index}, but {len(rows[0])} in row 1. "
                "Make them equal."
            )
    if transpose:
        return [list(column) for column in zip(*rows, strict=True)]
    if len(rows) > 1:
        return rows
    return rows[0] if len(rows[0]) > 1 else rows[0][0]


def _cells(name: str, text: str) -> list[list[str]]:
    bracketed = text.strip().startswith("[") and text.strip().endswith("]")
    if bracketed:
        text = text.strip()[1:-1].strip()
    if bracketed and text.startswith("["):
        inner = r"\[([^\[\]]*)\]"
        if re.sub(inner, "", text).strip(",; \t\n"):
            raise InputError(f"{name} has unbalanced or too many brackets. Write [[1, 2], [3, 4]].")
        lines = [" ".join(row.split()) for row in re.findall(inner, text)]
    elif not bracketed and "\n" in text and re.search(r"\d; *[-+.\d]", text):
        # Several lines with semicolons between the numbers: a European spreadsheet's CSV.
        lines = text.replace(";", "\t").split("\n")
    else:
        lines = re.split(r"[;\n]", text)
    lines = [line.strip() if bracketed else line.rstrip() for line in lines if line.strip(", \t")]
    _refuse_decimal_commas(name, lines, bracketed)
    separator = r"\s*,\s*|\s+" if bracketed else r" *[,\t] *| +"
    indent = "\t" if all(line.startswith("\t") for line in lines) else ""
    return [re.split(separator, line.lstrip(" " + indent).rstrip(", ")) for line in lines]


def _refuse_decimal_commas(name: str, lines: list[str], bracketed: bool) -> None:
    words = [word for line in lines for word in line.split() if re.search(r"\d,\d", word)]
    mixed = any(re.search(r"\d,\d", line) and re.search(r"[\d.]\s+[-+.\d]", line) for line in lines)
    # Without brackets, lines of the form 1,5 may be one column or two.
    lone = not bracketed and all(
        re.fullmatch(r"[+-]?(\d+|\d{1,3}(\.\d{3})+),\d+([eE][+-]?\d+)?", w) for w in words
    )
    if words and (mixed or lone):
        raise InputError(
            f"{name} has {words[0][:30]!r}, whose comma may be a decimal mark or a separator. Write "
            "decimals with a point, and put a space after a comma that separates entries."
        )


def _number(name: str, cell: str, row: int) -> float:
    if not cell:
        raise InputError(f"{name} has an empty cell in row {row}. Fill it with 0.")
    found = _ENTRY.fullmatch(cell)
    if not found or float(found[2] or 1) == 0:
        raise InputError(
            f"{name} has {cell[:30]!r} in row {row}, which is not a number. Write entries like -1.5, "
            "2e-3 or 1/3, without headers or formulas."
        )
    return float(found[1]) / float(found[2] or 1)
