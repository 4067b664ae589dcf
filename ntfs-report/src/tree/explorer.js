"use strict";
for (const section of document.querySelectorAll("section")) {
  const [hex, tree, aside] = [".hex", ".tree", "aside"].map((part) => section.querySelector(part));
  const bytes = [...hex.querySelectorAll("b")];
  const fields = [...tree.children];
  const level = (field) => Number(field.ariaLevel);
  let current = fields[0];
  let cursor = 0;

  // Only text nodes are made here: names come from the disk, and must not become markup.
  function element(tag, ...content) {
    const made = document.createElement(tag);
    made.append(...content);
    return made;
  }

  function select(field, scrolled) {
    section.querySelectorAll(".marked").forEach((old) => old.classList.remove("marked"));
    current.ariaSelected = "false";
    current = field;
    field.ariaSelected = "true";
    tree.setAttribute("aria-activedescendant", field.id);
    const { path, kind, doc } = field.dataset;
    const [start, end] = [Number(field.dataset.start), Number(field.dataset.end)];
    const own = field === fields[0] ? [] : bytes.slice(start, end);
    [field, ...own].forEach((part) => part.classList.add("marked"));
    const place = end > start ? `bytes ${start}-${end - 1} (0x${start.toString(16)}), size ${end - start}` : "no bytes";
    aside.replaceChildren(
      element("p", element("strong", path), ` · ${[place, kind].filter(Boolean).join(" · ")}`),
      element("p", ...doc.split("`").map((piece, index) => (index % 2 ? element("code", piece) : piece))),
    );
    if (scrolled.includes(tree)) field.scrollIntoView({ block: "nearest" });
    if (scrolled.includes(hex)) own[0]?.scrollIntoView({ block: "nearest" });
  }

  function selectByte(index, scrolled) {
    bytes[cursor].classList.remove("cursor");
    cursor = Math.max(0, Math.min(bytes.length - 1, index));
    bytes[cursor].classList.add("cursor");
    let field = document.getElementById(bytes[cursor].dataset.field);
    while (field.hidden) field = field.previousElementSibling;
    select(field, scrolled);
  }

  function setOpen(field, open) {
    if (field.ariaExpanded === null) return;
    field.ariaExpanded = String(open);
    let closedAt = Infinity;
    for (const other of fields) {
      other.hidden = level(other) > closedAt;
      if (!other.hidden) closedAt = other.ariaExpanded === "false" ? level(other) : Infinity;
    }
  }

  // Not mouseover, which also fires when a pane scrolls under a resting pointer.
  hex.addEventListener("mousemove", ({ target }) => {
    if (target.dataset.field && !target.classList.contains("cursor")) selectByte(bytes.indexOf(target), [tree]);
  });
  hex.addEventListener("mouseleave", () => bytes[cursor].classList.remove("cursor"));
  tree.addEventListener("mousemove", ({ target }) => {
    const field = target.closest("[role=treeitem]");
    if (field && field !== current) select(field, [hex]);
  });
  tree.addEventListener("click", ({ target }) => {
    const field = target.closest("[role=treeitem]");
    if (!field) return;
    select(field, [hex]);
    setOpen(field, field.ariaExpanded === "false");
  });

  hex.addEventListener("keydown", (event) => {
    const steps = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -16, ArrowDown: 16, PageUp: -256, PageDown: 256, Home: -Infinity, End: Infinity };
    if (!(event.key in steps)) return;
    event.preventDefault();
    selectByte(cursor + steps[event.key], [tree]);
    bytes[cursor].scrollIntoView({ block: "nearest" });
  });
  tree.addEventListener("keydown", (event) => {
    const shown = fields.filter((field) => !field.hidden);
    const at = shown.indexOf(current);
    const toggle = (open) => (setOpen(current, open), current);
    const moves = {
      ArrowUp: () => shown[at - 1],
      ArrowDown: () => shown[at + 1],
      Home: () => shown[0],
      End: () => shown.at(-1),
      ArrowRight: () => (current.ariaExpanded === "false" ? toggle(true) : shown[at + 1]),
      ArrowLeft: () =>
        current.ariaExpanded === "true" ? toggle(false) : shown.slice(0, at).findLast((field) => level(field) < level(current)),
      Enter: () => toggle(current.ariaExpanded === "false"),
    };
    if (!(event.key in moves)) return;
    event.preventDefault();
    select(moves[event.key]() ?? current, [tree, hex]);
  });
  select(current, []);
}
