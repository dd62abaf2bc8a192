"""The kinds of file that hold tables. A new kind is a module with two functions, and a line in `CONTAINERS`."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from backoffice.tables.cells import Source
from backoffice.tables.containers import archives, excel_xml, foreign, ods, text, web_page, xls, xlsx
from backoffice.tables.containers.file import File

__all__ = ["CONTAINERS", "Container", "sources_in"]


class Container(NamedTuple):
    recognises: Callable[[File], bool]  # by its content, since exports are often named xls whatever they are
    sources: Callable[[File], list[Source]]


def sources_in(file: File) -> list[Source]:
    return next(container for container in CONTAINERS if container.recognises(file)).sources(file)


# The first that recognises a file reads it.
CONTAINERS = [
    Container(xlsx.recognises, xlsx.sources),
    Container(xls.recognises, xls.sources),
    Container(ods.recognises, ods.sources),
    Container(excel_xml.recognises, excel_xml.sources),
    Container(web_page.recognises, web_page.sources),
    Container(foreign.recognises, foreign.refuse),
    Container(archives.is_zip, partial(archives.zip_sources, sources_in)),
    Container(archives.is_gzip, partial(archives.gzip_sources, sources_in)),
    Container(lambda _: True, text.sources),
]
