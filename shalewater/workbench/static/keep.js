// Saving a scenario, and comparing and downloading plans.
import { act, byId, make, offer, onChange, onSubmit } from "./common.js";

const showPlans = onChange((plans) => {
  offer(byId("first"), plans, plans[0]?.[0]);
  offer(byId("second"), plans, plans.at(-1)?.[0]);
});

const showDownloads = onChange(({ number, obstacle, mapped }) => {
  const files = { "report.html": "The report", "report.xlsx": "The workbook", "plan.json": "The plan" };
  if (mapped) files["plan.geojson"] = "Its map";
  const link = ([name, text]) => make("a", { href: `download/${name}?plan=${number}`, download: name }, `${text} (${name})`);
  byId("downloads").replaceChildren(...(obstacle ? ["There is no plan with these changes yet."] : Object.entries(files).map(link)));
});

export function showKeep({ step, plans }) {
  showPlans(plans);
  if (step) showDownloads(step);
}

onSubmit("saver", () => act({ do: "save", name: byId("title").value, whole: byId("whole").checked }));
onSubmit("comparer", () => {
  byId("comparison").src = `comparison?first=${byId("first").value}&second=${byId("second").value}`;
  byId("comparison").hidden = false;
});
