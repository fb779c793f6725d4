// ipywidgets cannot give its elements roles or names, so they are added here as the elements appear.
const TABS = ".bt-switcher > .widget-toggle-buttons";
const isActive = (button) => button.classList.contains("mod-active");
const entryOf = (list) => list.querySelector(".mod-active") ?? list.firstElementChild;
const textOf = (element) => element?.textContent.trim();

const ATTRIBUTES = {
  ".bt-header": () => ({ role: "banner" }),
  ".bt-inputs": () => ({ role: "complementary", "aria-label": "Inputs" }),
  ".bt-form": () => ({ role: "region", "aria-label": "New plant" }),
  ".bt-main, #rendered_cells > div:has(.jp-RenderedMarkdown)": () => ({ role: "main" }),
  [`${TABS} > div`]: (list) => ({ role: "tablist", "aria-label": list.closest(".bt-section") ? "Sections" : "Views" }),
  [`${TABS} button`]: (tab) => ({ role: "tab", "aria-selected": isActive(tab), tabindex: tab === entryOf(tab.parentElement) ? 0 : -1 }),
  ".bt-section:not(.bt-hidden)": (panel) => {
    const tab = panel.parentElement.querySelector(":scope > .widget-toggle-buttons .mod-active");
    return tab ? { role: "tabpanel", "aria-label": textOf(tab) } : { role: "region", "aria-label": panel.matches(".bt-share") ? "Share" : "Your data" };
  },
  [`.widget-toggle-buttons:not(${TABS}) button`]: (button) => ({ "aria-pressed": isActive(button) }),
  ".lm-Widget.widget-toggle-button": (fold) => ({ "aria-expanded": isActive(fold) }),
  // A live region must outlast what it announces, so it is the widget and not its content.
  ".widget-html-content:has(> .bt-status), :is(.bt-lede, .bt-story, .bt-score) > div, .bt-control > .widget-html > div:has([role=alert])":
    () => ({ "aria-live": "polite" }),
  ".noUi-handle": (handle) => {
    const slider = handle.closest(".widget-slider");
    const box = slider.parentElement.querySelector(":scope > .widget-text");
    const value = box ? box.querySelector("input").value : textOf(slider.querySelector(".widget-readout"));
    return { "aria-label": textOf((box ?? slider).querySelector("label")), "aria-valuetext": value };
  },
  ".widget-readout": (readout) => ({ role: "textbox", "aria-label": textOf(readout.parentElement.querySelector("label")) }),
  ".bt-chart:has(h3) > .bqplot": (figure) => ({ role: "img", "aria-label": textOf(figure.parentElement.querySelector("h3")) }),
  "[title=null]": () => ({ title: "" }), // ipywidgets writes a missing tooltip as this word
  // What scrolls must be reachable by keyboard.
  "#rendered_cells :is(.jp-RenderedHTMLCommon, pre)": (block) =>
    block.closest(".bt-has-app") || block.scrollWidth <= block.clientWidth ? {} : { tabindex: 0 },
};

function annotate() {
  for (const [selector, attributesOf] of Object.entries(ATTRIBUTES))
    for (const element of document.querySelectorAll(selector))
      for (const [name, value] of Object.entries(attributesOf(element)))
        if (value !== undefined && element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
}

let timer = null;
new MutationObserver(() => {
  timer ??= setTimeout(() => {
    timer = null;
    annotate();
  }, 100);
}).observe(document.body, { subtree: true, childList: true, attributeFilter: ["class", "aria-valuenow"] });

addEventListener("keydown", (event) => {
  if (event.target.role !== "tab") return;
  const tabs = [...event.target.parentElement.children];
  const here = tabs.indexOf(event.target);
  const next = { ArrowLeft: here - 1, ArrowRight: (here + 1) % tabs.length, Home: 0, End: -1 }[event.key];
  if (next === undefined) return;
  event.preventDefault();
  tabs.at(next).focus(); // Enter opens it: some tabs start long studies
});

// On a phone the inputs cover the foot of the screen. Bring the chart out from behind them.
function revealChart({ target }) {
  const sheet = target.closest?.(".bt-inputs");
  if (!sheet?.querySelector(".bt-sheet").offsetHeight || !target.closest(".bt-control, .bt-switch")) return;
  const chart = [...document.querySelectorAll(".bt-main .bt-chart")].find((each) => each.offsetHeight);
  const hidden = chart?.getBoundingClientRect().bottom - sheet.getBoundingClientRect().top;
  if (hidden > 0) scrollBy(0, chart.getBoundingClientRect().top - 8);
}
for (const type of ["pointerdown", "focusin"]) addEventListener(type, revealChart, true);
