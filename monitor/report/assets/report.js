const table = document.getElementById("table");
const rows = [...table.tBodies[0].rows];
const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const searchable = rows.map((row) => folded(`${row.cells[0].textContent} ${row.cells[1].textContent}`));

document.getElementById("search").addEventListener("input", (event) => {
  const words = folded(event.target.value).split(/\s+/).filter(Boolean);
  rows.forEach((row, index) => (row.hidden = !words.every((word) => searchable[index].includes(word))));
  const found = rows.filter((row) => !row.hidden).length;
  document.getElementById("found").textContent = words.length ? `${found} of ${rows.length}` : "";
});

const collator = new Intl.Collator(undefined, { numeric: true, sensitivity: "base" });
for (const button of table.tHead.querySelectorAll("button")) {
  button.addEventListener("click", () => {
    const heading = button.parentElement;
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const keyed = rows.map((row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, key: cell.dataset.sort ?? cell.textContent.trim(), numeric: "sort" in cell.dataset };
    });
    // Empty cells go last, whichever way the rest are sorted.
    keyed.sort((a, b) => !a.key - !b.key || sign * (a.numeric ? a.key - b.key : collator.compare(a.key, b.key)));
    table.tBodies[0].append(...keyed.map(({ row }) => row));
  });
}
