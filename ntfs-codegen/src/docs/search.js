const box = document.querySelector("header input");
const results = document.getElementById("results");
const main = document.querySelector("main");

// Lower is better: a whole name, the end of a name, a part of one, then only the doc.
function rank([names, doc], words) {
  const [name, all] = [names.toLowerCase(), `${names} ${doc}`.toLowerCase()];
  if (!words.every((word) => all.includes(word))) return Infinity;
  if (name.split(" ").includes(words[0])) return 0;
  if (name.endsWith(`.${words[0]}`)) return 1;
  return words.every((word) => name.includes(word)) ? 2 : 3;
}

function search() {
  const words = box.value.toLowerCase().split(/\s+/).filter(Boolean);
  main.hidden = words.length > 0;
  results.hidden = !main.hidden;
  const found = ENTRIES.map((entry) => [rank(entry, words), entry]).filter(([score]) => score < Infinity);
  const items = found.sort((a, b) => a[0] - b[0]).slice(0, 60).map(([, [names, doc, address]]) => {
    const [item, link] = [document.createElement("li"), document.createElement("a")];
    link.href = address;
    link.textContent = names;
    item.append(link, doc.split("\n")[0].replaceAll("`", ""));
    return item;
  });
  results.replaceChildren(...(items.length ? items : ["Nothing found."]));
}

box.addEventListener("input", search);
box.addEventListener("keydown", ({ key }) => key === "Enter" && results.querySelector("a")?.click());
// A result may lie on this very page, which then has to show again.
results.addEventListener("click", ({ target }) => target.href && ((box.value = ""), search()));
document.addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === box) return;
  event.preventDefault();
  box.focus();
});
