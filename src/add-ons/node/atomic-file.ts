// Replaces a file as a whole. The new content goes to a temporary file beside it, is flushed to the disk, and is then
// renamed over the old, which the system does in one step. There is no lock, since a crash would leave it behind.
import { randomBytes } from 'node:crypto';
import { constants, existsSync, readFileSync, renameSync, type Stats } from 'node:fs';
import { access, mkdir, open, readdir, readFile, readlink, realpath, rm, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';

const TEMPORARY_SUFFIX = /^\.[0-9a-f]{12}\.tickwell-tmp$/;
const temporaryPathFor = (path: string): string => `${path}.${randomBytes(6).toString('hex')}.tickwell-tmp`;

/** A file as it was when it was read. */
export interface Snapshot {
  bytes: Buffer;
  stats: Stats;
}

const ignore = (): void => {};

function ignoreMissing(error: unknown): undefined {
  if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
}

/** Reads a file. Gives `undefined` if there is none. */
export async function readSnapshot(path: string): Promise<Snapshot | undefined> {
  const stats = await stat(path).catch(ignoreMissing);
  if (!stats) return undefined;
  // Reading a pipe would wait for ever, and a device must not be replaced.
  if (!stats.isFile()) {
    throw new Error(`it is ${stats.isDirectory() ? 'a folder' : 'not an ordinary file'}. Give the path of a file.`);
  }
  return { bytes: await readFile(path), stats };
}

/** Where a path leads, even if no file is there yet. A rename onto a symbolic link would replace the link itself. */
async function followLinks(path: string): Promise<string> {
  const real = await realpath(path).catch(ignoreMissing);
  if (real) return real;
  const target = await readlink(path).catch(ignore);
  if (!target) return path;
  // Not join(), which would read a ".." in the target without regard to the links before it.
  return followLinks(isAbsolute(target) ? target : `${dirname(path)}${sep}${target}`);
}

/** Node's own `recursive` never returns where a system answers ENOENT for a folder that it will not make, as in /proc. */
async function makeFolders(path: string): Promise<void> {
  if (!existsSync(dirname(path)) && dirname(path) !== path) await makeFolders(dirname(path));
  await mkdir(path).catch((error) => {
    if (!existsSync(path)) throw error;
  });
}

/** Writes a new file through to the disk, with the owner and the permissions of the one that it is to replace. */
async function writeNewFile(path: string, bytes: Buffer, old: Stats | undefined): Promise<void> {
  const file = await open(path, 'wx', old?.mode);
  try {
    if (old) {
      // Only root may give a file away, and some file systems have neither owners nor permissions.
      await file.chown(old.uid, old.gid).catch(() => file.chown(-1, old.gid).catch(ignore));
      await file.chmod(old.mode).catch(ignore);
    }
    await file.writeFile(bytes);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Makes a rename outlast a power cut, on systems that can flush a folder. */
async function flushFolder(path: string): Promise<void> {
  const folder = await open(path, 'r').catch(ignore);
  await folder?.sync().catch(ignore);
  await folder?.close();
}

/** Synchronous, so that no other writer in this process can come between the check and the rename. */
function renameIfUnchanged(temporary: string, path: string, old: Snapshot | undefined): boolean {
  try {
    const isUnchanged = old ? readFileSync(path).equals(old.bytes) : !existsSync(path);
    if (isUnchanged) renameSync(temporary, path);
    return isUnchanged;
  } catch (error) {
    // The file was deleted meanwhile, or another writer took the temporary one for a leftover.
    ignoreMissing(error);
    return false;
  }
}

/**
 * Replaces a file, or makes it and its folder. Gives `false`, and changes nothing, if the file is no longer
 * what `old` says.
 */
export async function replaceFile(path: string, bytes: Buffer, old: Snapshot | undefined): Promise<boolean> {
  const target = await followLinks(path);
  // A rename asks only for the folder's permission, and would replace a file that was made read-only.
  if (old) await access(target, constants.W_OK).catch(ignoreMissing);
  else await makeFolders(dirname(target));

  const temporary = temporaryPathFor(target);
  try {
    await writeNewFile(temporary, bytes, old?.stats);
    if (!renameIfUnchanged(temporary, target, old)) return false;
  } finally {
    await rm(temporary, { force: true }).catch(ignore);
  }
  await flushFolder(dirname(target));
  return true;
}

/** Deletes the temporary files that crashes have left beside a file. One that cannot be deleted does no harm. */
export async function removeLeftovers(path: string): Promise<void> {
  const target = await followLinks(path).catch(() => path);
  const [folder, prefix] = [dirname(target), basename(target)];
  for (const name of await readdir(folder).catch(() => [])) {
    const isLeftover = name.startsWith(prefix) && TEMPORARY_SUFFIX.test(name.slice(prefix.length));
    if (isLeftover) await rm(join(folder, name)).catch(ignore);
  }
}
