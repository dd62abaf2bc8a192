// The action form shows only the chosen kind's fields, and says the terms back in words.
document.addEventListener("DOMContentLoaded", () => {
  const kind = document.getElementById("id_kind");
  const words = document.getElementById("in-words");
  let latest = 0;

  async function sayBack() {
    const data = new FormData(kind.form);
    const query = new URLSearchParams([...data].filter(([name]) => name.startsWith(`${kind.value}-`)));
    query.set("kind", kind.value);
    query.set("underlying", data.get("underlying") ?? data.get("underlying_id") ?? "");
    const request = ++latest;
    const response = await fetch(`${words.dataset.url}?${query}`).catch(() => null);
    // A redirect means that the sign-in has run out.
    const text = response?.ok && !response.redirected ? await response.text() : "";
    if (request === latest) {
      words.firstElementChild.textContent = text;
      words.className = `note ${response?.headers.get("Tone") ?? ""}`;
      words.hidden = !text;
    }
  }

  function showKind() {
    for (const fieldset of document.querySelectorAll(".for-kind")) {
      fieldset.hidden = !fieldset.classList.contains(`kind-${kind.value}`);
    }
    sayBack();
  }

  kind.addEventListener("change", showKind);
  kind.form.addEventListener("input", sayBack);
  django.jQuery(kind.form).on("change", "#id_underlying", sayBack); // the search box speaks only jQuery
  showKind();
});
