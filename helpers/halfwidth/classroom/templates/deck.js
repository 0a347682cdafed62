renderMathInElement(document.querySelector(".slides"), {
  delimiters: [
    { left: "$$", right: "$$", display: true },
    { left: "$", right: "$", display: false },
    { left: "\\[", right: "\\]", display: true },
    { left: "\\(", right: "\\)", display: false },
    ...["equation", "align", "gather"].flatMap((name) => [name, name + "*"]).map((name) => (
      { left: "\\begin{" + name + "}", right: "\\end{" + name + "}", display: true }
    )),
  ],
  ignoredClasses: ["notes", "dataframe"],
  throwOnError: false,
});
// The speaker's window has none of KaTeX's styles, but a browser can show MathML without them.
for (const notes of document.querySelectorAll("aside.notes > *")) {
  const delimiters = [{ left: "$$", right: "$$", display: true }, { left: "$", right: "$" }];
  renderMathInElement(notes, { delimiters, output: "mathml", throwOnError: false });
}

// Make the type smaller on any slide that is too full, so that nothing is ever cut off.
function fit(page) {
  const room = page.getBoundingClientRect();
  const spills = () => page.scrollWidth > page.clientWidth || [...page.children].some((child) => {
    const box = child.getBoundingClientRect();
    return box.bottom > room.bottom - 24 || box.top < room.top || child.scrollWidth > child.clientWidth + 1;
  });
  for (let size = 31; size >= 8 && spills(); size--) page.style.fontSize = size + "px";
}

addEventListener("load", async () => {
  await Promise.allSettled([...document.fonts].map((font) => font.load()));
  document.querySelectorAll(".page").forEach(fit);
  Reveal.initialize({
    width: 1280, height: 720, margin: 0, center: false, controls: false, hash: true, maxScale: 4,
    slideNumber: "c/t", transition: "none", scrollActivationWidth: null, pdfSeparateFragments: false,
    plugins: [RevealNotes],
  });
});
