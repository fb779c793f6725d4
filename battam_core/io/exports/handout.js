// Shows the view for the sliders' position. The views are in row-major order, each zlib in base64.
const sliders = [...document.querySelectorAll("input[type=range]")];
const views = JSON.parse(document.getElementById("views").textContent);
const position = () => sliders.reduce((before, slider) => before * (+slider.max + 1) + +slider.value, 0);

async function show() {
  for (const slider of sliders) {
    const text = JSON.parse(slider.dataset.texts)[slider.value];
    slider.setAttribute("aria-valuetext", text);
    slider.previousElementSibling.textContent = text;
  }
  const wanted = position();
  const bytes = Uint8Array.from(atob(views[wanted]), (character) => character.charCodeAt(0));
  const unpacked = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  const view = await new Response(unpacked).text();
  if (wanted === position()) document.getElementById("plan").innerHTML = view;
}

addEventListener("input", show);
show(); // a slider may have been moved while the file was loading, and the first call is the slowest
