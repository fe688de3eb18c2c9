/** What all charts share. */
import * as Plot from "@observablehq/plot";
import { parseHTML } from "linkedom";

export interface Figure {
  svg: string;
  legend: { svg: string; text: string }[];
  caption: string;
}

const { document } = parseHTML("<!doctype html><html></html>");

export function draw(options: Plot.PlotOptions): string {
  return Plot.plot({ document, ...options }).outerHTML;
}

export function legendEntry(text: string, style: Plot.DotOptions): Figure["legend"][number] {
  return {
    text,
    svg: draw({ width: 22, height: 22, margin: 0, marks: [Plot.dot([0], { ...style, x: null, y: null })] }),
  };
}
