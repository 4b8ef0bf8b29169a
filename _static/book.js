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

// A browser may break a line between a formula and its full stop, unless they share a span.
addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("span.math")) {
    const after = formula.nextSibling;
    if (after?.nodeType === Node.TEXT_NODE && /^[.,;:?)]/.test(after.data)) {
      const together = Object.assign(document.createElement("span"), { className: "mjp-together" });
      after.splitText(1);
      formula.before(together);
      together.append(formula, after);
    }
  }
});
