// Writes the library's declarations into dist/types/: those of glue/index.ts, and no others than they import.
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const root = fileURLToPath(new URL("..", import.meta.url));
const { config } = ts.readConfigFile(resolve(root, "tsconfig.json"), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
const entry = resolve(root, "glue/index.ts");
const program = ts.createProgram([entry], { ...options, emitDeclarationOnly: true, noCheck: true });

// A set's loop also visits what is added during it.
const sources = new Set([entry]);
for (const source of sources) {
  const { emitSkipped } = program.emit(program.getSourceFile(source), (path, text) => {
    ts.sys.writeFile(path, text);
    for (const { fileName } of ts.preProcessFile(text).importedFiles) {
      if (fileName.startsWith(".")) sources.add(resolve(source, "..", fileName.replace(/\.js$/, ".ts")));
    }
  });
  if (emitSkipped) throw new Error(`cannot write the declarations of ${source}; see npm run typecheck`);
}
