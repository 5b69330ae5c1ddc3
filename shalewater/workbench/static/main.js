// Polls the server's state, and shows the parts that every tab has.
import { byId, create, document, draw, get, onSubmit, send, setOptions, whenChanged } from "./common.js";
import { showKeep } from "./keep.js";
import { showSee } from "./see.js";
import { showTry } from "./try.js";

const POLL_MS = { busy: 120, idle: 350 };
const TABS = ["see", "try", "keep"];
let state, refusal = "", requestEvents = 0;

const showScenarios = whenChanged(([names, chosen]) => {
  const all = [...new Set([...names, ...(chosen === null ? [] : [chosen])])];
  setOptions(byId("scenario"), [["", "None"], ...all.map((name) => [name, name])], chosen ?? "");
});

const showRemarks = whenChanged((remarks) => {
  const remark = ({ kind, text, line }) =>
    create("p", { className: kind === "error" ? "warning" : "finding" },
      create("b", {}, `${kind}: `), text, create("code", {}, line));
  byId("remarks").replaceChildren(...remarks.map(remark));
});

const showCards = whenChanged((cards) => {
  const card = ({ label, value, unit, note }) =>
    create("div", { className: "card" }, create("span", {}, label),
      create("p", {}, create("b", {}, value), ` ${unit}`), create("small", {}, note));
  byId("cards").replaceChildren(...cards.map(card));
});

const showProgress = whenChanged((chart) => {
  byId("progress").hidden = !chart;
  if (chart) draw(byId("progress"), chart, { displayModeBar: false });
});

const showMessage = whenChanged(([text, isError]) => {
  byId("message").textContent = text.charAt(0).toUpperCase() + text.slice(1);
  byId("message").classList.toggle("error", isError);
});

function show() {
  const { task, message, step } = state;
  const tab = TABS.find((name) => location.hash === `#${name}`) ?? TABS[0];
  for (const name of TABS) {
    byId(name).hidden = name !== tab;
    document.querySelector(`nav [href="#${name}"]`).ariaCurrent = name === tab ? "page" : null;
  }
  document.title = byId("name").textContent = state.name;
  document.body.dataset.task = task;
  byId("file").textContent = state.file;
  byId("scenario").disabled = task === "solving";
  byId("solve").disabled = byId("optimise").disabled = Boolean(task) || state.broken;
  byId("stop").disabled = task !== "solving";
  byId("stale").hidden = !step || step.current;
  for (const each of document.querySelectorAll(".solved")) each.hidden = !step;
  for (const each of document.querySelectorAll(".unsolved")) each.hidden = Boolean(step);
  showScenarios([state.scenarios, state.scenario, task]);
  showRemarks(state.remarks);
  showCards(state.cards);
  showProgress(state.chart);
  showMessage(refusal ? [refusal, true] : task ? [`${task}…`, false] : [message.text, message.is_error]);
  ({ see: showSee, try: showTry, keep: showKeep })[tab](state);
}

// A state is dropped if a request was sent or answered while it was on its way.
async function poll() {
  const before = requestEvents;
  const fresh = await get("state").catch(() => null);
  byId("disconnected").hidden = Boolean(fresh);
  if (fresh && requestEvents === before) {
    if (fresh.task !== state?.task || fresh.version !== state?.version) refusal = "";
    state = fresh;
    show();
  }
  setTimeout(poll, state?.task ? POLL_MS.busy : POLL_MS.idle);
}

addEventListener("act", async ({ detail }) => {
  requestEvents++;
  document.body.dataset.task = "asking";
  const answer = await (await fetch("act", { method: "POST", body: JSON.stringify(detail) })).json();
  requestEvents++;
  refusal = answer.refused ?? "";
  if (!refusal) state = answer;
  dispatchEvent(new Event("answered"));
  show();
});
addEventListener("hashchange", () => state && show());

const solve = () => send({ do: "solve", seconds: byId("seconds").valueAsNumber });
onSubmit("solver", solve);
byId("optimise").onclick = () => byId("solver").requestSubmit();
byId("stop").onclick = () => send({ do: "stop" });
byId("price").onclick = () => send({ do: "price" });
byId("scenario").onchange = ({ target }) => send({ do: "choose", scenario: target.value || null });
byId("seconds").value = sessionStorage.seconds ?? byId("seconds").value;
byId("seconds").onchange = ({ target }) => (sessionStorage.seconds = target.value);
poll();
