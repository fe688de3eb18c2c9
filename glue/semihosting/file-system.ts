import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { InputError } from "../../iss/errors.js";
import { confine } from "./confine.js";
import { CallError } from "./errno.js";

const { O_RDONLY, O_WRONLY, O_RDWR, O_CREAT, O_TRUNC, O_APPEND, O_NOFOLLOW, O_NONBLOCK } = fs.constants;

/** The `fopen` modes in the order of their numbers, each of which has a text and a binary form. */
export const openModes = ["r", "r+", "w", "w+", "a", "a+"] as const;
export type OpenMode = (typeof openModes)[number];

const openFlags: Record<OpenMode, number> = {
  r: O_RDONLY,
  "r+": O_RDWR,
  w: O_WRONLY | O_CREAT | O_TRUNC,
  "w+": O_RDWR | O_CREAT | O_TRUNC,
  a: O_WRONLY | O_CREAT | O_APPEND,
  "a+": O_RDWR | O_CREAT | O_APPEND,
};

export const temporaryPrefix = ".tandem-tmp-";
/** newlib's `tmpfile` and `tmpnam` make up such names without asking the host. */
const newlibTemporaryName = /^\/tmp\/(?=t[0-9a-f]+\.[0-9a-f]+$)/;

/** The files that the guest can reach. With a scratch folder, changes go there and reads fall through to the root. */
export class GuestFileSystem {
  /** Where changes go. */
  readonly writableFolder: string;
  private readonly root: string;
  /** Paths that the guest removed or renamed, whose originals in the root no longer show through. */
  private readonly hidden = new Set<string>();

  constructor(root: string, scratch?: string) {
    this.root = realFolder(root);
    this.writableFolder = scratch === undefined ? this.root : realFolder(scratch);
  }

  /** Returns a host file descriptor. */
  open(name: string, mode: OpenMode): number {
    const path = this.resolve(name, (link) => this.linkTarget(link));
    const stats = this.statFile(path);
    if (stats && !stats.isFile()) {
      // A FIFO or a device could block for ever.
      throw new CallError("EACCES", `refused the guest's path ${JSON.stringify(name)}: it is not a regular file`);
    }
    const flags = openFlags[mode];
    const hostPath = mode === "r" ? this.locate(path) : flags & O_TRUNC ? this.makeRoom(path) : this.copyUp(path);
    // The extra flags hold even if the file was replaced since the checks.
    return fs.openSync(hostPath, flags | O_NOFOLLOW | O_NONBLOCK);
  }

  /** Like `rename`, acts on a symbolic link itself. */
  remove(name: string): void {
    const path = this.resolve(name);
    if (!this.statFile(path)) throw new CallError("ENOENT");
    fs.rmSync(join(this.writableFolder, path), { force: true });
    this.hide(path);
  }

  rename(oldName: string, newName: string): void {
    const [from, to] = [this.resolve(oldName), this.resolve(newName)];
    if (!this.statFile(from)) throw new CallError("ENOENT");
    this.statFile(to);
    fs.renameSync(this.copyUp(from), this.makeRoom(to));
    this.hide(from);
  }

  private resolve(name: string, linkAt: (path: string) => string | undefined = () => undefined): string {
    return confine(this.root, name.replace(newlibTemporaryName, temporaryPrefix), linkAt);
  }

  private linkTarget(path: string): string | undefined {
    return this.statFile(path)?.isSymbolicLink() ? fs.readlinkSync(this.locate(path)) : undefined;
  }

  /** Semihosting has no use for folders, so they are an error wherever they are named. */
  private statFile(path: string): fs.Stats | undefined {
    // Asking the root, even when the scratch folder answers, keeps errors such as ENOTDIR the same with and without it.
    fs.lstatSync(`${dirname(join(this.root, path))}/.`);
    const stats = lstat(this.locate(path));
    if (stats?.isDirectory()) throw new CallError("EISDIR");
    return stats;
  }

  /** The host path that holds the file's present contents. */
  private locate(path: string): string {
    const changed = join(this.writableFolder, path);
    return this.hidden.has(path) || lstat(changed) ? changed : join(this.root, path);
  }

  private hide(path: string): void {
    if (this.writableFolder !== this.root) this.hidden.add(path);
  }

  /** The host path that takes the file's changes. */
  private makeRoom(path: string): string {
    const changed = join(this.writableFolder, path);
    if (this.writableFolder !== this.root) fs.mkdirSync(dirname(changed), { recursive: true });
    return changed;
  }

  /** As `makeRoom`, keeping the present contents. */
  private copyUp(path: string): string {
    const [present, changed] = [this.locate(path), this.makeRoom(path)];
    const stats = present === changed ? undefined : lstat(present);
    if (stats?.isSymbolicLink()) fs.symlinkSync(fs.readlinkSync(present), changed);
    else if (stats?.isFile()) fs.copyFileSync(present, changed);
    return changed;
  }
}

function lstat(hostPath: string): fs.Stats | undefined {
  return fs.lstatSync(hostPath, { throwIfNoEntry: false });
}

function realFolder(folder: string): string {
  if (fs.existsSync(folder) && fs.statSync(folder).isDirectory()) return fs.realpathSync.native(folder);
  throw new InputError(`cannot keep the guest's files in ${JSON.stringify(folder)}: it is not a folder`);
}
