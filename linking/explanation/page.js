"use strict";
const sentences = [...document.querySelectorAll(".sentence")].map((element) => {
  const steps = [...element.querySelectorAll("article")];
  return { element, steps, words: [...element.querySelectorAll(".word")], at: steps.findIndex((s) => !s.hidden) };
});
const [back, on, together] = ["back", "on", "together"].map((id) => document.getElementById(id));
let active = sentences[0];

function show(sentence, at) {
  sentence.at = at;
  sentence.steps.forEach((step, i) => (step.hidden = i !== at));
  sentence.words.forEach((word, i) => {
    word.setAttribute("aria-pressed", i === at);
    word.tabIndex = i === at ? 0 : -1;
  });
  const word = sentence.words[at];
  const strip = word.closest(".scroll");
  strip.scrollLeft = word.offsetLeft + (word.offsetWidth - strip.clientWidth) / 2;
  // A tree grows on its right, so that is the side to keep in view.
  for (const tree of sentence.steps[at].querySelectorAll(".scroll")) tree.scrollLeft = tree.scrollWidth;
}

function go(sentence, wanted, lead = together?.checked) {
  const last = sentence.steps.length - 1;
  const at = Math.max(0, Math.min(wanted, last));
  active = sentence;
  show(sentence, at);
  for (const other of sentences) {
    other.element.classList.toggle("active", other === sentence);
    if (other === sentence || !lead) continue;
    // Beside a word that the other sentence lacks, it waits at the last word that they share.
    const shared = sentence.steps.slice(0, at + 1).findLast((step) => step.dataset.partner);
    show(other, shared ? shared.dataset.partner - 1 : 0);
  }
  back.disabled = at === 0;
  on.disabled = at === last;
}

for (const sentence of sentences) {
  sentence.words.forEach((word, i) => {
    word.addEventListener("click", () => go(sentence, i));
    word.addEventListener("focus", () => go(sentence, sentence.at, false));
  });
  show(sentence, sentence.at);
}
go(active, active.at, false);
back.addEventListener("click", () => go(active, active.at - 1));
on.addEventListener("click", () => go(active, active.at + 1));
together?.addEventListener("change", () => go(active, active.at));

document.addEventListener("keydown", (event) => {
  const wanted = { ArrowLeft: active.at - 1, ArrowRight: active.at + 1, Home: 0, End: Infinity }[event.key];
  if (wanted === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  go(active, wanted);
  if (event.target.matches(".word")) active.words[active.at].focus({ preventScroll: true });
});

for (const button of document.querySelectorAll(".save")) {
  button.addEventListener("click", () => {
    const figure = button.closest("figure");
    const svg = new XMLSerializer().serializeToString(figure.querySelector("svg"));
    const link = document.createElement("a");
    link.href = `data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`;
    link.download = `${figure.dataset.name}.svg`;
    link.click();
  });
}
