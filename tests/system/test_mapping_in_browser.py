"""A file with invented headings is mapped once in real Chromium, and the next day's file loads unasked."""

from playwright.sync_api import expect

from tests.system.browsing import follow, press

TABLE = """\
Wann;Topf;Ding;Wieviel;Zettel
{day};DEMO-LONG;RGSF JUN26;{count};<b>made up
{day};DEMO-SHORT;RGSF JUN26;-{count};made up too
{day};DEMO-LONG;RGS JUN26 C 27,92 v1;20;made up as well
{day};DEMO-SHORT;RGS JUN26 C 27,92 v1;-20;
"""


def upload(page, **values):
    page.goto("/admin/corpactions/upload/add/")
    page.get_by_label("Kind:").select_option(label="Positions")
    file = {"name": "made-up.csv", "mimeType": "text/csv", "buffer": TABLE.format(**values).encode()}
    page.get_by_label("File:").set_input_files(file)
    press(page, "Check the file")


def load(page):
    press(page, "Load it")
    expect(page.locator(".lead")).to_contain_text("Loaded")


def test_invented_headings_are_mapped_and_the_next_file_loads_unasked(sign_in):
    page = sign_in("operator")
    upload(page, day="30.04.2026", count=11)
    follow(page, "Map the columns")
    preview, name = page.locator("#preview"), page.get_by_label("Save as a layout named")
    name.fill("Made-up bank")
    meanings = {"Topf": "Account", "Wieviel": "Quantity, signed or with a side"}
    for heading, meaning in meanings.items():
        page.get_by_label(f"Column {heading}").select_option(label=meaning)
    expect(preview.get_by_role("row", name="DEMO-SHORT RGS 2026-06 C 27.92 1 0 20")).to_be_visible()

    expect(page.get_by_text("The column Wann of made-up.csv could be the day")).to_be_visible()
    when = page.get_by_label("Column Wann")
    expect(when).to_have_value("")
    when.focus()
    when.select_option(label="Date")
    expect(preview).to_contain_text("Ready to check")
    expect(when).to_be_focused()
    expect(name).to_have_value("Made-up bank")
    press(page, "Check the file")
    load(page)

    page.goto("/admin/")
    follow(page, "End of day")
    press(page, "Close the day")
    upload(page, day="04.05.2026", count=12)
    expect(page.locator("#layout")).to_have_text("Read with the layout Made-up bank")
    load(page)
