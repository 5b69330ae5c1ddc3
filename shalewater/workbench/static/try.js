// Changes by hand: the Gantt chart, what to build, and the list of what is pinned.
import { act, byId, latest, make, offer, onChange, onSubmit } from "./common.js";
import { drawGantt, sameJob } from "./gantt.js";

let chosen, board, answers = 0;

const fetchBoard = latest("board", (fresh) => {
  if (!(board = fresh)) return;
  byId("schedule").hidden = !board.jobs.length;
  drawGantt(board, chosen, choose);
  choose(board.jobs.find((job) => sameJob(job.job, chosen)));
  showMenus(board.menus);
});

function choose(job) {
  byId("editor").hidden = !job;
  if (!(chosen = job?.job)) return;
  byId("job").textContent = job.title;
  offer(byId("start"), job.starts.map((start) => [start, board.periods[start - 1]]), job.slot?.start);
  offer(byId("crew"), board.crews.map((crew) => [crew, crew]), job.slot?.crew);
  byId("free").disabled = !job.pinned;
}

function showMenus(menus) {
  const focused = document.activeElement.ariaLabel;
  const row = (menu) => {
    const { where, sizes, built } = menu;
    const requests = [{ do: "free", where }, ...[null, ...sizes].map((size) => ({ do: "build", where, size }))];
    const select = make("select", { ariaLabel: `Build at ${where}` });
    const texts = ["As the plan chooses", "Forbid", ...sizes.map((size) => `Force ${size}`)];
    offer(select, [...texts.entries()], "held" in menu ? [null, ...sizes].indexOf(menu.held) + 1 : 0);
    select.onchange = () => act(requests[select.selectedIndex]);
    return make("tr", {}, ...[where, built ?? "not built", select].map((cell) => make("td", {}, cell)));
  };
  const heading = make("h3", {}, "What to build");
  byId("menus").replaceChildren(...(menus.length ? [heading, make("table", {}, ...menus.map(row))] : []));
  [...byId("menus").querySelectorAll("select")].find((each) => each.ariaLabel === focused)?.focus();
}

const showChanges = onChange((changes) => {
  const change = ({ text, ...subject }) =>
    make("p", { className: "controls" }, text,
      make("button", { ariaLabel: `Free: ${text}`, onclick: () => act({ do: "free", ...subject }) }, "Free"));
  const none = make("p", { className: "usual" }, "Nothing is pinned.");
  byId("changes").replaceChildren(make("h3", {}, "Your changes"), ...(changes.length ? changes.map(change) : [none]));
});

// After each answer too: a change that is refused must put its job back.
const refresh = onChange(([, ready]) => ready && fetchBoard());
addEventListener("answered", () => answers++);

const showNotes = onChange((notes) => (byId("notes").textContent = notes.join(" ")));

export function showTry({ step, task }) {
  if (!step) return;
  if (!task) refresh([step.number, step.board, answers]);
  showChanges(step.changes);
  showNotes(step.notes);
  byId("undo").disabled = !step.undoable;
  byId("obstacle").hidden = !step.obstacle;
  byId("obstacle").textContent = `${step.title}: ${step.obstacle}.\nUndo, or optimise the rest, which may find a way.`;
}

onSubmit("editor", () => act({ do: "pin", job: chosen, start: Number(byId("start").value), crew: byId("crew").value }));
byId("free").onclick = () => act({ do: "free", job: chosen });
byId("leave").onclick = () => act({ do: "leave out", job: chosen });
byId("undo").onclick = () => act({ do: "undo" });
addEventListener("keydown", (event) => {
  const undoes = (event.ctrlKey || event.metaKey) && event.key === "z";
  if (undoes && !byId("try").hidden && !event.target.matches("input")) act({ do: "undo" });
});
