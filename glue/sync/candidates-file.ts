import { z } from "zod";
import { listOf, readJsonFile } from "../json-file.js";

/** Users edit it, and names outlive a build, so little is asked of it. */
const schema = z.object({
  format: z.literal(1),
  kind: z.literal("candidates"),
  functions: listOf(z.object({ name: z.string(), annotate: z.boolean() })),
});

export function readAnnotatedFunctions(path: string): string[] {
  const { functions } = readJsonFile(path, schema, "a candidate file, as `tandem profile --candidates` writes it");
  return functions.flatMap(({ name, annotate }) => (annotate ? name : []));
}
