"use strict";
const collator = new Intl.Collator("en", { numeric: true });

function magnitude(text) {
  const value = parseFloat(text.replace(/[,~<>≤≥ ]/g, ""));
  return Number.isNaN(value) ? -Infinity : value;
}

function sortBy(header) {
  const body = header.closest("table").tBodies[0];
  const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const numeric = header.classList.contains("n");
  const keyed = [...body.rows].map((row) => [row.cells[header.cellIndex].textContent, row]);
  // Counts beyond 2^53 can tie as floats, and then their digits decide.
  keyed.sort(([a], [b]) => sign * ((numeric && magnitude(a) - magnitude(b)) || collator.compare(a, b)));
  body.append(...keyed.map(([, row]) => row));
  for (const other of header.parentNode.cells) other.removeAttribute("aria-sort");
  header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

// Names differ by case alone (wg, WG), so a word with a capital has to match exactly.
function filterBy(input) {
  const table = input.closest(".table");
  const words = input.value.split(/\s+/).filter(Boolean);
  const rows = [...table.querySelector("tbody").rows];
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent).join(" ");
    row.hidden = !words.every((word) => text.includes(word) || text.toLowerCase().includes(word));
  }
  const shown = rows.filter((row) => !row.hidden).length;
  table.querySelector("output").value = `${shown} of ${rows.length} rows`;
}

for (const header of document.querySelectorAll("th")) {
  header.addEventListener("click", () => sortBy(header));
}
for (const input of document.querySelectorAll(".filter input")) {
  input.addEventListener("input", () => filterBy(input));
  filterBy(input);
}
for (const figure of document.querySelectorAll("figure")) {
  if (figure.querySelector("svg").width.baseVal.value < figure.clientWidth) continue;
  const button = Object.assign(document.createElement("button"), { className: "zoom" });
  button.textContent = "Show at full size";
  button.addEventListener("click", () => {
    button.textContent = figure.classList.toggle("whole") ? "Fit to the page" : "Show at full size";
  });
  figure.before(button);
}
