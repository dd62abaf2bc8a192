"""Laying out a document on A4."""

import io
from collections.abc import Iterator
from typing import Any
from xml.sax.saxutils import escape

from reportlab.lib import colors
from reportlab.lib.enums import TA_RIGHT
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.lib.units import mm
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import CondPageBreak, Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

from corpactions.outputs.document import Document, Grid
from corpactions.outputs.fonts import typeface

MARGIN, FRAME_PADDING, CELL_PADDING, CELL_SIZE = 18 * mm, 6, 4, 8
WIDTH = A4[0] - 2 * MARGIN - 2 * FRAME_PADDING
INK, QUIET, RULE = colors.HexColor("#264b5d"), colors.HexColor("#555555"), colors.HexColor("#d5d5d5")
ROWS_PER_TABLE = 1000  # splitting one table over pages takes quadratic time


def format_pdf(document: Document) -> bytes:
    out, layout = io.BytesIO(), _Layout(document)
    pages = SimpleDocTemplate(
        out,
        pagesize=A4,
        leftMargin=MARGIN,
        rightMargin=MARGIN,
        topMargin=MARGIN,
        bottomMargin=MARGIN + 4 * mm,
        title=f"{document.reference}, {document.title}",
        author=document.sender,
        subject="",
        creator="corpactions",
        lang=document.language,
    )
    pages.build(list(layout.story()), onFirstPage=layout.footer, onLaterPages=layout.footer)
    return out.getvalue()


class _Layout:
    def __init__(self, document: Document) -> None:
        self.document, self.face = document, typeface()
        self.body = ParagraphStyle("body", fontName=self.face.regular, fontSize=9, leading=13, spaceAfter=5)
        self.cell = ParagraphStyle("cell", fontName=self.face.regular, fontSize=CELL_SIZE, leading=11)
        self.head = ParagraphStyle("head", self.cell, fontName=self.face.bold, fontSize=7)
        self.figure_head = ParagraphStyle("figure head", self.head, alignment=TA_RIGHT)

    def paragraph(self, text: str, style: ParagraphStyle) -> Paragraph:
        """Paragraphs read markup, so this is the only place that makes one."""
        return Paragraph(escape(self.face.printable(text)), style)

    def story(self) -> Iterator[Flowable]:
        document = self.document
        heading = ParagraphStyle("h", self.body, fontName=self.face.bold, fontSize=11, textColor=INK, spaceBefore=12)
        title = ParagraphStyle("title", heading, fontSize=15, leading=19, spaceBefore=0, spaceAfter=8)
        if document.sender:
            yield self.paragraph(document.sender, ParagraphStyle("sender", heading, spaceBefore=0, spaceAfter=0))
        if document.addressee:
            yield Spacer(0, 8 * mm)
            line = ParagraphStyle("address", self.body, spaceAfter=0)
            yield from (self.paragraph(text, line) for text in document.addressee)
            yield Spacer(0, 10 * mm)
        yield self.paragraph(document.reference, ParagraphStyle("reference", self.body, textColor=QUIET))
        yield self.paragraph(document.title, title)
        yield self.paragraph(document.lead, self.body)
        for section in document.sections:
            yield CondPageBreak(30 * mm)  # no heading alone at the foot of a page
            yield self.paragraph(section.heading, heading)
            yield from (self.paragraph(text, self.body) for text in section.paragraphs)
            if section.grid:
                yield from self.tables(section.grid)

    def tables(self, grid: Grid) -> Iterator[Table]:
        rows = [[self.face.printable(text) for text in row] for row in grid.rows]
        widths = self.widths(grid, rows)
        head = [self.paragraph(text, self.figure_head if right else self.head) for text, right in grid.heading_cells]
        style: list[Any] = [
            ("FONT", (0, 0), (-1, -1), self.face.regular, CELL_SIZE, 11),
            ("VALIGN", (0, 0), (-1, -1), "TOP"),
            ("LINEBELOW", (0, 0), (-1, -1), 0.4, RULE),
            *((side, (0, 0), (-1, -1), CELL_PADDING) for side in ("LEFTPADDING", "RIGHTPADDING")),
            *([("ALIGN", (grid.first_figure, 0), (-1, -1), "RIGHT")] if grid.first_figure else []),
            *([("LINEBELOW", (0, 0), (-1, 0), 0.8, INK)] if head else []),
        ]
        for start in range(0, len(rows), ROWS_PER_TABLE):
            body: list[list[Any]] = [
                # Only a paragraph wraps, and plain text is much quicker.
                [
                    text if self.room(text) <= width else self.paragraph(text, self.cell)
                    for text, width in zip(row, widths, strict=True)
                ]
                for row in rows[start : start + ROWS_PER_TABLE]
            ]
            yield Table([head, *body] if head else body, widths, style=style, repeatRows=int(bool(head)))

    def room(self, text: str) -> float:
        return stringWidth(text, self.face.regular, CELL_SIZE) + 2 * CELL_PADDING

    def widths(self, grid: Grid, rows: list[list[str]]) -> list[float]:
        """Each column gets what it needs. The widest gives up what is too much, or they share what is left."""
        if not grid.headings and grid.first_figure is None:
            return [WIDTH * 0.35, WIDTH * 0.65]
        needs = [max(map(self.room, column)) + 1 for column in zip(*rows, strict=True)]
        for index, heading in enumerate(grid.headings):
            needs[index] = max(needs[index], *(self.room(word) + 4 for word in heading.split()))
        spare = WIDTH - sum(needs)
        if spare < 0:
            needs[needs.index(max(needs))] += spare
            return needs
        return [need + spare * need / sum(needs) for need in needs]

    def footer(self, canvas: Any, pages: Any) -> None:
        document, left = self.document, MARGIN + FRAME_PADDING
        canvas.setFont(self.face.regular, 6.5)
        canvas.setFillColor(QUIET)
        canvas.drawString(left, MARGIN - 4 * mm, document.footer)
        canvas.drawString(left, MARGIN, document.reference)
        canvas.drawRightString(left + WIDTH, MARGIN, f"{document.page_word} {pages.page}")
