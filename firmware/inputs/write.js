// Writes smooth.EXTENSION and noisy.EXTENSION for each application into a folder.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { APPLICATIONS, KINDS } from "./applications.js";

try {
  const [folder, ...rest] = process.argv.slice(2);
  if (!folder || folder.startsWith("-") || rest.length > 0) throw new Error("usage: node firmware/inputs/write.js FOLDER");
  mkdirSync(folder, { recursive: true });
  for (const { inputExtension, draw } of Object.values(APPLICATIONS)) {
    for (const [kind, look] of Object.entries(KINDS)) {
      const path = join(folder, `${kind}.${inputExtension}`);
      writeFileSync(path, draw(look));
      console.log(`wrote ${path}`);
    }
  }
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
}
