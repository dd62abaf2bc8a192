"""Our own result message, in a layout that `reader` reads."""

from collections import defaultdict
from collections.abc import Iterator

from backoffice.values import show
from corpactions.results.book import Book
from corpactions.results.claims import StatedTerms, Topic
from corpactions.rules import Outcome

HEADINGS = {
    Topic.SIZE: "Contract sizes",
    Topic.STRIKE: "Strikes",
    Topic.PRICE: "Settlement prices",
    Topic.EQUALISATION: "Equalisation payments per contract, which the long pays if positive",
    Topic.FAIR_VALUE: "Closed at fair value",
}


def write_message(book: Book, company: str) -> str:
    action, name = book.action, " ".join(company.replace('"', "'").split())
    lines = ["Adjustment result", f'Company: "{name}"', f"Ex-date: {action.ex_date}"]
    if action.closing_price is not None:
        lines.append(f"Closing price: {action.terms.currency} {show(action.closing_price, 2)}")
    if book.r_factor is not None:
        lines.append(f"R-factor: {show(book.r_factor, 8)}")
    lines += [f"R-factor {code}: {show(factor, 8)}" for code, factor in sorted(book.own_factors.items())]
    blocks: dict[tuple[str, Topic], list[StatedTerms]] = defaultdict(list)
    for entry, is_expected in book.entries.items():
        if is_expected:
            blocks[entry.product, entry.topic].append(entry)
    for code in sorted(book.outcomes):
        lines += ["", *_product(book, code, blocks)]
    return "\n".join(lines) + "\n"


def _product(book: Book, code: str, blocks: dict[tuple[str, Topic], list[StatedTerms]]) -> Iterator[str]:
    if book.is_changed(code):
        yield f"Product {code}"
    elif book.outcomes[code] == Outcome.NO_OPEN_INTEREST:
        yield f"Not adjusted, no open interest: {code}"
    else:
        yield f"Not adjusted: {code}"
    if new_code := book.action.terms.new_product_codes.get(code):
        yield f"New product code: {new_code}"
    for topic, heading in HEADINGS.items():
        if entries := blocks[code, topic]:
            yield f"{heading}:"
            yield from (f"  {_line(entry)}" for entry in sorted(entries, key=_order))
    if parts := blocks[code, Topic.DELIVERABLE]:
        yield f"Deliverable {code}: " + "; ".join(f"{each.part} = {each.figures}" for each in parts)


def _order(entry: StatedTerms) -> tuple[object, ...]:
    return entry.lepo, entry.flexible, str(entry.expiry), entry.strike or entry.old or 0, entry.old_version or 0


def _line(entry: StatedTerms) -> str:
    marks = "".join(f" {flag}" for flag in entry.flags)
    if entry.topic == Topic.SIZE and entry.old_version is not None:
        return f"Version {entry.old_version}: {entry.old:f} -> Version {entry.new_version}: {entry.new:f}{marks}"
    if entry.expiry is None:
        return entry.figures + marks
    option = "" if entry.strike is None else f" {entry.strike:f} {entry.call_put} v{entry.old_version}"
    return f"{entry.product} {entry.expiry}{option}{marks}{':' if entry.topic == Topic.PRICE else ' ='} {entry.figures}"
