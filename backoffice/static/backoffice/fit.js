// A table that scrolls sideways cuts figures at its edge, and 44667.00 reads as 446. One that is too wide is set
// tighter. If that is not enough, each row wraps, and each cell carries its column's heading. fit.css has the looks.
(() => {
  const content = document.getElementById("content");
  const list = document.getElementById("changelist");

  // A browser would end a line at a hyphen of 2015-05-07.
  function keepDatesWhole() {
    const day = /(\b\d{4}-\d\d(?:-\d\d)?\b)/;
    const walker = document.createTreeWalker(document.getElementById("container"), NodeFilter.SHOW_TEXT);
    const found = [];
    while (walker.nextNode()) {
      const text = walker.currentNode;
      if (day.test(text.data) && !text.parentElement.closest("pre, textarea, select, svg, script")) found.push(text);
    }
    for (const text of found) {
      const whole = document.createElement("span"); // one element, so that a flex box still has one item
      text.data.split(day).forEach((piece, index) => {
        whole.append(index % 2 ? Object.assign(document.createElement("time"), { textContent: piece }) : piece);
      });
      text.replaceWith(whole);
    }
  }

  function label(table) {
    const headings = [...(table.tHead?.rows[0].cells ?? [])].map((cell) => (cell.querySelector(".text") ?? cell).textContent.trim());
    for (const row of table.querySelectorAll(":scope > tbody > tr")) {
      for (const cell of row.cells) {
        if (cell.colSpan === 1 && headings[cell.cellIndex]) cell.dataset.label = headings[cell.cellIndex];
        cell.classList.toggle("blank", !cell.textContent.trim() && !cell.querySelector("input, img"));
      }
    }
  }

  function isTooWide(table) {
    const box = table.parentElement;
    const edge = box.getBoundingClientRect().right - parseFloat(getComputedStyle(box).paddingRight);
    return table.getBoundingClientRect().right > edge + 1;
  }

  function fit() {
    const { scrollY } = window;
    const tables = [...content.querySelectorAll(".desk table, #result_list")];
    for (const table of tables) table.classList.remove("tight", "wrapped");
    list?.classList.remove("crowded");
    list?.classList.toggle("crowded", tables.some(isTooWide)); // the filters make room first
    for (const table of tables.filter(isTooWide)) table.classList.add("tight");
    for (const table of tables.filter(isTooWide)) {
      label(table);
      table.classList.replace("tight", "wrapped");
    }
    window.scrollTo({ top: scrollY }); // the page was shorter while it was measured
  }

  let width = innerWidth;
  keepDatesWhole();
  fit();
  addEventListener("resize", () => {
    if (width !== innerWidth) fit(); // a phone changes its height while it scrolls
    width = innerWidth;
  });
  content.addEventListener("toggle", fit, true);
  content.addEventListener("redrawn", fit); // by a script that has changed a table
  document.getElementById("toggle-nav-sidebar")?.addEventListener("click", fit);
})();
