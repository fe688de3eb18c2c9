/** A flame graph as nested boxes. It needs no script: a click checks a radio button, and the style sheet zooms to that. */
import type { Profile } from "../../glue/api.js";
import { distinctNames, TOP_NAME } from "../../glue/profile/export/tree.js";
import { counted, formatCount, formatShare } from "../output/format.js";
import { type Frame, selectFrames } from "./flame-frames.js";
import { escape } from "./markup.js";

/** A C++ name can have thousands of characters, and each of its frames repeats it. */
const maxNameLength = 200;

export const FLAME_STYLE = `
.flame select { font: inherit; max-width: min(24rem, 70%); margin: 0 0 0.6rem 0.4rem; }
.flame p { font-size: 0.875rem; margin: 0; }
.flame figcaption { margin-top: 0.6rem; }
.flame div { display: inline-block; vertical-align: top; white-space: nowrap; line-height: 0; container-type: inline-size; }
.flame div label { display: block; height: 22px; margin-bottom: 1px; font-size: 13px; line-height: 22px; color: transparent;
  text-indent: 5px; overflow: hidden; cursor: pointer; background: hsl(var(--hue, 0) var(--saturation, 85%) 70%); }
.flame div label.plain { --saturation: 0%; }
.flame div label:hover, .flame div label:has(:focus-visible) { filter: brightness(1.15); }
.flame input { appearance: none; margin: 0; outline: none; }
.flame div:has(:checked) { width: 100% !important; }
.flame div:has(> div :checked) > div:not(:has(:checked)) { display: none; }
.flame div:has(> div :checked) > label { opacity: 0.6; }
@container (width < 0.5px) { .flame div > div { display: none; } }
@container (width > 3px) { .flame div label { box-shadow: inset -1px 0 Canvas; } }
@container (width > 30px) { .flame div label { color: black; text-overflow: ellipsis; } }
`;

const CAPTION =
  "Each function lies under its caller, and its width is its cycles with those of its callees. Left to right is by " +
  `width, not by time. Point at a function for its figures. Click it to zoom in, and ${TOP_NAME} to zoom out.`;

export function renderFlameGraph(profile: Profile): string {
  const names = distinctNames(profile).map((name) =>
    name.length > maxNameLength ? `${name.slice(0, maxNameLength - 1)}…` : name,
  );
  const shown = new Set<number>();
  const share = (cycles: number): string => `${counted(cycles, "cycle")} (${formatShare(cycles, profile.cycles)})`;
  const label = (name: string, attributes: string, figures: string[]): string =>
    `<label ${attributes} title="${[name, ...figures].map(escape).join("&#10;")}">` +
    `<input type="radio" name="zoom">${escape(name)}</label>`;
  const labelOf = ({ subject, cycles }: Frame): string => {
    if (typeof subject === "string") return label(`(${subject})`, 'class="plain"', [share(cycles)]);
    if (subject.function < 0) return label(TOP_NAME, 'class="plain"', [share(cycles)]);
    const name = names[subject.function];
    shown.add(subject.function);
    const figures = [share(cycles), `self: ${share(subject.selfCycles)}`, `calls: ${formatCount(subject.calls)}`];
    return label(name, `class="f${subject.function}" style="--hue:${hueOf(name)}"`, figures);
  };
  const render = (frame: Frame, parentCycles: number): string => {
    const percent = Number(((100 * frame.cycles) / parentCycles).toPrecision(5));
    const children = frame.children.map((child) => render(child, frame.cycles));
    return `<div style="width:${percent}%">${labelOf(frame)}${children.join("")}</div>`;
  };
  const top = selectFrames(profile);
  const graph = render(top, top.cycles);
  // A form of its own keeps the buttons of two graphs apart.
  return `<form><figure class="flame">${renderFinder(names, shown)}${graph}<figcaption>${CAPTION}</figcaption></figure></form>`;
}

/** A list of the functions, in which one can be found by typing. The chosen one is marked wherever it is called. */
function renderFinder(names: string[], shown: Set<number>): string {
  const indexes = [...shown].sort((a, b) => (names[a].toLowerCase() < names[b].toLowerCase() ? -1 : 1));
  const options = indexes.map((index) => `<option value="${index}">${escape(names[index])}</option>`);
  const rules = indexes.map(
    (index) => `p:has([value="${index}"]:checked) + div .f${index} { --hue: 205 !important; }\n`,
  );
  return (
    `<style>${rules.join("")}</style>` +
    `<p><label>Highlight<select><option>no function</option>${options.join("")}</select></label></p>`
  );
}

/** From red to yellow, and the same for a name in every profile. */
function hueOf(name: string): number {
  let hash = 0;
  for (const character of name) hash = (31 * hash + character.codePointAt(0)!) % 65521;
  return 8 + (hash % 44);
}
