// Pointing at a reference shows the statement, equation or figure that it names.
// _ext/book_previews.py marks those references, and writes each page's excerpts beside the page.
// keepPunctuation is from book.js.
addEventListener("DOMContentLoaded", () => {
  const PAUSE = 300; // milliseconds: enough to pass over a reference, or to cross to its preview
  const MARGIN = 8; // pixels between the preview and the window's edge

  const clamp = (least, value, most) => Math.max(least, Math.min(value, most));
  const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const box = create("div", { id: "mjp-preview", role: "tooltip", hidden: true });
  document.querySelector("article")?.append(box);

  const scripts = new Map();
  let current = null; // the reference whose preview is shown, or is on its way
  let timer;
  let touched = false;

  function load(src) {
    if (!scripts.has(src)) {
      scripts.set(src, new Promise((resolve, reject) => {
        const script = create("script", { src, onload: () => resolve(script), onerror: reject });
        document.head.append(script);
      }));
    }
    return scripts.get(src);
  }

  async function contentFor(link) {
    // A server may offer kurtz.html as kurtz, and index.html as its folder.
    const page = link.href.split(/[?#]/)[0].replace(/\/$/, "/index").replace(/\.html$/, "");
    const { title, excerpts } = (await load(`${page}.previews.js`)).previews;
    const innerHTML = excerpts[link.hash.slice(1)];
    if (!innerHTML) return null; // the browser has kept the excerpts of an earlier edition
    const { content } = create("template", { innerHTML });
    // The excerpt's addresses are relative to the page that it came from.
    for (const name of ["href", "src", "srcset"]) {
      for (const element of content.querySelectorAll(`[${name}]`)) {
        element.setAttribute(name, new URL(element.getAttribute(name), link.href));
      }
    }
    keepPunctuation(content);
    const textContent = `Go there: ${title}`;
    content.append(create("a", { className: "mjp-onward", href: link.href, textContent }));
    if (content.querySelector(".math")) {
      // A page with no formula of its own comes without MathJax.
      const root = document.documentElement.dataset.content_root;
      if (!globalThis.MathJax) await load(`${root}_static/mathjax/tex-chtml.js`);
      await globalThis.MathJax.startup.promise;
    }
    return content;
  }

  // Below the reference if it fits there, or else on the side with more room. Never over it.
  function place() {
    if (box.hidden) return;
    const { clientWidth, clientHeight } = document.documentElement;
    const { left, right, top, bottom } = current.getBoundingClientRect();
    const [above, below] = [top - MARGIN, clientHeight - bottom - MARGIN];
    const goesBelow = box.scrollHeight < below || below > above;
    box.style.maxHeight = `${goesBelow ? below : above}px`;
    box.style.top = `${goesBelow ? bottom : top - box.offsetHeight}px`;
    box.classList.toggle("mjp-long", box.scrollHeight > box.clientHeight + MARGIN);
    // Centred on the reference, as far as the column of text allows, and then the window.
    const column = box.parentElement.getBoundingClientRect();
    const width = box.offsetWidth;
    const inColumn = clamp(column.left, (left + right - width) / 2, column.right - width);
    box.style.left = `${clamp(MARGIN, inColumn, clientWidth - width - MARGIN)}px`;
  }

  function hide() {
    clearTimeout(timer);
    current?.removeAttribute("aria-describedby");
    current = null;
    globalThis.MathJax?.typesetClear?.([box]);
    box.hidden = true;
    box.replaceChildren();
  }

  async function show(link) {
    if (link === current) return;
    hide();
    current = link;
    const content = await contentFor(link).catch(() => null);
    if (link !== current) return;
    if (!content) {
      // With no excerpt to be had, a tap must do what it does on any link.
      if (touched) location.assign(link.href);
      return;
    }
    box.replaceChildren(content);
    box.hidden = false;
    link.setAttribute("aria-describedby", box.id);
    place();
    await globalThis.MathJax?.typesetPromise?.([box]);
    place();
  }

  function soon(action) {
    clearTimeout(timer);
    timer = setTimeout(action, PAUSE);
  }

  function hideUnlessHeld() {
    const isHeld = (element) => element?.matches(":hover, :focus-visible, :has(:focus-visible)");
    if (!isHeld(current) && !isHeld(box)) hide();
  }

  for (const link of document.querySelectorAll("a.mjp-previewed")) {
    link.addEventListener("pointerenter", (event) => {
      if (event.pointerType !== "touch") soon(() => show(link));
    });
    link.addEventListener("focus", () => {
      if (link.matches(":focus-visible")) show(link);
    });
    link.addEventListener("blur", () => {
      if (!touched) soon(hideUnlessHeld);
    });
    // A finger cannot hover, so its first tap shows the preview and its second follows the link.
    link.addEventListener("click", (click) => {
      if (touched && link !== current) {
        click.preventDefault();
        show(link);
      } else {
        hide();
      }
    });
  }
  for (const element of document.querySelectorAll("a.mjp-previewed, #mjp-preview")) {
    element.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") soon(hideUnlessHeld);
    });
  }
  box.addEventListener("click", (click) => {
    if (click.target.closest("a")) soon(hide);
  });

  addEventListener("pointerdown", ({ pointerType, target }) => {
    touched = pointerType === "touch";
    if (current && !current.contains(target) && !box.contains(target)) hide();
  });
  addEventListener("keydown", (press) => {
    touched = false;
    if (press.key === "Escape") hide();
    // The focus stays on the reference, so the arrows must scroll a long preview from there.
    const step = { ArrowDown: 40, ArrowUp: -40 }[press.key];
    if (step && press.target === current && box.scrollHeight > box.clientHeight) {
      press.preventDefault();
      box.scrollBy(0, step);
    }
  });
  addEventListener("scroll", place);
  addEventListener("resize", place);
});
