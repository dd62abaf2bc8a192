"""Saved layouts: a person's answers about a file, kept for the next one with the same headings."""

from dataclasses import asdict

from backoffice.actors import Actor
from backoffice.audit.hashing import plain
from backoffice.audit.records import change_record, save_record
from backoffice.audit.trail import operation
from backoffice.errors import Refusal, some_of
from backoffice.tables import Notation, Table
from backoffice.tables.cells import Opener
from backoffice.tables.sources import sources_of
from backoffice.tables.top import signature_of, signatures_in
from backoffice.values import quoted
from corpactions.files.kinds import FILE_KINDS
from corpactions.models import Layout, Upload

TEMPLATE_KIND = {signature_of(list(each.columns)): kind for kind, each in FILE_KINDS.items()}


def find_layout(name: str, kind: str) -> Layout:
    of_kind = Layout.objects.filter(kind=kind)
    if layout := of_kind.filter(name__iexact=name).first():
        return layout
    if not of_kind:
        raise Refusal("No layout has been saved for {kind} yet.", kind=kind)
    about = {"name": quoted(name), "kind": kind, "names": some_of(list(of_kind), 20)}
    raise Refusal("There is no layout {name} for {kind}, only these: {names}.", **about)


def recognised(opener: Opener, name: str, kind: str = "") -> list[Layout]:
    """The layouts whose headings the file has. Without a `kind`, they may be of any."""
    layouts = list(Layout.objects.filter(kind=kind) if kind else Layout.objects.all())
    signatures = signatures_in(sources_of(opener, name)) if layouts else set()
    return [each for each in layouts if each.signature in signatures]


def kinds_of(opener: Opener, name: str) -> set[str]:
    """The kinds whose template or saved layout has the file's headings."""
    known = [*TEMPLATE_KIND.items(), *Layout.objects.filter(kind__in=FILE_KINDS).values_list("signature", "kind")]
    signatures = signatures_in(sources_of(opener, name))
    return {kind for signature, kind in known if signature in signatures}


def check_is_no_other_kind(opener: Opener, name: str, kind: str) -> None:
    """Someone who has brought the wrong file is better told so than asked what its columns hold."""
    if (kinds := kinds_of(opener, name)) and kind not in kinds:
        raise Refusal(
            "{name} has the headings of another kind of table ({others}). Choose that kind, or another file.",
            name=name,
            others=some_of(sorted(kinds)),
        )


def layout_of(opener: Opener, name: str, kind: str) -> Layout | None:
    found = recognised(opener, name, kind)
    if len(found) > 1:
        raise Refusal(
            "{name} has the headings of several layouts: {names}. Choose one.", name=name, names=some_of(found)
        )
    return found[0] if found else None


def notation_of(layout: Layout | None) -> Notation:
    return Notation.from_json(layout.answers if layout else {})


def layout_for(kind: str, table: Table) -> Layout | None:
    """The one that `save_layout` would replace."""
    return Layout.objects.filter(kind=kind, signature=table.signature).first()


def use_layout(actor: Actor, upload: Upload, layout: Layout) -> None:
    """Have a new upload read with this layout, whatever its headings are."""
    actor.require("corpactions.add_upload", "upload files")
    with operation(actor) as op:
        change_record(op, upload, "changed", layout=layout)


def check_name_is_free(name: str, layout: Layout) -> None:
    if Layout.objects.filter(name__iexact=name).exclude(pk=layout.pk).exists():
        raise Refusal("A layout for other files is called {name} already. Choose another name.", name=quoted(name))


def save_layout(actor: Actor, name: str, kind: str, table: Table, notation: Notation | None = None) -> Layout:
    """Keep the table's answers, or `notation`. A kind has one layout for each set of headings, which this replaces."""
    with operation(actor) as op:
        layout = Layout.objects.select_for_update().filter(kind=kind, signature=table.signature).first()
        actor.require(f"corpactions.{'change' if layout else 'add'}_layout", "save layouts")
        layout = layout or Layout(kind=kind, signature=table.signature)
        check_name_is_free(name, layout)
        answers = plain(asdict(notation or table.notation))
        layout.name, layout.answers = name, {key: each for key, each in answers.items() if each or each == 0}
        save_record(op, layout)
    return layout
