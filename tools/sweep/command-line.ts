/** The shell command that runs a row again. */
import { existsSync, realpathSync } from "node:fs";
import { basename, delimiter, join, relative } from "node:path";
import { quote } from "shlex";
import type { LoadOptions } from "../../glue/api.js";
import { hex32, printable } from "../../glue/inspect.js";
import { EXACT_SYNC, listSettings, platformName, replaceOwnProfile, type SweepSetup, usesOwnProfile } from "./setup.js";

export function commandLine({ image, load, pick }: SweepSetup): string {
  const program = programWords();
  const guestArguments = load.args?.length ? ["--", ...load.args] : [];
  const command = (name: string, options: string[], sync = load.sync): string =>
    joinWords([...program, name, image, ...options, ...targetOptions({ ...load, sync }), ...guestArguments]);

  const profileFile = `${basename(image)}.profile.json`;
  const { native, impl, cflags, timing, verify } = replaceOwnProfile(pick, `profile:${profileFile}`);
  const run = command("run", [
    ...option("--native", typeof native === "string" ? native : native?.join(",")),
    ...option("--impl", impl),
    ...option("--cflags", cflags?.length ? cflags.map(quote).join(" ") : undefined),
    ...option("--timing", timing?.join() === "counted" ? undefined : timing),
    ...(verify ? ["--verify"] : []),
  ]);
  if (!pick.timing?.some(usesOwnProfile)) return run;
  // Not `&&`: the status of `profile` is the guest's.
  return `${command("profile", ["--quiet", ...option("--report", profileFile)], EXACT_SYNC)} >/dev/null; ${run}`;
}

/** For a POSIX shell. A word that a terminal would garble is spelt out in bytes, as bash and zsh read them. */
export function joinWords(words: readonly string[]): string {
  const inBytes = (word: string): string => `$'${Buffer.from(word).toString("hex").replace(/../g, "\\x$&")}'`;
  const quoted = (word: string): string => (/^[\w@%+:,./-][\w@%+=:,./-]*$/.test(word) ? word : inQuotes(word));
  return words.map((word) => (printable(word) === word ? quoted(word) : inBytes(word))).join(" ");
}

function inQuotes(word: string): string {
  return `'${word.replaceAll("'", "'\\''")}'`;
}

function targetOptions(load: LoadOptions): string[] {
  const { cpu, clockHz, platformSettings, sync, ram, unmapped, root, allowSystem } = load;
  return [
    ...option("--cpu", cpu),
    ...option("--clock", clockHz?.toString()),
    ...option("--platform", platformName(load)),
    ...option("--set", listSettings(platformSettings)),
    ...option("--sync", sync === EXACT_SYNC ? undefined : sync),
    ...option("--ram", ram?.map(hex32)),
    ...option("--unmapped", unmapped),
    ...option("--root", root),
    ...(allowSystem ? ["--allow-system"] : []),
  ];
}

function option(flag: string, values: string | readonly string[] = []): string[] {
  return [values].flat().flatMap((value) => (value.startsWith("-") ? `${flag}=${value}` : [flag, value]));
}

/** `tandem` only if that is this program in the user's shell too: npm and npx lengthen PATH for their children. */
function programWords(): string[] {
  const script = realpathSync(process.argv[1]);
  const folders = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const found = folders.map((folder) => join(folder, "tandem")).find((path) => existsSync(path));
  if (found && realpathSync(found) === script) return ["tandem"];
  const nearby = relative(".", script);
  return ["node", /^[.-]/.test(nearby) ? script : nearby];
}
