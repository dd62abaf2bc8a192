"""The catalogue against the source, and the tool that keeps it."""

from textwrap import dedent

from babel.messages import Catalog

from tools.catalogue import upkeep
from tools.catalogue.interface import Key, marked_in
from tools.catalogue.messages import faults_in, messages_in

SERVICE = '''
def close(op, account, day, cash, text):
    """A docstring is not shown."""
    assert day, "Nor is an assertion."
    cursor.execute("delete from the table.")
    op.actor.require("positions.close_account", "close accounts")
    if re.fullmatch("an expression", text):
        raise Refusal("{text} has more than {most:,} rows.", text=quoted(text), most=MOST)
    about = {"code": account.code, "day": day}
    return Message(
        "{code} was closed on {day} for {cash}." if cash else "{code} was closed on {day}.", cash=cash, **about
    )
'''
SLIPS = """
def close(account, day):
    key = f"mail about {account}"  # not shown
    about = {"day": day}
    yield f"{account} was closed on {day}."
    yield "It is closed."
    yield Message("{account} was closed on {day}.", **about)
    raise Refusal("{account} is closed.")
"""


def catalogue(*entries):
    result = Catalog(locale="de")
    for english, german in entries:
        result.add(english, german)
    return result


def test_every_text_has_its_german_and_every_entry_a_use():
    assert list(upkeep.faults(upkeep.stored(), upkeep.wanted())) == [], "Run python -m tools.catalogue."


def test_every_sentence_for_users_is_marked_and_has_its_values():
    assert list(upkeep.source_faults()) == []


def test_the_compiled_catalogue_is_not_stale():
    assert upkeep.MO.read_bytes() == upkeep.compiled(upkeep.stored()), "Run python -m tools.catalogue."


def test_a_services_sentences_are_found_in_each_wording():
    assert messages_in(SERVICE) == {
        "close accounts",
        "{text} has more than {most:,} rows.",
        "{code} was closed on {day}.",
        "{code} was closed on {day} for {cash}.",
    }
    assert faults_in(SERVICE) == []


def test_an_unmarked_sentence_and_a_forgotten_value_are_named():
    assert faults_in(SLIPS) == [
        (5, "The sentence is not a marked message."),
        (6, "The sentence is not a marked message."),
        (7, "The message has no value for account."),
        (8, "The message has no value for account."),
    ]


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
        ("Fine {day}", "Gut {day}"),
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


def test_an_entry_keeps_its_german_and_one_without_a_use_goes():
    stored = catalogue(("{code} is due on {day}.", "Am {day} ist {code} fällig."), ("Unused", "Unbenutzt"))
    key = Key("{code} is due on {day}.")
    updated = upkeep.entries(upkeep.updated(stored, {key}))
    assert {key: entry.string for key, entry in updated.items()} == {key: "Am {day} ist {code} fällig."}
