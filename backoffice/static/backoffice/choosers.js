// The admin's search-as-you-type fields have no name for a screen reader, and drop what is typed before they are opened.
window.django?.jQuery?.(($) => {
  for (const select of document.querySelectorAll("select.admin-autocomplete")) {
    const [label] = select.labels;
    const box = select.nextElementSibling.querySelector(".select2-selection");
    const chosen = box.querySelector(".select2-selection__rendered");
    label.id = `${select.id}-label`;
    chosen.setAttribute("aria-labelledby", label.id);
    box.setAttribute("aria-labelledby", `${label.id} ${chosen.id}`);
    box.addEventListener("keydown", (event) => {
      if (!/^[\p{L}\p{N}]$/u.test(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
      $(select).select2("open");
      document.querySelector(".select2-dropdown .select2-search__field").focus(); // where the key then lands
    });
  }
});
