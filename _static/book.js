// A link from the report may lead into a folded solution, so unfold what hides the target.
function revealTarget() {
  const target = document.getElementById(decodeURIComponent(location.hash.slice(1)));
  const folded = target?.parentElement.closest(".toggle-hidden");
  if (folded) {
    folded.querySelector(".toggle-button").click();
    setTimeout(() => target.scrollIntoView(), 300);
  }
}
addEventListener("load", revealTarget);
addEventListener("hashchange", revealTarget);

// A browser may break a line between a formula and its full stop or its "th", unless they share a span.
function keepPunctuation(within) {
  for (const formula of within.querySelectorAll("span.math")) {
    const after = formula.nextSibling;
    const ending = after?.nodeType === Node.TEXT_NODE && after.data.match(/^([.,;:?)]|th\b)/);
    if (ending) {
      const together = Object.assign(document.createElement("span"), { className: "mjp-together" });
      after.splitText(ending[0].length);
      formula.before(together);
      together.append(formula, after);
    }
  }
}
addEventListener("DOMContentLoaded", () => keepPunctuation(document));

// Each line of code is a block of its own, so that it can wrap under its own indentation.
addEventListener("DOMContentLoaded", () => {
  for (const code of document.querySelectorAll("div.highlight pre:not(.cell_output .output pre)")) {
    code.innerHTML = code.innerHTML.replace(/.*\n/g, (line) => {
      const [, tag, indent, rest] = line.match(/^(<span[^>]*>|)( *)(.*\n)/);
      const spaces = `<span class="mjp-indent">${indent}</span>`;
      return `<span class="mjp-line" style="--indent: ${indent.length}">${spaces}${tag}${rest}</span>`;
    });
  }
});

// Most of a solution's title is a link to the exercise just above. A click there asks for the solution.
addEventListener("click", (click) => {
  const title = click.target.closest(".solution.toggle > .admonition-title");
  if (title && !click.target.closest(".toggle-button")) {
    click.preventDefault();
    click.stopPropagation();
    title.querySelector(".toggle-button").click();
  }
}, { capture: true });

// A control is named by the words that it shows, so that it can be asked for by voice.
addEventListener("DOMContentLoaded", () => {
  for (const control of document.querySelectorAll("summary[aria-label], .search-button-field")) {
    control.removeAttribute("aria-label");
  }
});

// The theme leaves the book's title outside every landmark, where a screen reader may pass it over.
addEventListener("DOMContentLoaded", () => {
  const home = document.querySelector(".sidebar-primary-item:has(.navbar-brand)");
  if (home) Object.assign(home, { role: "navigation", ariaLabel: "Front page" });
});

// The bibliography is a list, but docutils gives its entries a role that ARIA has withdrawn.
addEventListener("DOMContentLoaded", () => {
  for (const entry of document.querySelectorAll("[role=doc-biblioentry]")) entry.role = "listitem";
});

// A hidden frame would not load until the slider reached it, so all load as the slider comes near.
addEventListener("DOMContentLoaded", () => {
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      target.querySelectorAll("img").forEach((frame) => { frame.loading = "eager"; });
    }
  }, { rootMargin: "600px" });
  document.querySelectorAll(".mjp-slider").forEach((slider) => watcher.observe(slider));
});
