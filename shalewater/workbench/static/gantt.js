// The Gantt chart, with a lane for each crew. The user moves a job by pointer or keyboard to pin it.
import { byId, create, document, send } from "./common.js";

const MOST_TICKS = 40;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const clamp = (number, low, high) => Math.min(Math.max(number, low), high);
export const isEqual = (one, other) => JSON.stringify(one) === JSON.stringify(other);

// Draws the chart, and calls `choose` with each job that gets the focus.
export function drawGantt(board, chosen, choose) {
  const focused = document.activeElement.classList.contains("job");
  const tracks = board.crews.map(() => create("div", { className: "track" }));
  const lane = (track, at) => create("div", { className: "lane" }, create("b", {}, board.crews[at]), track);
  byId("gantt").style.setProperty("--periods", board.periods.length);
  byId("gantt").replaceChildren(ruler(board.periods), ...tracks.map(lane));
  byId("left-out").replaceChildren(...(board.jobs.some((job) => !job.slot) ? ["Left out:"] : []));
  for (const job of board.jobs.toSorted((a, b) => (a.slot?.start ?? 0) - (b.slot?.start ?? 0))) {
    const bar = new Bar(board, job, tracks, choose);
    if (isEqual(job.job, chosen)) bar.element.classList.add("chosen");
  }
  if (focused) document.querySelector(".job.chosen")?.focus();
}

function ruler(periods) {
  const every = Math.ceil(periods.length / MOST_TICKS);
  const tick = (title, at) => create("span", { title, style: `--start: ${at + 1}` }, at % every ? "" : at + 1);
  const step = periods[0].split(" ")[0];
  return create("div", { className: "lane ruler" }, create("b", {}, step), create("div", { className: "track" }, ...periods.map(tick)));
}

class Bar {
  constructor(board, job, tracks, choose) {
    Object.assign(this, { board, job, tracks });
    const labels = job.job.map((text) => create("span", {}, text));
    const element = (this.element = create("button", { className: "job" }, ...labels));
    element.style.setProperty("--colour", job.colour);
    element.style.setProperty("--duration", job.duration);
    element.classList.toggle("pinned", job.pinned);
    element.onfocus = () => {
      document.querySelector(".job.chosen")?.classList.remove("chosen");
      element.classList.add("chosen");
      choose(job);
    };
    element.onkeydown = (event) => this.press(event);
    element.onpointerdown = (event) => this.drag(event);
    this.put(job.slot);
  }

  // Shows the bar in a slot or, if `slot` is null, among the jobs that are left out.
  put(slot) {
    const { board, job, element } = this;
    const home = slot ? this.tracks[board.crews.indexOf(slot.crew)] : null;
    const focused = document.activeElement === element;
    if (element.parentNode !== (home ?? byId("left-out"))) (home ?? byId("left-out")).append(element);
    if (focused) element.focus();
    this.slot = slot;
    element.style.setProperty("--start", slot?.start);
    element.classList.toggle("moving", !isEqual(slot, job.slot));
    const where = slot ? `${board.periods[slot.start - 1]}, ${slot.crew}` : "left out";
    element.title = element.ariaLabel = `${job.title}: ${where}${job.pinned ? ", pinned" : ""}`;
  }

  move(start, lane) {
    const { crews, periods } = this.board;
    const last = Math.max(periods.length - this.job.duration + 1, 1);
    this.put({ start: clamp(start, 1, last), crew: crews[clamp(lane, 0, crews.length - 1)] });
  }

  pin() {
    if (this.slot) send({ do: "pin", job: this.job.job, ...this.slot });
  }

  press(event) {
    const { job, slot, board } = this;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in ARROWS) {
      const [later, lower] = ARROWS[event.key];
      if (slot) this.move(slot.start + later, board.crews.indexOf(slot.crew) + lower);
      else this.move(job.starts[0] ?? 1, 0);
    } else if (event.key === "Enter") this.pin();
    else if (event.key === "Escape") this.put(job.slot);
    else if (event.key === "Delete" || event.key === "Backspace") send({ do: "leave out", job: job.job });
    else if (event.key.toLowerCase() === "u" && job.pinned) send({ do: "free", job: job.job });
    else return;
    event.preventDefault();
  }

  drag(down) {
    if (down.button || !this.tracks.length) return;
    const first = this.tracks[0].getBoundingClientRect();
    const width = first.width / this.board.periods.length;
    const grip = this.slot ? down.clientX - this.element.getBoundingClientRect().left : width / 2;
    const listening = new AbortController();
    // The window listens, because the element loses the pointer when it changes lanes.
    const on = (name, handler) => addEventListener(name, handler, { signal: listening.signal });
    on("pointermove", ({ clientX, clientY }) => {
      const lane = this.tracks.findLastIndex((track) => track.getBoundingClientRect().top <= clientY);
      const below = clientY > this.tracks.at(-1).getBoundingClientRect().bottom;
      if (below && !this.job.slot) this.put(null);
      else this.move(Math.round((clientX - grip - first.left) / width) + 1, lane);
    });
    on("pointerup", () => {
      listening.abort();
      this.element.focus();
      if (!isEqual(this.slot, this.job.slot)) this.pin();
    });
    on("pointercancel", () => {
      listening.abort();
      this.put(this.job.slot);
    });
  }
}
