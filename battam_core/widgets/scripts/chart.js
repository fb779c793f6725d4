function render({ model, el }) {
  const actions = {
    SVG: (name, card) => save(name, asSvg(card)),
    PNG: async (name, card) => save(name, await asPng(card)),
    CSV: (name) => model.send({ name }),
  };
  const menu = el.appendChild(document.createElement("details"));
  Object.assign(menu.appendChild(document.createElement("summary")), { textContent: "Save", ariaLabel: "Save this chart" });
  for (const [format, act] of Object.entries(actions)) {
    const button = menu.appendChild(document.createElement("button"));
    button.className = "jupyter-button bt-link";
    button.textContent = format;
    button.ariaLabel = `Save this chart as ${format}`;
    button.onclick = () => {
      menu.open = false;
      const card = el.closest(".bt-chart");
      const words = card.querySelector("h3")?.textContent.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ["chart"];
      act(`${words.join("-").slice(0, 80)}.${format.toLowerCase()}`, card);
    };
  }
}

export default onTheBox({ initialize, render });
