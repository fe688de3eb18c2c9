import { realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { CallError } from "./errno.js";

const maxLinks = 40;
/** As on Linux. A name that fails is tried again for each of its folders. */
const maxNameBytes = 4095;

/**
 * Turns a guest's name into a path relative to `root`, with no `..` and no symbolic link among its folders, or refuses
 * it. `root` is a real path. `linkAt` gives the target of the link to follow at a relative path, if there is one.
 */
export function confine(root: string, name: string, linkAt: (path: string) => string | undefined): string {
  const inside = (hostPath: string): string => {
    const path = relative(root, hostPath);
    if (path !== ".." && !path.startsWith(`..${sep}`) && !isAbsolute(path)) return path;
    const warning = `refused the guest's path ${JSON.stringify(name)}: it leads outside ${root} (see --root)`;
    throw new CallError("EACCES", warning);
  };

  if (name === "") throw new CallError("ENOENT");
  if (Buffer.byteLength(name) > maxNameBytes) throw new CallError("ENAMETOOLONG");
  let folder = root;
  let next = name;
  for (let links = 0; links <= maxLinks; links++) {
    // Not `join`, which would cancel `link/..` before the host has followed the link.
    const wanted = isAbsolute(next) ? next : folder + sep + next;
    try {
      folder = realpathSync.native(dirname(wanted));
    } catch (error) {
      // A refusal comes first, so that errno does not tell what exists outside.
      inside(nearestRealFolder(wanted));
      throw error;
    }
    const path = inside(join(folder, basename(wanted)));
    if (next.endsWith("/")) throw new CallError("EISDIR");
    const target = linkAt(path);
    if (target === undefined) return path;
    next = target;
  }
  throw new CallError("ELOOP");
}

function nearestRealFolder(path: string): string {
  for (let folder = dirname(path); ; folder = dirname(folder)) {
    try {
      return realpathSync.native(folder);
    } catch (error) {
      if (folder === dirname(folder)) throw error;
    }
  }
}
