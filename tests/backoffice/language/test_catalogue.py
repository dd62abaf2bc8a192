"""The catalogue against the source, and the tool that keeps it."""

from textwrap import dedent

from babel.messages import Catalog

from backoffice.language.patterns import CONTEXT
from tools.catalogue import upkeep
from tools.catalogue.interface import Key, marked_in
from tools.catalogue.services import sentences_in

SERVICE = '''
def close(op, account, day, cash, text):
    """A docstring is not shown."""
    assert day, "nor is an assertion"
    cursor.execute("delete from the table")
    paid = f" for {show(cash, 2)}" * bool(cash)
    op.record("closed", account, after={"entry_count": 1})
    if re.fullmatch("an expression", text):
        raise Refusal(f"{quoted(text)} has more than {MOST:,} rows.")
    return f"{account.code} was closed on {day}{paid}."
'''


def catalogue(*entries):
    result = Catalog(locale="de")
    for english, german in entries:
        result.add(english, german, context=CONTEXT if "{" in english else None)
    return result


def test_every_text_has_its_german_and_every_entry_a_use():
    assert list(upkeep.faults(upkeep.stored(), upkeep.wanted())) == [], "Run python -m tools.catalogue."


def test_the_compiled_catalogue_is_not_stale():
    assert upkeep.MO.read_bytes() == upkeep.compiled(upkeep.stored()), "Run python -m tools.catalogue."


def test_a_services_sentences_are_found_in_each_wording():
    refusal = '"{text}" has more than {most:,} rows.'
    assert sentences_in(SERVICE, is_screen=True) == {"closed", refusal}
    assert sentences_in(SERVICE, is_screen=False) == {
        "closed",
        refusal,
        "{code} was closed on {day}.",
        "{code} was closed on {day} for {cash}.",
    }


def test_a_templates_marked_texts_are_found(tmp_path):
    (page := tmp_path / "page.html").write_text(
        dedent("""
            <h1>{% translate "Open" context "break" %}</h1> Unmarked
              {% blocktranslate trimmed count n=1 %}One
                row{% plural %}{{ n }} rows{% endblocktranslate %}
        """)
    )
    assert set(marked_in(page)) == {Key("Open", "break"), Key(("One row", "%(n)s rows"))}


def test_each_fault_of_a_catalogue_is_named():
    stored = catalogue(
        ("Fine {day}", "Gut {day!t}"),
        ("Empty", ""),
        ("Unused", "Unbenutzt"),
        ("On {day}", "Am {tag}"),
        ("Saved %(what)s", "Gespeichert"),
        ("Up to 100", "Bis 10"),
    )
    used = set(upkeep.entries(stored)) - {Key("Unused")} | {Key("New")}
    assert sorted(upkeep.faults(stored, used)) == [
        "No German: Empty",
        "Not in the catalogue: New",
        "Nothing uses: Unused",
        "The placeholders or digits differ: On {day}",
        "The placeholders or digits differ: Saved %(what)s",
        "The placeholders or digits differ: Up to 100",
    ]


def test_a_pattern_keeps_its_german_when_a_variable_is_renamed():
    stored = catalogue(("{a} is due on {b}.", "Am {b} ist {a!s} fällig."), ("Unused", "Unbenutzt"))
    key = Key("{code} is due on {day}.", CONTEXT)
    updated = upkeep.entries(upkeep.updated(stored, {key}))
    assert {key: entry.string for key, entry in updated.items()} == {key: "Am {day} ist {code!s} fällig."}
