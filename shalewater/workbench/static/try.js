// The tab "Try": changes by hand to the schedule and to what is built.
import { byId, create, document, latestFetcher, onSubmit, send, setOptions, whenChanged } from "./common.js";
import { drawGantt, isEqual } from "./gantt.js";

let chosen, board, answers = 0;

const fetchBoard = latestFetcher("board", (fresh) => {
  if (!(board = fresh)) return;
  byId("schedule").hidden = !board.jobs.length;
  drawGantt(board, chosen, choose);
  choose(board.jobs.find((job) => isEqual(job.job, chosen)));
  showBuilds(board.builds);
});

function choose(job) {
  byId("editor").hidden = !job;
  if (!(chosen = job?.job)) return;
  byId("job").textContent = job.title;
  setOptions(byId("start"), job.starts.map((start) => [start, board.periods[start - 1]]), job.slot?.start);
  setOptions(byId("crew"), board.crews.map((crew) => [crew, crew]), job.slot?.crew);
  byId("free").disabled = !job.pinned;
}

function showBuilds(builds) {
  const focused = document.activeElement.ariaLabel;
  const row = (build) => {
    const { where, sizes, built } = build;
    const requests = [{ do: "free", where }, ...[null, ...sizes].map((size) => ({ do: "build", where, size }))];
    const select = create("select", { ariaLabel: `Build at ${where}` });
    const texts = ["As the plan chooses", "Forbid", ...sizes.map((size) => `Force ${size}`)];
    setOptions(select, [...texts.entries()], "forced" in build ? [null, ...sizes].indexOf(build.forced) + 1 : 0);
    select.onchange = () => send(requests[select.selectedIndex]);
    return create("tr", {}, ...[where, built ?? "not built", select].map((cell) => create("td", {}, cell)));
  };
  const heading = create("h3", {}, "What to build");
  byId("builds").replaceChildren(...(builds.length ? [heading, create("table", {}, ...builds.map(row))] : []));
  [...byId("builds").querySelectorAll("select")].find((each) => each.ariaLabel === focused)?.focus();
}

const showChanges = whenChanged((changes) => {
  const change = ({ text, ...subject }) =>
    create("p", { className: "controls" }, text,
      create("button", { ariaLabel: `Free: ${text}`, onclick: () => send({ do: "free", ...subject }) }, "Free"));
  const none = create("p", { className: "muted" }, "Nothing is pinned.");
  byId("changes").replaceChildren(create("h3", {}, "Your changes"), ...(changes.length ? changes.map(change) : [none]));
});

// The board is also fetched after each answer, so that a refused change puts its job back.
const refresh = whenChanged(([, ready]) => ready && fetchBoard());
addEventListener("answered", () => answers++);

const showNotes = whenChanged((notes) => (byId("notes").textContent = notes.join(" ")));

export function showTry({ step, task }) {
  if (!step) return;
  if (!task) refresh([step.number, step.board, answers]);
  showChanges(step.changes);
  showNotes(step.notes);
  byId("undo").disabled = !step.undoable;
  byId("obstacle").hidden = !step.obstacle;
  byId("obstacle").textContent = `${step.title}: ${step.obstacle}.\nUndo, or optimise the rest, which may find a way.`;
}

onSubmit("editor", () => send({ do: "pin", job: chosen, start: Number(byId("start").value), crew: byId("crew").value }));
byId("free").onclick = () => send({ do: "free", job: chosen });
byId("leave").onclick = () => send({ do: "leave out", job: chosen });
byId("undo").onclick = () => send({ do: "undo" });
addEventListener("keydown", (event) => {
  const undoes = (event.ctrlKey || event.metaKey) && event.key === "z";
  if (undoes && !byId("try").hidden && !event.target.matches("input")) send({ do: "undo" });
});
