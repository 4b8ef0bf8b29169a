// Changes to Sphinx's search. _ext/book_search.py splits the text as splitQuery splits a query.
const withoutAccents = (text) => text.normalize("NFD").replace(/[\u0300-\u036f]/g, "");
globalThis.splitQuery = (query) =>
  withoutAccents(query).match(/\d+(\.\d+)+|[\p{L}\p{N}_]+/gu) ?? [];

// A result's snippet comes from the prose alone.
function proseOf(html, anchor) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const part = page.getElementById(anchor.slice(1)) ?? page.querySelector("article");
  const unread = ".headerlink, script, style, .cell_input, .cell_output .output, details.hide";
  part.querySelectorAll(unread).forEach((element) => element.remove());
  for (const formula of part.querySelectorAll(".math")) {
    const tex = formula.textContent.trim().slice(2, -2);
    formula.replaceWith(formula.tagName === "DIV" || /[\\{^_]/.test(tex) ? "⋯" : tex);
  }
  return part.textContent.replace(/\s+/g, " ").trim();
}

function snippet(html, words, anchor) {
  const text = proseOf(html, anchor);
  const plain = withoutAccents(text).toLowerCase();
  const found = [...words].map((word) => plain.indexOf(word)).findLast((index) => index >= 0) ?? 0;
  const start = found < 100 ? 0 : text.lastIndexOf(" ", found - 100) + 1;
  const end = text.indexOf(" ", start + 240);
  const shown = end < 0 ? text.slice(start) : `${text.slice(start, end)} …`;
  const textContent = start ? `… ${shown}` : shown;
  return Object.assign(document.createElement("p"), { className: "context", textContent });
}

// A number in a theorem's title leads to the theorem itself, above the pages that mention it.
function titlesWithNumbers(query) {
  const { alltitles, docnames, filenames, titles } = Search._index;
  const numbers = splitQuery(query).filter((word) => word.includes("."));
  return Object.entries(alltitles)
    .filter(([title]) => numbers.some((number) => splitQuery(title).includes(number)))
    .flatMap(([title, places]) => places.filter(([, id]) => id).map(([page, id]) => {
      const name = `${titles[page]} > ${title.trim().replace(/^\((.*)\)$/, "$1")}`;
      return [docnames[page], name, `#${id}`, null, Scorer.title, filenames[page]];
    }));
}

addEventListener("DOMContentLoaded", () => {
  if (typeof Search === "undefined") return;
  Search.makeSearchSummary = snippet;
  const search = Search._performSearch;
  // Sphinx shows the last result first.
  Search._performSearch = (query, ...terms) => [...search(query, ...terms), ...titlesWithNumbers(query)];
}, { capture: true });
