"use strict";
// The part and the overlay stay chosen from one alternative to the next, so that only the
// differences move.
const sections = [...document.querySelectorAll("main > section")];
const tabs = [...document.querySelectorAll("#chapters button")];
const chosen = { chapter: 0, part: "", overlay: "" };

function offer(bar, names, current, choose) {
  if (!bar.children.length) {
    names.forEach((name, position) => {
      const button = document.createElement("button");
      button.type = "button";
      button.textContent = name;
      button.addEventListener("click", () => { choose(position); show(); });
      bar.append(button);
    });
  }
  [...bar.children].forEach((button, i) => button.setAttribute("aria-pressed", i === current));
}

function only(elements, current) {
  elements.forEach((element, i) => element.classList.toggle("away", i !== current));
}

function show() {
  only(sections, chosen.chapter);
  tabs.forEach((tab, i) => tab.setAttribute("aria-pressed", i === chosen.chapter));
  const section = sections[chosen.chapter];
  if (!section.classList.contains("alternative")) return;
  const parts = [...section.querySelectorAll(".part")];
  const figures = [...section.querySelectorAll(".stage figure")];
  const names = parts.map((part) => part.dataset.part);
  const part = Math.max(names.indexOf(chosen.part), 0);
  const own = figures.filter((figure) => figure.dataset.part === names[part]);
  const figure = own.find((one) => one.dataset.overlay === chosen.overlay) || own[0] || figures[0];
  only(parts, part);
  only(figures, figures.indexOf(figure));
  offer(section.querySelector(".parts"), names, part, (i) => { chosen.part = names[i]; });
  const titles = figures.map((one) => one.dataset.overlay);
  const twice = (title) => titles.indexOf(title) !== titles.lastIndexOf(title);
  const labels = titles.map((t, i) => (twice(t) ? `${t} (${figures[i].dataset.part})` : t));
  offer(section.querySelector(".overlays"), labels, figures.indexOf(figure), (i) => {
    chosen.part = figures[i].dataset.part;
    chosen.overlay = titles[i];
  });
}

tabs.forEach((tab, i) => tab.addEventListener("click", () => { chosen.chapter = i; show(); }));
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (event.target.closest(".scroll")) return;
  chosen.chapter = Math.min(Math.max(chosen.chapter + step, 0), sections.length - 1);
  show();
});
document.body.classList.add("live");
show();
