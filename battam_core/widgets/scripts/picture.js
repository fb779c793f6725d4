// Copies a chart as the page shows it, with its title and legend, into an SVG that stands alone.
const PAINT = ["fill", "fill-opacity", "stroke", "stroke-width", "stroke-opacity", "stroke-dasharray", "opacity", "visibility"];
const LETTERING = ["font-family", "font-size", "font-weight", "text-anchor"];

function shape(name, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
  return made;
}

function styleOf(element, names) {
  const style = getComputedStyle(element);
  return Object.fromEntries(names.map((name) => [name, style.getPropertyValue(name)]));
}

// The page's style sheets stay behind, so each shape takes its look with it.
function copyDrawing(element) {
  const own = [...element.attributes].filter(({ name }) => !/^(class|style|role|aria-.*)$/.test(name));
  const look = styleOf(element, element.localName === "text" ? [...PAINT, ...LETTERING] : PAINT);
  const copy = shape(element.localName, { ...Object.fromEntries(own.map((a) => [a.name, a.value])), ...look });
  for (const child of element.childNodes) {
    if (child.nodeType === Node.TEXT_NODE) copy.append(child.data);
    else if (child instanceof SVGElement && getComputedStyle(child).display !== "none") copy.append(copyDrawing(child));
  }
  return copy;
}

function* copyText(node) {
  const { color, writingMode } = getComputedStyle(node.parentElement);
  const isUpright = writingMode.startsWith("horizontal");
  const lines = new Map();
  for (const word of node.data.matchAll(/\S+/g)) {
    const range = new Range();
    range.setStart(node, word.index);
    range.setEnd(node, word.index + word[0].length);
    const box = range.getBoundingClientRect();
    const line = Math.round(isUpright ? box.y : box.x);
    if (box.width) lines.set(line, { box, ...lines.get(line), words: [...(lines.get(line)?.words ?? []), word[0]] });
  }
  for (const { box, words } of lines.values()) {
    const transform = isUpright
      ? `translate(${box.x} ${box.y + 0.8 * box.height})`
      : `translate(${box.x + 0.8 * box.width} ${box.bottom}) rotate(-90)`;
    const text = shape("text", { ...styleOf(node.parentElement, LETTERING), fill: color, transform });
    text.textContent = words.join(" ");
    yield text;
  }
}

function* copyPage(node) {
  if (node.nodeType === Node.TEXT_NODE) yield* copyText(node);
  if (!(node instanceof Element) || node.matches(".bt-save-chart, .bt-unseen, .bt-tooltip")) return;
  const { x, y, width, height } = node.getBoundingClientRect();
  if (node instanceof SVGElement) {
    const drawing = copyDrawing(node);
    for (const [name, value] of Object.entries({ x, y, width, height })) drawing.setAttribute(name, value);
    yield drawing;
    return;
  }
  const fill = getComputedStyle(node).backgroundColor;
  if (width && fill !== "rgba(0, 0, 0, 0)") yield shape("rect", { x, y, width, height, fill });
  for (const child of node.childNodes) yield* copyPage(child);
}

function asSvg(card) {
  const { x, y, width, height } = card.getBoundingClientRect();
  const svg = shape("svg", { width, height, viewBox: `${x} ${y} ${width} ${height}` });
  svg.append(...copyPage(card));
  return new XMLSerializer().serializeToString(svg);
}

async function asPng(card) {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(asSvg(card))}`;
  await image.decode();
  const canvas = new OffscreenCanvas(3 * image.width, 3 * image.height); // sharp enough to print
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.convertToBlob();
}
