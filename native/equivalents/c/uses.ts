import type { IrModule, IrVariable } from "./ir/module.js";
import { globalsIn, NAME, parseCall, splitList } from "./ir/syntax.js";

type Use = "read" | "written" | "escapes";

const VALUES = new RegExp(`[@%]${NAME}`, "g");
const INSTRUCTION = new RegExp(`^ *(?:(%${NAME}) = )?(\\w+) (.*)`);

/** Whether the file only reads a static, or only writes it. gcc drops such variables, and nothing can tell a copy. */
export function isStateless(module: IrModule, { name }: IrVariable): boolean {
  const uses = new Set<Use>();
  for (const global of module.globals.values()) {
    if (global.kind === "function") usesIn(global.body ?? [], name).forEach((use) => uses.add(use));
    else if (globalsIn(global.initializer ?? "").includes(name)) return false;
  }
  return uses.size <= 1 && !uses.has("escapes");
}

function usesIn(body: string[], name: string): Use[] {
  if (!body.some((line) => line.includes(`@${name}`))) return [];
  const pointers = new Set([`@${name}`]);
  const mentions = (text: string): boolean => (text.match(VALUES) ?? []).some((value) => pointers.has(value));
  return body.flatMap((line): Use[] => {
    if (!mentions(line)) return [];
    const [, result, operation, operands = ""] = INSTRUCTION.exec(line) ?? [];
    if (operands.startsWith("volatile")) return ["escapes"];
    if (operation === "load") return ["read"];
    if (operation === "store") return [mentions(splitList(operands)[0]) ? "escapes" : "written"];
    if (operation === "getelementptr" || operation === "bitcast") return (pointers.add(result), []);
    if (!/ @llvm\.mem(?:cpy|move|set)\./.test(line)) return ["escapes"];
    return parseCall(line)!.params.flatMap(({ value }, index) => (mentions(value) ? (index ? "read" : "written") : []));
  });
}
