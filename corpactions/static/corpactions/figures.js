// A click on a figure in the notice fills the field that was last in use.
document.addEventListener("DOMContentLoaded", () => {
  const notices = document.getElementById("figures");
  if (!notices) return;
  const form = document.getElementById("id_kind").form;
  const status = notices.querySelector("[role=status]");
  let aimed = null;

  const isShown = (field) => !field.closest("[hidden]");
  const shown = (selector) => [...form.querySelectorAll(selector)].filter(isShown);

  function aim(field) {
    aimed?.classList.remove("aimed");
    aimed = field;
    aimed?.classList.add("aimed");
  }

  // A date has one field to go to. Any other figure goes where the person has pointed.
  function fieldFor(sort) {
    if (sort === "date") return form.elements.ex_date;
    const isFigureField = aimed?.classList.contains("figure");
    const fits = aimed && isShown(aimed) && aimed.name !== "ex_date" && (sort !== "isin" || !isFigureField);
    if (fits) return aimed;
    return sort === "isin" ? shown("[name$='-new_isin']")[0] : null;
  }

  form.addEventListener("focusin", ({ target }) => {
    if (target.matches("input[type=text]")) aim(target);
  });

  notices.addEventListener("click", ({ target }) => {
    const { sort, value, currency } = target.dataset;
    if (!sort) return;
    const field = fieldFor(sort);
    if (!field) {
      status.textContent = notices.dataset.unaimed;
      return;
    }
    field.closest("details")?.setAttribute("open", "");
    field.value = value;
    field.dispatchEvent(new Event("input", { bubbles: true }));
    const label = field.labels[0].textContent.replace(/:$/, "");
    status.textContent = notices.dataset.filled
      .replace("{label}", () => label)
      .replace("{value}", () => `${currency} ${value}`.trim());
  });
});
