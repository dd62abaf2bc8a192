// An approved action's page reloads when its run moves on, but not under a person's typing.
const { pulse, pulseUrl, seconds } = document.getElementById("run").dataset;

async function look() {
  if (!document.hidden && !document.activeElement.matches("input")) {
    const response = await fetch(pulseUrl, { cache: "no-store" }).catch(() => null);
    if (response?.redirected) return; // the sign-in has run out
    if (response?.ok && (await response.text()) !== pulse) return location.reload();
  }
  setTimeout(look, seconds * 1000);
}

setTimeout(look, seconds * 1000);
