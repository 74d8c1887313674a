"use strict";
// Everything from the data reaches the page through `element`, as text nodes and attribute values.

const data = JSON.parse(document.getElementById("data").textContent);
const ROWS = 200; // of the lexicon, shown at a time
const EXAMPLES = 6;
const SHAPES = new Set(["svg", "line", "polyline", "circle", "text", "title"]);
const words = new Map(data.words.map((entry) => [entry.word, entry]));
const units = new Map(data.units.map((entry) => [entry.unit, entry]));
const rules = new Map(data.rules);
const chosen = { word: null, unit: null };

function element(tag, attributes = {}, ...children) {
  const node = SHAPES.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name === "onclick") node.onclick = value;
    else node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

const present = (children) => children.flat(Infinity).filter((child) => child !== null && child !== false);
const fill = (id, ...children) => document.getElementById(id).replaceChildren(...present(children));
const remark = (...text) => element("p", { class: "remark" }, text);
const percent = (share) => `${Math.round(100 * share)}%`;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const headings = (names) => element("tr", {}, names.map((name) => element("th", {}, name)));
const cells = (values) => values.map((value) => element("td", {}, value));
const reveal = (id) => document.getElementById(id).scrollIntoView({ block: "nearest" });

// Sound

let context = null;
let playing = null;

function decode(sound) {
  return Float32Array.from(atob(sound), (byte) => {
    const code = (byte.charCodeAt(0) << 24) >> 24;
    return (Math.sign(code) * Math.expm1((Math.abs(code) / 127) * Math.log(256))) / 255;
  });
}

// Each piece is a sound, with its start and end in seconds. They are played in turn, faded so that no cut clicks.
function play(pieces) {
  const gap = Math.round(0.25 * data.rate);
  const fade = 0.003 * data.rate;
  const parts = pieces.map(([sound, start = 0, end = Infinity]) =>
    decode(sound).subarray(Math.round(start * data.rate), Math.round(end * data.rate)));
  context ??= new AudioContext();
  const buffer = context.createBuffer(1, parts.reduce((sum, part) => sum + part.length + gap, 0), data.rate);
  let at = 0;
  for (const part of parts) {
    buffer.getChannelData(0).set(part.map((x, i) => 0.7 * x * Math.min(1, i / fade, (part.length - i) / fade)), at);
    at += part.length + gap;
  }
  playing?.stop();
  playing = new AudioBufferSourceNode(context, { buffer });
  playing.connect(context.destination);
  playing.start();
}

const playButton = (label, ...pieces) => element("button", { class: "play", onclick: () => play(pieces) }, label);

