// The tab "Keep": save a scenario, and compare and download plans.
import { byId, create, onSubmit, send, setOptions, whenChanged } from "./common.js";

const showPlans = whenChanged((plans) => {
  setOptions(byId("first"), plans, plans[0]?.[0]);
  setOptions(byId("second"), plans, plans.at(-1)?.[0]);
});

const showDownloads = whenChanged(({ number, obstacle, mapped }) => {
  const files = { "report.html": "The report", "report.xlsx": "The workbook", "plan.json": "The plan" };
  if (mapped) files["plan.geojson"] = "Its map";
  const link = ([name, text]) => create("a", { href: `download/${name}?plan=${number}`, download: name }, `${text} (${name})`);
  byId("downloads").replaceChildren(...(obstacle ? ["There is no plan with these changes yet."] : Object.entries(files).map(link)));
});

export function showKeep({ step, plans }) {
  showPlans(plans);
  if (step) showDownloads(step);
}

onSubmit("saver", () => send({ do: "save", name: byId("title").value, whole: byId("whole").checked }));
onSubmit("comparer", () => {
  byId("comparison").src = `comparison?first=${byId("first").value}&second=${byId("second").value}`;
  byId("comparison").hidden = false;
});
