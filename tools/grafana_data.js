// Reads [panel, frames] pairs as JSON and writes what each panel would show. See grafana_data.py.
//
// Transformations, overrides, reducers, mappings, thresholds and units are @grafana/data's. The list of field options,
// and a table's sorting and its message when empty, belong to Grafana's application: here they are stand-ins.
const fs = require("node:fs");
const { JSDOM } = require("jsdom");

// Standard output carries the answer, and the library's dependencies log to it.
globalThis.console = new console.Console(process.stderr);

// The library reads these as it loads.
const { window } = new JSDOM("", { url: "http://localhost/" });
for (const name of ["window", "document", "navigator", "localStorage"]) {
  Object.defineProperty(globalThis, name, { value: name === "window" ? window : window[name], configurable: true });
}
const grafana = require("@grafana/data");
const { lastValueFrom } = require("rxjs");

const theme = grafana.createTheme();
const context = { theme, timeZone: "utc", replaceVariables: (text) => text };

// Some transformers are exported under two names.
const transformers = [...new Set(Object.values(grafana.standardTransformers))];
grafana.standardTransformersRegistry.setInit(() =>
  transformers.map((transformation) => ({ id: transformation.id, name: transformation.name, transformation })),
);

const FOR_NUMBERS = ["min", "max", "decimals"];
const FOR_ALL = ["unit", "noValue", "mappings", "thresholds", "color", "links"];
const FOR_TABLES = ["cellOptions", "wrapText", "width"];
const option = (path, isCustom) => ({
  id: isCustom ? `custom.${path}` : path,
  path,
  isCustom,
  process: grafana.identityOverrideProcessor,
  shouldApply: (field) => field.type === "number" || !FOR_NUMBERS.includes(path),
});
const fieldConfigRegistry = new grafana.FieldConfigOptionsRegistry(() => [
  ...[...FOR_NUMBERS, ...FOR_ALL].map((path) => option(path, false)),
  ...FOR_TABLES.map((path) => option(path, true)),
]);

const COLOURS = new Map(
  ["green", "yellow", "orange", "red", "blue", "purple", "transparent"].map((name) => [
    grafana.colorManipulator.asHexString(theme.visualization.getColorByName(name)).toLowerCase(),
    name,
  ]),
);

function colourName(colour) {
  const hex = grafana.colorManipulator.asHexString(colour).toLowerCase();
  return COLOURS.get(hex) ?? hex;
}

function parsed(frame) {
  const number = (text) => Number(text.replace("Inf", "Infinity"));
  const fields = frame.fields.map((field) =>
    field.type === "number" ? { ...field, values: field.values.map(number) } : field,
  );
  return grafana.createDataFrame({ ...frame, fields });
}

function tiles(panel, data) {
  const { fieldConfig, options } = panel;
  const coloured = panel.type === "bargauge" || options.colorMode === "background";
  const values = grafana.getFieldDisplayValues({ ...context, data, fieldConfig, reduceOptions: options.reduceOptions });
  return {
    tiles: values.map(({ display }) => ({
      name: options.textMode === "value" ? "" : (display.title ?? ""),
      text: grafana.formattedValueToString(display),
      colour: coloured ? colourName(display.color) : null,
    })),
  };
}

function cell(field, row) {
  const display = field.display(field.values[row]);
  const { cellOptions, wrapText } = field.config.custom;
  const colour = cellOptions?.type === "color-background" ? colourName(display.color) : "transparent";
  return {
    text: grafana.formattedValueToString(display),
    colour: colour === "transparent" ? null : colour,
    wraps: Boolean(wrapText),
  };
}

function table(panel, data) {
  if (data.length > 1) {
    throw new Error(`${panel.title}: a table shows one frame, and this has ${data.length}`);
  }
  if (!data[0]?.length) {
    return { message: panel.fieldConfig.defaults.noValue ?? "No data" };
  }
  let [frame] = data;
  const headings = frame.fields.map((field) => grafana.getFieldDisplayName(field, frame, data));
  for (const { displayName, desc } of (panel.options.sortBy ?? []).toReversed()) {
    frame = grafana.sortDataFrame(frame, headings.indexOf(displayName), desc);
  }
  const cells = (row) => frame.fields.map((field, column) => ({ heading: headings[column], ...cell(field, row) }));
  return { rows: Array.from({ length: frame.length }, (_, row) => cells(row)) };
}

async function show(panel, frames) {
  const { fieldConfig, transformations = [] } = panel;
  // The library passes over an override that it does not know, and this must not.
  fieldConfig.overrides.flatMap((rule) => rule.properties).forEach(({ id }) => fieldConfigRegistry.get(id));
  const transformed = await lastValueFrom(grafana.transformDataFrame(transformations, frames.map(parsed)));
  const data = grafana.applyFieldOverrides({ ...context, data: transformed, fieldConfig, fieldConfigRegistry });
  return panel.type === "table" ? table(panel, data) : tiles(panel, data);
}

const panels = JSON.parse(fs.readFileSync(0, "utf8"));
Promise.all(panels.map(([panel, frames]) => show(panel, frames))).then((shown) =>
  process.stdout.write(JSON.stringify(shown)),
);