// A 6 ms window shows formants and sharp edges in time. The plot spans 55 dB.
function spectrogram(samples) {
  const [width, height, range] = [480, 128, 55];
  const size = Math.round(0.006 * data.rate);
  const levels = new Float32Array(width * height);
  const frame = new Float32Array(size);
  for (let x = 0; x < width; x++) {
    const first = Math.round(((x + 0.5) * samples.length) / width - size / 2);
    for (let i = 0; i < size; i++) {
      const emphasised = (samples[first + i] ?? 0) - 0.95 * (samples[first + i - 1] ?? 0);
      frame[i] = emphasised * Math.sin((Math.PI * (i + 0.5)) / size) ** 2;
    }
    for (let y = 0; y < height; y++) { // Goertzel's recurrence gives the power at one frequency
      const factor = 2 * Math.cos(Math.PI * (1 - (y + 0.5) / height));
      let last = 0;
      let before = 0;
      for (let i = 0; i < size; i++) {
        const next = frame[i] + factor * last - before;
        before = last;
        last = next;
      }
      levels[y * width + x] = 10 * Math.log10(Math.max(1e-12, last * last + before * before - factor * last * before));
    }
  }
  const top = levels.reduce((a, b) => Math.max(a, b));
  const image = new ImageData(width, height);
  levels.forEach((level, index) => {
    const v = Math.max(0, 1 + (level - top) / range);
    image.data.set([15 + 330 * v, 10 + 240 * v ** 2.5, 40 + 330 * v * (1 - v) + 110 * v ** 6, 255], 4 * index);
  });
  const canvas = element("canvas", { width, height, role: "img", "aria-label": "Spectrogram" });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

// Results

function showResults() {
  if (!data.systems.length) return fill("notes", "This model has not been scored.");
  const most = Math.max(1, ...data.systems.map((system) => system.interval[1]));
  const x = (wer) => 4 + (132 * wer) / most;
  const rows = data.systems.map((system) => {
    const range = element("svg", { width: 140, height: 12 },
      element("line", { x1: x(0), x2: x(most), y1: 6, y2: 6 }),
      element("line", { class: "range", x1: x(system.interval[0]), x2: x(system.interval[1]), y1: 6, y2: 6 }),
      element("circle", { cx: x(system.wer), cy: 6, r: 3.5 }));
    return element("tr", { class: system.name === data.model ? "chosen" : "" },
      cells([system.name + system.mark, ...Object.values(system.cells), range]));
  });
  fill("wer", headings(["System", ...Object.keys(data.systems[0].cells), `Test ${data.errorRate}, 0 to ${Math.ceil(most)}`]), rows);
  fill("notes", data.notes.join(" "));
  const tried = data.systems.filter((system) => system.history.length > 1);
  fill("curves", tried.length ? tried.map(curve) : remark("No system tried more than one candidate."));
}

function curve({ name, history }) {
  const rates = history.map((step) => step.dev_wer);
  const [lowest, top] = [Math.min(...rates), 2 * Math.ceil(Math.max(1, ...rates) / 2)];
  const x = (index) => 34 + (236 * index) / (rates.length - 1);
  const y = (wer) => 82 - (74 * wer) / top;
  const settings = (step) => Object.entries(step).map(([key, value]) => `${key.replaceAll("_", " ")}: ${value}`);
  return element("div", { class: "card" },
    element("h4", {}, `${name}, lowest ${lowest.toFixed(1)}%`),
    element("svg", { viewBox: "0 0 280 100", role: "img", "aria-label": `Dev WER of ${name}` },
      [0, top / 2, top].map((wer) => [
        element("line", { x1: 30, x2: 276, y1: y(wer), y2: y(wer) }),
        element("text", { x: 26, y: y(wer) + 4, "text-anchor": "end" }, wer)]),
      [0, rates.length - 1].map((index) => element("text", { x: x(index), y: 97, "text-anchor": "middle" }, index + 1)),
      element("polyline", { points: rates.map((wer, index) => `${x(index)},${y(wer)}`).join(" ") }),
      history.map((step, index) =>
        element("circle", { cx: x(index), cy: y(step.dev_wer), r: 3, class: step.dev_wer === lowest ? "lowest" : "" },
          element("title", {}, settings(step).join("\n"))))));
}

// Advice

function showAdvice() {
  document.getElementById("advice").hidden = !data.advice;
  if (!data.advice) return;
  fill("steps", data.advice.steps.map(({ text, commands }) =>
    element("li", {}, text, element("pre", {}, commands.join("\n")))));
  const table = (kind, rows) => element("div", { class: "scroll" }, element("table", {},
    headings([kind, data.errorRate, "Errors", "Of"]), rows.map((row) => element("tr", {}, cells(row)))));
  fill("breakdown", Object.entries(data.advice.sets).map(([name, { note, ...tables }]) =>
    element("div", { class: "card" }, element("h3", {}, name), remark(note),
      Object.entries(tables).map(([kind, rows]) => table(kind, rows)))));
}

// Lexicon

const unmarked = (text) => text.normalize("NFD").replace(/\p{Mn}/gu, "").replace(/[’‘]/g, "'").toLowerCase();
const searchable = new Map(data.words.map(({ word }) => [word, unmarked(word)]));
const uses = (entry, unit) => entry.variants.some(([, names]) => names.includes(unit));

function wordButton(word, style = "", clip = undefined) {
  const onclick = () => { showWord(word, clip); reveal("word"); };
  return element("button", { class: style, dir: "auto", onclick }, word);
}

function unitButton(unit) {
  const onclick = () => { showUnit(unit); reveal("unit"); };
  return element("button", { "data-unit": unit, class: unit === chosen.unit ? "chosen" : "", onclick }, unit);
}

function showWords() {
  const typed = document.getElementById("search").value.trim();
  const query = unmarked(typed);
  const closeness = ({ word }) => [word === typed, searchable.get(word) === query, searchable.get(word).includes(query)]
    .filter(Boolean).length;
  const found = data.words.filter((entry) => closeness(entry) || uses(entry, typed));
  found.sort((a, b) => closeness(b) - closeness(a));
  fill("words", headings(["Word", "Heard", "Variants", "Likeliest"]), found.slice(0, ROWS).map((entry) =>
    element("tr", { class: entry.word === chosen.word ? "chosen" : "" },
      cells([wordButton(entry.word, "link"), entry.count, entry.variants.length, entry.variants[0][1].join(" ")]))));
  fill("found", counted(found.length, "word"), found.length > ROWS && `; the first ${ROWS} are shown`);
}

function showWord(word, clip) {
  const entry = words.get(word);
  const clips = data.clips.filter((other) => other.word === word);
  clip ??= clips[0];
  chosen.word = word;
  for (const row of document.querySelectorAll("#words tr")) {
    row.classList.toggle("chosen", row.querySelector("button")?.textContent === word);
  }
  const others = clips.map((other, index) =>
    element("button", { class: other === clip ? "chosen" : "", onclick: () => showWord(word, other) }, index + 1));
  fill("word",
    element("h3", {}, element("bdi", {}, word)),
    entry.variants.map(([probability, names]) => element("div", { class: "row" },
      element("span", {}, percent(probability)), element("div", {}, names.map(unitButton)))),
    soundsLike(word),
    clip ? [plot(clip), remark(playButton("Play", [clip.sound]), " Example ", others, ` ${clip.utterance}`)]
      : remark(entry.count ? "The page holds no recording of this word; --minutes makes room for more."
        : "There is no aligned recording of this word."));
}

function plot(clip) {
  const samples = decode(clip.sound);
  const length = samples.length / data.rate;
  const at = (time) => `${(100 * Math.min(Math.max(time, 0), length)) / length}%`;
  const tier = (name, spans, select) => {
    const narrow = spans.some(([label, start, end]) => label.length > 1 && (end - start) / length < 0.014 * label.length);
    return element("div", { class: narrow ? "tier upright" : "tier" }, element("span", { class: "axis" }, name),
      spans.map(([label, start, end]) => element("button", {
        style: `left: ${at(start)}; width: calc(${at(end)} - ${at(start)})`,
        title: `${label}: ${Math.round(1000 * (end - start))} ms`,
        onclick: () => { select?.(label); play([[clip.sound, Math.max(start, 0), end]]); },
      }, label)));
  };
  const edges = [...clip.units.map(([, start]) => start), clip.units.at(-1)[2]];
  return element("div", { class: "plot" },
    element("span", { class: "axis" }, `${data.rate / 2000} kHz`),
    element("span", { class: "axis", style: "top: 156px" }, 0),
    spectrogram(samples),
    edges.map((time) => element("div", { class: "boundary", style: `left: ${at(time)}` })),
    tier("units", clip.units, showUnit),
    data.letterSystem && data.letterSystem !== data.model && tier("letters", clip.letters),
    remark(`${Math.round(1000 * length)} ms. Click a box to hear it.`));
}

// Signs

const signButton = (sign) => (words.has(sign) ? wordButton(sign) : element("bdi", {}, `${sign} `));

function showHomophones() {
  document.getElementById("signs").hidden = !data.homophones.length;
  fill("homophones", headings(["Reading", "Signs"]), data.homophones.map(({ units: names, signs }) =>
    element("tr", {}, cells([names.join(" "), signs.map(signButton)]))));
}

function soundsLike(word) {
  const group = data.homophones.find(({ signs }) => signs.includes(word));
  return group ? remark("Sounds like ", group.signs.filter((sign) => sign !== word).map(signButton)) : null;
}

// Units

function showInventory() {
  const groups = new Map();
  for (const { unit, letters } of data.units) {
    const letter = letters[0]?.[0] ?? "–";
    groups.set(letter, [...(groups.get(letter) ?? []), unit]);
  }
  fill("inventory", [...groups].map(([letter, names]) => element("div", { class: "row" },
    element("strong", {}, letter), element("div", {}, names.map(unitButton)))));
}

function spellingRules({ rules: rows, exceptions }) {
  const where = (contexts) => contexts.map(([context, share]) => [element("bdi", {}, context), ` ${percent(share)} `]);
  return [
    element("h4", {}, "Spelling rules"),
    element("table", { id: "rules" }, headings(["Spelling", "Words", "Read so", "Mostly at", "Examples"]),
      rows.map(({ spelling, words: count, share, contexts, examples }) => element("tr", {},
        cells([element("bdi", {}, spelling), count, percent(share), where(contexts), examples.map((word) => wordButton(word))])))),
    remark("_ is the spelling, # the edge of the word, and · any letter. A silent letter goes with the one before it."),
    exceptions.length > 0 && [
      element("h4", {}, `${counted(exceptions.length, "word")} against the rules`),
      element("div", { id: "exceptions" }, exceptions.map(([word, expected]) => element("div", {},
        wordButton(word), ` ${words.get(word).variants[0][1].join(" ")}, where the rules give ${expected.join(" ")}`)))]];
}

function showUnit(unit) {
  const entry = units.get(unit);
  chosen.unit = unit;
  for (const button of document.querySelectorAll("[data-unit]")) {
    button.classList.toggle("chosen", button.dataset.unit === unit);
  }
  const examples = data.clips.filter((clip) => clip.units.some(([label]) => label === unit)).slice(0, EXAMPLES);
  const piece = (clip) => [clip.sound, ...clip.units.find(([label]) => label === unit).slice(1)];
  const users = data.words.filter((word) => uses(word, unit));
  fill("unit",
    element("h3", {}, element("bdi", {}, unit)),
    remark(entry.count ? `Heard ${counted(entry.count, "time")} in training, for ${entry.ms} ms on average.`
      : "There is no aligned recording of this unit."),
    rules.has(unit) && spellingRules(rules.get(unit)),
    entry.letters.length > 0 && [
      element("h4", {}, "The letters that it stands for"),
      entry.letters.filter(([, share]) => share >= 0.02).map(([letter, share]) => element("div", { class: "row letter" },
        element("strong", {}, letter),
        element("span", {}, element("span", { class: "bar", style: `width: ${240 * share}px` }), percent(share)))),
      remark(data.letterSystem ? `The share of its time in which ${data.letterSystem} aligns each letter.`
        : "A rough share of its time: with no letter system beside the model, a word's letters count as equally long.")],
    examples.length > 0 && [
      element("h4", {}, "Examples ", playButton("All in a row", ...examples.map(piece))),
      element("div", { class: "examples" }, examples.map((clip) => element("div", {},
        playButton("Unit", piece(clip)), playButton("Word", [clip.sound]), " ", wordButton(clip.word, "link", clip))))],
    element("h4", {}, `In ${counted(users.length, "word")}`),
    element("div", {}, users.slice(0, 24).map(({ word }) => wordButton(word)), users.length > 24 && "…"));
}

// Errors

function showErrors() {
  const kind = (said, heard) => (said === heard ? "" : !said ? "inserted" : !heard ? "deleted" : "substituted");
  const utterance = ({ id, errors, words: count, pairs, sound }) => element("div", { class: "utterance" },
    remark(sound && playButton("Play", [sound]), ` ${id}: ${counted(errors, "error")} in ${counted(count, "word")}`),
    element("div", { class: "pairs", dir: "auto" }, pairs.map(([said, heard]) =>
      element("span", { class: kind(said, heard), title: kind(said, heard) },
        element("span", {}, said || "–"), element("span", {}, heard || "–")))));
  const sets = Object.entries(data.worst).map(([name, list]) => element("div", { class: "card" },
    element("h3", {}, name), list.length ? list.map(utterance) : remark("No errors.")));
  fill("worst", sets.length ? sets : remark("This model has not been scored."));
}

document.title = `${data.corpus}: autolex report`;
fill("title", data.corpus);
fill("summary", `${data.model}: ${counted(data.words.length, "word")} in ${counted(data.units.length, "unit")}`);
fill("warnings", data.warnings.map((text) => element("p", { class: "warning" }, text)));
document.getElementById("search").oninput = showWords;
showResults();
showAdvice();
showWords();
showHomophones();
showInventory();
showErrors();
if (data.words.length) {
  const first = data.words.find(({ word, count }) => count && word.length > 3) ?? data.words[0];
  const names = first.variants[0][1];
  showWord(first.word);
  showUnit(names[Math.floor(names.length / 2)]);
}
