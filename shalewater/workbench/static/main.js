// Follows the server's state, and shows the parts that every tab has.
import { act, byId, draw, get, make, offer, onChange, onSubmit } from "./common.js";
import { showKeep } from "./keep.js";
import { showSee } from "./see.js";
import { showTry } from "./try.js";

const POLL_MS = { busy: 120, idle: 350 };
const TABS = ["see", "try", "keep"];
let state, refusal = "", acts = 0;

const showScenarios = onChange(([names, chosen]) => {
  const all = [...new Set([...names, ...(chosen === null ? [] : [chosen])])];
  offer(byId("scenario"), [["", "None"], ...all.map((name) => [name, name])], chosen ?? "");
});

const showRemarks = onChange((remarks) => {
  const remark = ({ kind, text, line }) =>
    make("p", { className: kind === "error" ? "doubt" : "finding" },
      make("b", {}, `${kind}: `), text, make("code", {}, line));
  byId("remarks").replaceChildren(...remarks.map(remark));
});

const showCards = onChange((cards) => {
  const card = ({ label, value, unit, note }) =>
    make("div", { className: "card" }, make("span", {}, label),
      make("p", {}, make("b", {}, value), ` ${unit}`), make("small", {}, note));
  byId("cards").replaceChildren(...cards.map(card));
});

const showProgress = onChange((chart) => {
  byId("progress").hidden = !chart;
  if (chart) draw(byId("progress"), chart, { displayModeBar: false });
});

const showSaid = onChange(([text, bad]) => {
  byId("said").textContent = text.charAt(0).toUpperCase() + text.slice(1);
  byId("said").classList.toggle("bad", bad);
});

function show() {
  const { task, said, step } = state;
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
  showSaid(refusal ? [refusal, true] : task ? [`${task}…`, false] : [said.text, said.bad]);
  ({ see: showSee, try: showTry, keep: showKeep })[tab](state);
}

async function follow() {
  const before = acts;
  const fresh = await get("state").catch(() => null);
  byId("gone").hidden = Boolean(fresh);
  if (fresh && acts === before) {
    if (fresh.task !== state?.task || fresh.version !== state?.version) refusal = "";
    state = fresh;
    show();
  }
  setTimeout(follow, state?.task ? POLL_MS.busy : POLL_MS.idle);
}

addEventListener("act", async ({ detail }) => {
  acts++;
  document.body.dataset.task = "asking";
  const answer = await (await fetch("act", { method: "POST", body: JSON.stringify(detail) })).json();
  acts++;
  refusal = answer.refused ?? "";
  if (!refusal) state = answer;
  dispatchEvent(new Event("answered"));
  show();
});
addEventListener("hashchange", () => state && show());

const solve = () => act({ do: "solve", seconds: byId("seconds").valueAsNumber });
onSubmit("solver", solve);
byId("optimise").onclick = () => byId("solver").requestSubmit();
byId("stop").onclick = () => act({ do: "stop" });
byId("price").onclick = () => act({ do: "price" });
byId("scenario").onchange = ({ target }) => act({ do: "choose", scenario: target.value || null });
byId("seconds").value = sessionStorage.seconds ?? byId("seconds").value;
byId("seconds").onchange = ({ target }) => (sessionStorage.seconds = target.value);
follow();
