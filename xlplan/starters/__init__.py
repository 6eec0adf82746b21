"""New workbooks: blank templates and worked examples. `python -m xlplan.starters` regenerates the copies."""

from __future__ import annotations

from pathlib import Path

from ..errors import XlplanError
from .catalogue import EXAMPLES, TEMPLATES


def starter(template: str | None = None, example: str | None = None) -> bytes:
    """The workbook's file. With neither name, the first template."""
    from .examples import MAKERS
    from .writer import example_book, template_book

    if example not in (None, *EXAMPLES) or template not in (None, *TEMPLATES):
        raise XlplanError(f'There is no template or example called "{example or template}".')
    if example:
        return example_book(EXAMPLES[example], MAKERS[example]())
    return template_book(TEMPLATES[template or next(iter(TEMPLATES))])


def create(path: Path, template: str | None = None, example: str | None = None) -> Path:
    from ..books.save import write_atomically

    if not path.suffix and not path.is_dir():
        path = path.with_name(f"{path.name}.xlsx")
    if path.suffix.lower() != ".xlsx":
        raise XlplanError(f"A new workbook is an .xlsx file. Name one, such as {path.stem or 'case'}.xlsx.")
    if path.exists():
        raise XlplanError(f"{path} already exists. Choose another name, or delete it first.")
    write_atomically(path, starter(template, example))
    return path
