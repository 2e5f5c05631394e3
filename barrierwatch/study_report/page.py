"""A study as one HTML file that needs no script, font or network."""

from html import escape
from importlib.resources import files

from barrierwatch.study_report.blocks import Block, Table, shown
from barrierwatch.study_report.figures import draw
from barrierwatch.study_report.outline import outline
from barrierwatch.version import __version__
from schemas.study_results import StudyResult


def study_page(result: StudyResult) -> str:
    """The report of a study, with its trees and plots."""
    chapters = list(outline(result))
    links = "".join(f'<a href="#part-{n}">{escape(chapter.title)}</a>' for n, chapter in enumerate(chapters))
    parts = [
        '<!doctype html><html lang="en"><head><meta charset="utf-8">',
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(result.name)}</title>",
        f"<style>{files(__package__).joinpath('page.css').read_text(encoding='utf-8')}</style></head><body>",
        f"<header><h1>{escape(result.name)}</h1>",
        *(f'<p class="quiet">{escape(text)}</p>' for text in (result.reference, result.note) if text),
        *(f'<p class="failed"><b>Check failed.</b> {escape(text)}</p>' for text in result.failed_checks),
        *(f'<p class="warning"><b>Warning.</b> {escape(text)}</p>' for text in result.warnings),
        f"<nav>{links}</nav></header><main>",
    ]
    for n, chapter in enumerate(chapters):
        parts += [
            f'<section id="part-{n}"><h2>{escape(chapter.title)}</h2>',
            *map(_block, chapter.blocks),
            "</section>",
        ]
    parts.append(f'</main><footer class="quiet">Barrierwatch {__version__}. Advisory: not a safety system.</footer>')
    return "\n".join([*parts, "</body></html>\n"])


def _block(block: Block) -> str:
    if isinstance(block, str):
        return f'<p class="finding">{escape(block)}</p>'
    if isinstance(block, Table) and not block.rows:
        return ""
    content = _table(block) if isinstance(block, Table) else draw(block)
    return f'<figure><figcaption>{escape(block.title)}</figcaption><div tabindex="0">{content}</div></figure>'


def _table(table: Table) -> str:
    styles = [
        "" if any(isinstance(cell, str) for cell in column) else ' class="number"'
        for column in zip(*table.rows, strict=True)
    ]
    header = "".join(f"<th{style}>{escape(title)}</th>" for title, style in zip(table.header, styles, strict=True))
    rows = (
        "".join(f"<td{style}>{escape(shown(cell))}</td>" for cell, style in zip(row, styles, strict=True))
        for row in table.rows
    )
    return f"<table><thead><tr>{header}</tr></thead><tbody>{''.join(f'<tr>{row}</tr>' for row in rows)}</tbody></table>"
