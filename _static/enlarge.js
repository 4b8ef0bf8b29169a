// A phone shrinks a wide figure that has no panels to stack, and its labels with it. A button there
// shows the figure at its full size, to be scrolled sideways.
addEventListener("DOMContentLoaded", () => {
  const WIDE = 900; // pixels of the file, which has about two for each on the page

  for (const figure of document.querySelectorAll("article :is(figure, .mjp-slider)")) {
    const pictures = figure.querySelectorAll(":scope > img, :scope > .image-reference:has(> img)");
    if (!pictures.length || figure.querySelector("img").getAttribute("width") < WIDE) continue;

    const frame = Object.assign(document.createElement("div"), { className: "mjp-frame" });
    const button = Object.assign(document.createElement("button"), {
      type: "button",
      className: "mjp-enlarge",
      textContent: "Enlarge",
    });
    pictures[0].before(frame, button);
    frame.append(...pictures);
    button.addEventListener("click", () => {
      const enlarged = frame.classList.toggle("mjp-enlarged");
      button.textContent = enlarged ? "Fit to the screen" : "Enlarge";
      frame.tabIndex = enlarged ? 0 : -1;
    });
  }
});
