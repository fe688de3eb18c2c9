/** The rows and figures of Tables 1 to 6 in Guo and Dömer, report CECS-10-06 (2010), as printed there. */
import type { ApplicationName } from "./study.js";

/** A letter for each stage, I for interpreted or C for compiled; the speed-up; the errors in percent. */
type PublishedRow = [modes: string, speedup: number, idealError: number, autoError?: number];

export const PUBLISHED: Record<ApplicationName, { title: string; firstTable: number; rows: PublishedRow[] }> = {
  image: {
    title: "image processor",
    firstTable: 1,
    rows: [
      ["IIIIII", 1, 0],
      ["ICCCCC", 29.44, 4.15],
      ["CICCCC", 122.17, 4.15],
      ["CCICCC", 67.07, 4.16],
      ["CCCICC", 38.15, 4.16],
      ["CCCCIC", 37.13, 4.16],
      ["CCCCCI", 1.13, 4.15],
      ["CCCCCC", 3659.76, 4.15],
    ],
  },
  yuv: {
    title: "YUV converter",
    firstTable: 3,
    rows: [
      ["III", 1, 0, 0],
      ["ICC", 282.83, 0, 0],
      ["CIC", 2.04, 0, 0],
      ["CCI", 1.51, 0, 0],
      ["CCC", 310.06, 0.17, 0.17],
    ],
  },
  jpeg: {
    title: "JPEG encoder",
    firstTable: 5,
    rows: [
      ["IIIII", 1, 0, 0],
      ["CIIII", 1.08, 0, 0.01],
      ["CCIII", 2.09, 0.48, 0.37],
      ["CCCII", 3.25, 0.8, 0.95],
      ["CCCCI", 4.01, 1.26, 1.41],
      ["CCCIC", 15.01, 1.04, 92.31],
      ["CCICC", 5.19, 1.04, 92.05],
      ["CICCC", 2.12, 1.13, 92.52],
      ["CCCCC", 134.1, 1.26, 92.54],
    ],
  },
};
