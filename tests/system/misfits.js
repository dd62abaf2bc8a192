// What a reader cannot read on the page in this frame, as a list of sentences.
function misfits({ document, getComputedStyle }) {
  const width = document.documentElement.clientWidth;
  const found = document.documentElement.scrollWidth > width ? ["the page scrolls sideways"] : [];

  // Where an element's content can be seen, or null if it is meant to be out of sight.
  const windows = new Map([[document.documentElement, { left: 0, right: width }]]);
  function windowOf(element) {
    if (!windows.has(element)) {
      const style = getComputedStyle(element);
      let seen = style.clipPath === "none" && style.clip === "auto" ? windowOf(element.parentElement) : null;
      if (seen && style.overflowX !== "visible") {
        const { left, right, bottom } = element.getBoundingClientRect();
        seen = { left: Math.max(seen.left, left), right: Math.min(seen.right, right), bottom: style.overflowY === "hidden" ? bottom : undefined };
      }
      windows.set(element, seen);
    }
    return windows.get(element);
  }
  const isCut = (box, seen) => box.left < seen.left - 1 || box.right > seen.right + 1 || box.top > seen.bottom;
  const shownIn = (element) => element.checkVisibility({ visibilityProperty: true }) && windowOf(element);

  const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (walker.nextNode()) {
    const text = walker.currentNode;
    const seen = /\d/.test(text.data) && !text.parentElement.closest("select, textarea") && shownIn(text.parentElement);
    if (!seen) continue;
    const mayWrap = text.parentElement.closest(".hash, pre"); // a checksum, or somebody's own text
    for (const figure of text.data.matchAll(/\b\d{4}-\d\d-\d\d\b|(?<![\w.,])[-+−]?\d+(?:[.,:]\d+)*(?!\w)/g)) {
      range.setStart(text, figure.index);
      range.setEnd(text, figure.index + figure[0].length);
      const boxes = [...range.getClientRects()].filter((box) => box.width);
      if (boxes.some((box) => isCut(box, seen))) found.push(`${figure[0]} is cut`);
      else if (!mayWrap && boxes.some((box) => box.top >= boxes[0].bottom - 2)) found.push(`${figure[0]} is broken`);
    }
  }
  for (const control of document.querySelectorAll("#content :is(a, button, input, select, textarea)")) {
    const seen = shownIn(control.parentElement) && control.checkVisibility() && windowOf(control.parentElement);
    const name = control.textContent.trim().slice(0, 40) || control.name || control.value;
    if (seen && isCut(control.getBoundingClientRect(), seen)) found.push(`${name} is out of view`);
    if (seen && /^[\d.,-]+$/.test(control.value) && control.scrollWidth > control.clientWidth + 1) found.push(`${control.value} is cut`);
  }
  return [...new Set(found)].slice(0, 5);
}

// A frame can be resized and measured at once. A window would have to be drawn each time, which takes far longer.
async function misfitsAt(address, widths) {
  const frame = document.querySelector("iframe");
  await new Promise((loaded) => Object.assign(frame, { onload: loaded, src: address }));
  for (const folded of frame.contentDocument.querySelectorAll("#content details")) folded.open = true;
  return widths.map((width) => {
    frame.width = width;
    frame.getBoundingClientRect(); // which applies the width
    frame.contentWindow.dispatchEvent(new Event("resize"));
    return misfits(frame.contentWindow);
  });
}
