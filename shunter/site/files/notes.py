"""The cells of a plan's file that are not part of its table: its version, and the news that it carries.

Sorting and new columns may have moved them anywhere, so each says what it is, and the news is numbered.
"""

import re
from dataclasses import replace

from shunter.site.files.schemas import PLAN
from shunter.site.instance import News
from shunter.tables import InputLog
from shunter.tables.header import find_header
from shunter.tables.sheet import Sheet

VERSION = 2
"""Version 1 carried no news."""
_NOTE = re.compile(r"# (?:(?:station )?plan version (\S+)|news (\d{1,9}): (\w+) (.+))", re.DOTALL)


def news_notes(news: News) -> list[str]:
    return [f"# news {number}: {kind} {text}" for number, (kind, text) in enumerate(news, 1)]


def take_notes(sheet: Sheet, log: InputLog) -> tuple[Sheet, News]:
    """The sheet without them. They stand in rows of their own, or beside the challenge's header."""
    rows, labels, news = list(sheet.rows), list(sheet.labels), []
    marked = [index for index, row in enumerate(rows) if "#" in "".join(row)]
    header = find_header(sheet, PLAN) if marked else None
    for index in reversed(marked):
        notes = {cell: note for cell in rows[index] if (note := _NOTE.fullmatch(cell.strip()))}
        for version, number, kind, text in (note.groups() for note in notes.values()):
            if not version:
                news.append((int(number), kind, text))
            elif version not in map(str, range(1, VERSION + 1)):
                log.refuse(
                    sheet.place(labels[index]),
                    f"this shunter reads plans up to version {VERSION}; use a newer one",
                )
        if index == header:
            rows[index] = [cell for cell in rows[index] if cell not in notes]
        elif notes:
            del rows[index], labels[index]
    log.raise_refusals()
    return replace(sheet, rows=rows, labels=labels), tuple((kind, text) for _, kind, text in sorted(news))
