"""Keeping a result's texts within what Excel takes: one that is too long turns the whole result into #VALUE!."""

from __future__ import annotations

from ..protocol import ERROR_START

IN_ARRAY = 255
IN_CELL = 32_767


def _units(text: str) -> bytes:
    """Excel counts in UTF-16, where an emoji is two characters."""
    return text.encode("utf-16-le", "surrogatepass")


def shortened(message: str, most: int = IN_ARRAY) -> str:
    """The middle goes, because a message starts with the fault and ends with the remedy."""
    units, half = _units(message), (most - 1) // 2 * 2
    if len(units) <= 2 * most:
        return message
    return "…".join(part.decode("utf-16-le", "ignore") for part in (units[:half], units[-half:]))


def fitted(text: str, most: int) -> str:
    """A name is never cut, because it would pass for another."""
    if text.startswith(ERROR_START) or len(_units(text)) <= 2 * most:
        return shortened(text, most)
    return f'{ERROR_START}"{shortened(text, 60)}" has over {most:,} characters, too many for this result. Shorten it.'
