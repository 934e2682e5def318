// The course of a review: ask, record the answer, ask again. The answers are kept by the command, not here.
import { Dates, Overview, load } from "./review.viewer.js";

const PROMPTS = {
  PURPOSE_QUESTION: "Is most of the outlined ground change that you want mapped?",
  PURPOSE_AGAIN: "Please look again. Is most of the outlined ground change that you want mapped?",
  PURPOSE_EXAMPLE: "Is most of the ground that you chose change that you want mapped?",
  PURPOSE_CHECK: "Does the marked pixel have change that you want mapped?",
};

const element = id => document.getElementById(id);
const dates = new Dates();
let grid, overview, question, purposes = [], isChecking = false, isBusy = true, isSettled = false, steps = 0;

/** Posts to the command, and takes each line of its reply in turn. */
async function post(path, body, take) {
  const gone = () => {
    throw new Error("The review has stopped. Every answer is saved: run 'changegrpc review' again to go on.");
  };
  const reply = await fetch(path, { method: "POST", body: JSON.stringify(body) }).catch(gone);
  const reader = (reply.ok ? reply : gone()).body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = "", piece; !(piece = await reader.read().catch(gone)).done;) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    for (const event of lines.map(line => JSON.parse(line))) {
      if (event.error) throw new Error(event.error);
      if (event.progress) say(`${event.progress.stage}… ${Math.round(100 * (event.progress.fraction ?? 0))}%`);
      await take?.(event);
    }
  }
}

function say(text) { element("prompt").textContent = text; }

function record(action, body) {
  return post(`${action}?known=${purposes.length}`, body, event => {
    purposes = event.purposes;
    element("saved").textContent = `Every answer is saved in ${event.file}.`;
  });
}

function showControls() {
  const checks = purposes.filter(purpose => purpose === "check").length;
  const enable = (id, is) => element(id).setAttribute("aria-disabled", !is);
  ["yes", "no", "unsure"].forEach(id => enable(id, question));
  enable("undo", purposes.length);
  element("count").textContent = isChecking ? `Check ${checks + 1}` : `Question ${purposes.length - checks + 1}`;
  element("checks").lastElementChild.textContent = isChecking ? "Back to questions" : "Go on to the checks";
  element("checks").classList.toggle("next", isSettled && !isChecking);
  element("finish").classList.toggle("next", isChecking && checks >= 100);
  element("advice").textContent = isChecking
    ? "Checks are pixels drawn at random. They do not change the map: they give its true area. A hundred is a fair start."
    : "About forty answers make a good map. Checks then tell how good it is.";
}

async function showStanding(standing) {
  isSettled = standing.settled ?? false;
  element("lines").replaceChildren(
    ...standing.lines.map(line => Object.assign(document.createElement("p"), { textContent: line })));
  await overview.update(standing);
}

/** Shows the next place, and is done then. The map follows by itself. */
function ask(wish = { ask: isChecking ? "PURPOSE_CHECK" : "PURPOSE_QUESTION" }) {
  const step = ++steps;
  let hasAsked = false;
  return new Promise((shown, failed) => post("step", { ...wish, withPictures: true, withStanding: true }, async event => {
    if (event.asking) {
      await dates.show(event.asking);
      [question, hasAsked] = [event.asking.question, true];
      say(PROMPTS[question.purpose]);
      overview.mark(isChecking ? null : dates.centre);
      shown();
    } else if (event.standing && step === steps) {
      if (!hasAsked) {
        question = null;
        say("There is nothing left to ask.");
      }
      await showStanding(event.standing);
      showControls();
    }
  }).then(shown, failure => hasAsked ? complain(failure) : failed(failure)));
}

function complain(failure) {
  Object.assign(element("trouble"), { hidden: !failure, textContent: failure?.message ?? "" });
}

/** Keys that are pressed while a place is on its way would answer for one that nobody has seen. */
async function inTurn(action) {
  if (isBusy) return;
  isBusy = true;
  document.body.setAttribute("aria-busy", true);
  complain(null);
  await action().catch(complain);
  showControls();
  document.body.setAttribute("aria-busy", isBusy = false);
}

function answer(word) {
  return inTurn(async () => {
    if (question) {
      await record("answer", { ...question, answer: `ANSWER_${word}` });
      question = null;
    }
    await ask();
  });
}

async function picture(view) {
  let layer;
  await post("step", { view }, async event => {
    grid = event.grid ?? grid;
    layer = event.view ? await load(event.view) : layer;
  });
  return layer;
}

async function zoom(factor) {
  const step = steps;
  dates.zoom(factor, 2 * Math.max(grid.width, grid.height));
  const wider = factor < 1 && question && await picture(dates.window).catch(complain);
  if (wider && step === steps) dates.widen(wider);
}

function toggle(id) {
  const isOn = element(id).getAttribute("aria-pressed") !== "true";
  element(id).setAttribute("aria-pressed", isOn);
  return isOn;
}

const actions = {
  yes: () => answer("YES"),
  no: () => answer("NO"),
  unsure: () => answer("UNSURE"),
  undo: () => purposes.length && inTurn(async () => {
    isChecking = purposes.at(-1) === "check";
    await record("undo");
    question = null;
    await ask();
  }),
  flicker: () => element("dates").classList.toggle("flicker", toggle("flicker")),
  outline: () => {
    dates.showsOutline = toggle("outline");
    dates.draw();
  },
  closer: () => zoom(2),
  farther: () => zoom(0.5),
  checks: () => inTurn(() => {
    isChecking = !isChecking;
    return ask();
  }),
  finish: () => inTurn(async () => {
    question = null;
    await post("finish");
    location.assign("report");
  }),
};

const keys = {
  y: "yes", n: "no", u: "unsure", z: "undo", backspace: "undo", f: "flicker", o: "outline", c: "checks",
  "+": "closer", "=": "closer", "-": "farther",
};

for (const [id, action] of Object.entries(actions)) element(id).addEventListener("click", action);

addEventListener("keydown", event => {
  const id = keys[event.key.toLowerCase()], isPlain = !(event.ctrlKey || event.metaKey || event.altKey);
  if (id && !event.repeat && (isPlain || id === "undo")) {
    event.preventDefault();
    actions[id]();
  }
});

element("overview").addEventListener("click", event => inTurn(() => {
  const [column, row] = overview.pixelAt(event), [x, xx, xy, y, yx, yy] = grid.transform ?? [0, 1, 0, 0, 0, -1];
  isChecking = false;
  return ask({ ask: "PURPOSE_EXAMPLE", point: [x + column * xx + row * xy, y + column * yx + row * yy] });
}));

isBusy = false;
inTurn(async () => {
  await record("answers");
  isChecking = purposes.at(-1) === "check";
  const scene = await picture({ width: 2 ** 31 - 1, height: 2 ** 31 - 1 });
  overview = new Overview(grid, scene);
  await ask();
});
