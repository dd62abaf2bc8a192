// The mapping screen follows each change. The server draws the page anew, and only what differs is patched in,
// so that the field in use keeps its focus.
(() => {
  const form = document.getElementById("mapping");
  const preview = document.getElementById("preview");
  let latest = 0;

  function patch(old, fresh) {
    if (old.nodeName !== fresh.nodeName || old.nodeType !== Node.ELEMENT_NODE) {
      if (!old.isEqualNode(fresh)) old.replaceWith(fresh);
      return;
    }
    if (old.isEqualNode(fresh) && !old.querySelector("select") && old.nodeName !== "SELECT") return;
    if (old.name !== fresh.name) return old.replaceWith(fresh); // another field must not inherit what was chosen here
    const { value } = fresh;
    for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    const [olds, freshes] = [[...old.childNodes], [...fresh.childNodes]];
    if (olds.length === freshes.length) olds.forEach((child, index) => patch(child, freshes[index]));
    else old.replaceChildren(...freshes);
    if (old.nodeName === "SELECT" && old.value !== value) old.value = value;
  }

  async function redraw() {
    const request = ++latest;
    const body = new URLSearchParams(new FormData(form));
    // With the token in a header, the post is not kept as a submission, and so locks nothing.
    const headers = { "X-CSRFToken": body.get("csrfmiddlewaretoken") };
    body.delete("csrfmiddlewaretoken");
    preview.setAttribute("aria-busy", "true");
    const response = await fetch(location.href, { method: "POST", headers, body, redirect: "manual" }).catch(() => null);
    const markup = response?.ok ? await response.text().catch(() => "") : "";
    if (request !== latest) return;
    document.getElementById("stale").hidden = Boolean(markup);
    if (!markup) return;
    const page = new DOMParser().parseFromString(markup, "text/html");
    for (const live of form.querySelectorAll("[data-live]")) patch(live, page.getElementById(live.id));
    document.getElementById("content").dispatchEvent(new Event("redrawn"));
  }

  form.addEventListener("change", (event) => {
    if (event.target.closest("[data-live]") || event.target.name === "list_new") redraw();
  });
})();
