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
