// Added to a report, this uses it as a reader would, and leaves what it saw as the only content of the page.
const seen = { failures, played: [] };
const all = (selector) => [...document.querySelectorAll(selector)];
const texts = (selector) => all(selector).map((node) => node.textContent);
const click = (selector, text) => all(selector).find((node) => node.textContent === text).click();
const search = (text) => {
  Object.assign(document.getElementById("search"), { value: text }).dispatchEvent(new Event("input"));
  return texts("#words button");
};
const strongest = (samples, rate, candidates) => {
  const power = (hz) => Math.hypot(...[Math.sin, Math.cos].map((wave) =>
    samples.reduce((sum, x, i) => sum + x * wave((2 * Math.PI * hz * i) / rate), 0)));
  return candidates.sort((a, b) => power(b) - power(a))[0];
};
const start = AudioBufferSourceNode.prototype.start;
AudioBufferSourceNode.prototype.start = function () {
  const hertz = Array.from({ length: 390 }, (_, i) => 100 + 10 * i);
  seen.played.push(strongest(this.buffer.getChannelData(0), this.buffer.sampleRate, hertz));
  start.call(this);
};

seen.title = texts("h1")[0];
seen.systems = all("#wer tr").map((row) => [...row.cells].map((cell) => cell.textContent));
seen.points = all("#curves circle").length;
seen.words = search("");
seen.found = search("DÁB");
click("#words button", "dab");
seen.boxes = texts("#word .tier:not(.tier ~ .tier) button");
seen.boundaries = all("#word .boundary").length;

const boxes = all("#word .tier:not(.tier ~ .tier) button");
const box = boxes.find((node) => node.offsetLeft + node.offsetWidth > node.parentNode.offsetWidth / 2);
const canvas = document.querySelector("#word canvas");
const column = canvas.getContext("2d").getImageData(canvas.width / 2, 0, 1, canvas.height).data;
const green = column.filter((_, index) => index % 4 === 1);
seen.brightest = 4000 * (1 - (green.indexOf(Math.max(...green)) + 0.5) / canvas.height);
box.click();
seen.unit = [box.textContent, texts("#unit h3")[0]];
seen.letters = texts("#unit .letter strong");
click("#unit button", "Unit");

search("<b>");
click("#words button", "</script><b>");
seen.heading = texts("#word h3")[0];
seen.errors = all("#worst .card:last-child .pairs > span").map((pair) =>
  [pair.className, ...[...pair.children].map((word) => word.textContent)]);
seen.recordings = all("#breakdown .card:last-child .scroll:last-child tr").map((row) => row.cells[2].textContent);
seen.markup = all("b, i, u").length;
seen.loaded = performance.getEntriesByType("resource").length;
document.documentElement.textContent = `seen:${encodeURIComponent(JSON.stringify(seen))}:end`;
