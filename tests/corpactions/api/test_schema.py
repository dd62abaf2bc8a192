import json
import subprocess
import sys
from copy import deepcopy
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from backoffice.api.documentation import openapi_schema
from tests.corpactions.api import story
from tests.corpactions.api.compatibility import breaks
from tests.desk import EVN_ISIN, HOT_ISIN
from tests.support import command

# One copy for each release, as /api/v1/schema/ gave it. None is ever edited or removed.
RELEASED = sorted((Path(__file__).parent / "released").glob("*.json"))


def test_the_schema_is_valid_and_generated_without_a_warning(tmp_path):
    command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yaml")


def test_no_released_schema_is_broken(client):
    assert RELEASED
    served = client.get("/api/v1/schema/").json()
    for copy in RELEASED:
        assert breaks(json.loads(copy.read_text()), served) == [], copy.name


def test_the_comparison_finds_each_kind_of_break_and_allows_additions():
    schema = json.loads(json.dumps(openapi_schema()))
    series, orders = "paths|/api/v1/series/|get", "components|schemas|Order"
    for place, value, expected in (
        ("paths|/api/v1/exercises/", None, "GET /api/v1/exercises/: is gone"),
        (f"{series}|parameters|0", None, "parameter as_of is gone"),
        (f"{series}|parameters|0|required", True, "parameter as_of is now required"),
        (f"{series}|parameters|0|schema|type", "integer", "parameter as_of has another type"),
        (f"{series}|responses|200|headers|Feed-Position", None, "header Feed-Position is gone"),
        (f"{series}|responses|304", None, "answer 304 is gone"),
        (f"{series}|operationId", "list", "has another operationId"),
        ("components|schemas|Series|properties|strike", None, "answer 200.results[].strike is gone"),
        ("components|schemas|Series|properties|strike|type", "number", "results[].strike has another type"),
        ("components|schemas|Series|properties|key|nullable", True, "results[].key may now be null"),
        ("components|schemas|Delivery|properties|shares", None, "<exercise>.old.deliveries[].shares is gone"),
        (f"{orders}|required|0", None, "<order>.new may now lack account"),
        (f"{orders}|properties|side|enum", ["buy"], "side has lost the values sell"),
        ("components|schemas|Change|oneOf|0", None, "results[]<underlying> is gone"),
        ("components|schemas|Keys|properties|keys|maxItems", 10, "body.keys has a tighter maxItems"),
        ("components|schemas|Keys|required", ["keys", "why"], "body now requires why"),
        ("components|securitySchemes|token|name", "X-Token", "the way to send the token has changed"),
        ("paths|/api/v1/new/", {"get": {}}, None),
        (f"{orders}|properties|venue", {"type": "string"}, None),
        (f"{orders}|properties|side|enum", ["buy", "sell", "both"], None),
        ("components|schemas|Keys|properties|keys|maxItems", 10**6, None),
    ):
        node = changed = deepcopy(schema)
        *parents, last = (int(step) if step == "0" else step for step in place.split("|"))
        for step in parents:
            node = node[step]
        if value is None:
            del node[last]
        else:
            node[last] = value
        found = breaks(schema, changed)
        assert any(expected in each for each in found) if expected else found == [], (place, found)


@pytest.mark.subprocess
def test_schemathesis_finds_nothing(whole_story, token, site, tmp_path):
    # Mostly values that the book has, so that answers hold rows whose shape is checked.
    days = [str(day) for day in story.DAYS]
    known = {"as_of": days, "from_date": days, "known_at": days[:2], "id": [2, 3], "contract": [1, 5], "after": [0, 40]}
    known |= {
        "code": ["TIF"],
        "product": ["TIF", "EVN"],
        "isin": [EVN_ISIN],
        "underlying": [HOT_ISIN],
        "account": ["B"],
    }
    configuration = [
        f'dictionaries.{name}.values = {values}\nparameters.{name} = {{ dictionary = "{name}", probability = 0.8 }}'
        for name, values in known.items()
    ]
    (tmp_path / "schemathesis.toml").write_text("\n".join(configuration))
    arguments = [
        *("run", f"{site}/api/v1/schema/", "--header", f"Authorization: Token {token}"),
        *("--seed", "1", "--max-examples", "4", "--phases", "fuzzing", "--generation-database", "none"),
        *("--suppress-health-check", "too_slow", "--request-timeout", "300"),  # the machine's speed is not on trial
        # A well-formed code that the book does not have is a 400, by design.
        *("--checks", "all", "--exclude-checks", "positive_data_acceptance", "--no-color"),
    ]
    done = subprocess.run(
        [sys.executable, "-m", "schemathesis.cli", *arguments], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_swagger_page_works_offline_under_the_content_security_policy(hochtief, token, site, chromium):
    errors, addresses = [], []
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=chromium) as browser:
        page = browser.new_page()
        page.set_default_timeout(120_000)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("request", lambda request: addresses.append(request.url))
        policy = page.goto(f"{site}/api/v1/docs/").headers["content-security-policy"]
        page.get_by_role("button", name="Authorize").first.click()
        page.get_by_label("auth-apikey-value").or_(page.locator("#api_key_value")).first.fill(f"Token {token}")
        page.get_by_label("Apply credentials").click()
        page.get_by_role("button", name="Close", exact=True).last.click()
        page.locator("#operations-positions-positions_list .opblock-summary-control").click()
        page.get_by_role("button", name="Try it out").click()
        page.get_by_role("button", name="Execute").click()
        expect(page.locator(".live-responses-table")).to_contain_text("HOT 2015-06-19 C 64.00 v0", timeout=120_000)
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy
    assert errors == []
    assert [each for each in addresses if not each.startswith((site, "data:"))] == []
