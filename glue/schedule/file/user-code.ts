/** The functions that a task set takes from TypeScript and JavaScript files. */
import { InputError } from "../../../iss/errors.js";
import { CODE_FILE } from "../../platform/models.js";
import { quote, suggest } from "../../typed-file/suggest.js";
import type { KeyPath } from "../../typed-file/tree.js";
import type { TaskSetDraft } from "./draft.js";

/** `./ui.ts` or `./ui.ts#draw`; nothing for any other text. */
export function splitCodeName(written: string): CodeSource | undefined {
  if (CODE_FILE.test(written)) return { file: written, exportName: "default" };
  const [, file = "", exportName] = /^(.+)#([^#]+)$/.exec(written) ?? [];
  return CODE_FILE.test(file) ? { file, exportName } : undefined;
}

export interface CodeSource {
  file: string;
  exportName: string;
}

export class UserCode {
  isUsed = false;
  /** Where each function from a file has come from. */
  readonly sources = new Map<unknown, CodeSource>();
  /** The tasks of one file share its variables, unless they are isolated. */
  private readonly modules = new Map<string, Record<string, unknown>>();

  constructor(
    private readonly draft: TaskSetDraft,
    private readonly bundles: Map<string, string>,
  ) {}

  load<Code extends (...args: never[]) => unknown>(path: KeyPath, written: string | Code): Promise<Code> {
    this.isUsed = true;
    return this.draft.blame(path, async () => {
      const code = typeof written === "string" ? await this.importFunction(path, written) : written;
      if (Object.prototype.toString.call(code).includes("Async")) throw new InputError("the function cannot be async");
      return code as Code;
    });
  }

  private async importFunction(path: KeyPath, written: string): Promise<unknown> {
    const name = splitCodeName(written);
    if (!name) throw new InputError(`${quote(written)} is not a .ts, .js or .mjs file, alone or with #name`);
    const file = this.draft.fileAt(path, name.file);
    if (this.draft.spec.isolated || !this.modules.has(file)) {
      const { importModule } = await import("../../platform/user-module.js");
      this.modules.set(file, await importModule(file, this.bundles));
    }
    const exports = this.modules.get(file)!;
    this.sources.set(exports[name.exportName], { ...name, file });
    if (typeof exports[name.exportName] === "function") return exports[name.exportName];
    const known = Object.keys(exports).filter((each) => typeof exports[each] === "function");
    const wanted = name.exportName === "default" ? "as its default" : `named ${name.exportName}`;
    const choices = known.map((each) => `#${each}`);
    throw new InputError(`${file} exports no function ${wanted}; ${suggest(`#${name.exportName}`, choices)}`);
  }
}
