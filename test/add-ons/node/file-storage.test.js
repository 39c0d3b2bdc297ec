import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  watch,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { UPDATE_ITEM } from '../../../src/add-ons/shared/update-item.js';
import { makeApp } from './app.js';

const { file, folderWith, load, startProcess, startProgram, programFile } = makeApp();
const { fileStorage } = await load();

const NOBODY = 65534;
const IS_ROOT = process.getuid() === 0;
const contentOf = (items, version = 1) => JSON.stringify({ format: 'tickwell-storage', version, items });
const storeWith = (items) => file('state.json', contentOf(items));
const newPath = () => join(folderWith({}), 'state.json');
const itemsIn = (path) => JSON.parse(readFileSync(path, 'utf8')).items;
const namesBeside = (path) => readdirSync(dirname(path)).sort();

describe('fileStorage', () => {
  it('makes nothing on a read, and the file with its folders on the first write', async () => {
    const path = join(folderWith({}), 'var/lib/state.json');
    const storage = fileStorage(path);
    expect([await storage.getItem('a'), existsSync(dirname(path))]).toEqual([null, false]);
    await storage.setItem('a', 'one');
    expect(await fileStorage(pathToFileURL(path)).getItem('a')).toBe('one');
    expect(JSON.parse(readFileSync(path, 'utf8'))).toEqual({
      format: 'tickwell-storage',
      version: 1,
      items: { a: 'one' },
    });
    expect(namesBeside(path)).toEqual(['state.json']);
  });

  it('carries on when its folder has been deleted', async () => {
    const path = storeWith({ a: 'one' });
    const storage = fileStorage(path);
    await storage.setItem('b', 'two');
    rmSync(dirname(path), { recursive: true });
    await storage.setItem('c', 'three');
    expect(itemsIn(path)).toEqual({ c: 'three' });
  });

  it.runIf(existsSync('/proc/self'))('names the path and the cause where no folder can be made', async () => {
    await expect(fileStorage('/proc/none/var/state.json').setItem('a', '')).rejects.toThrow(
      /^Cannot write \/proc\/none\/var\/state\.json: E[A-Z]+.*mkdir '\/proc\/none'/,
    );
  });

  it('reads whole values beside a process that writes, and deletes no file of that one', async () => {
    const path = storeWith({ a: 'a'.repeat(1e5) });
    const child = startProgram(`
      const storage = lib.fileStorage(${JSON.stringify(path)});
      for (const letter of 'bcdefghijz') await storage.setItem('a', letter.repeat(1e5));`);
    const leftover = `${path}.0123456789ab.tickwell-tmp`;
    const lengths = new Set();
    while (child.exitCode === null) lengths.add((await fileStorage(path).getItem('a')).length);
    writeFileSync(leftover, '');
    const last = await fileStorage(path).getItem('a');
    expect([...lengths, last[0], existsSync(leftover)]).toEqual([1e5, 'z', true]);
  });

  it('keeps any text under any key', async () => {
    const texts = ['', '__proto__', 'constructor', 'version', '../x', '\ufeff"\\\n\0', '\ud800', 'é😀'];
    const path = newPath();
    expect(await fileStorage(storeWith({})).getItem('constructor')).toBeNull();
    for (const text of texts) await fileStorage(path).setItem(text, text);
    expect(await Promise.all(texts.map((text) => fileStorage(path).getItem(text)))).toEqual(texts);
  });

  it('refuses a path, a key or a value of the wrong kind, and changes nothing', async () => {
    const path = newPath();
    expect(() => fileStorage('')).toThrow(/fileStorage: path is "", but must be a path/);
    await expect(fileStorage(path).getItem()).rejects.toThrow(/getItem: key is undefined, but must be a string/);
    await expect(fileStorage(path).setItem(1, '')).rejects.toThrow(/setItem: key is 1/);
    await expect(fileStorage(path).setItem('a', {})).rejects.toThrow(/setItem: value is \{\}, but must be a string/);
    expect(existsSync(path)).toBe(false);
  });

  it('reads a file that an editor saved with a byte order mark', async () => {
    const path = file('state.json', `\ufeff${contentOf({ a: 'one' })}\r\n`);
    await fileStorage(path).setItem('b', 'two');
    expect(itemsIn(path)).toEqual({ a: 'one', b: 'two' });
  });
});

describe('calls that are not awaited', () => {
  it('take effect in the order they were made', async () => {
    const call = fc.record({ key: fc.constantFrom('a', 'b'), value: fc.option(fc.string()), pauses: fc.boolean() });
    const property = fc.asyncProperty(fc.array(call, { maxLength: 12 }), async (calls) => {
      const storage = fileStorage(newPath());
      const model = new Map();
      const [answers, expected] = [[], []];
      for (const { key, value, pauses } of [...calls, { key: 'a', value: null }, { key: 'b', value: null }]) {
        answers.push(value === null ? storage.getItem(key) : storage.setItem(key, value));
        expected.push(value === null ? (model.get(key) ?? null) : undefined);
        if (value !== null) model.set(key, value);
        if (pauses) await new Promise(setImmediate);
      }
      expect(await Promise.all(answers)).toEqual(expected);
    });
    await fc.assert(property, { seed: 14, numRuns: 25 });
  });

  it('share one write', async () => {
    const path = newPath();
    const storage = fileStorage(path);
    const writes = Array.from({ length: 1000 }, (_, index) => storage.setItem(`key ${index}`, ''));
    await writes[0];
    expect(Object.keys(itemsIn(path))).toHaveLength(1000);
  });

  it('lose no key when several storages have one file, also from another copy of tickwell', async () => {
    const path = newPath();
    const makers = [fileStorage, fileStorage, (await load('CJS')).fileStorage];
    await Promise.all(
      makers.map(async (make, writer) => {
        const storage = make(path);
        for (let index = 0; index < 10; index++) await storage.setItem(`${writer} ${index}`, '');
      }),
    );
    expect([Object.keys(itemsIn(path)).length, namesBeside(path)]).toEqual([30, ['state.json']]);
  });
});

describe('an update of one key', () => {
  it('is lost to no other storage of the file, also through a link or from another copy of tickwell', async () => {
    const path = storeWith({ count: '0' });
    symlinkSync(path, `${path}.link`);
    const storages = [fileStorage(path), fileStorage(`${path}.link`), (await load('CJS')).fileStorage(path)];
    const count = (storage) => storage[UPDATE_ITEM]('count', (text) => String(Number(text) + 1));
    await Promise.all(storages.flatMap((storage) => Array.from({ length: 5 }, () => count(storage))));
    expect(itemsIn(path)).toEqual({ count: '15' });
  });

  it('writes nothing if the text stays the same', async () => {
    const path = storeWith({ a: 'one' });
    await fileStorage(path)[UPDATE_ITEM]('a', (text) => text);
    expect(readFileSync(path, 'utf8')).toBe(contentOf({ a: 'one' }));
  });
});

describe('a file that is no sound storage', () => {
  it.each([
    ['empty', '', /it is empty\. Restore it/],
    ['cut short', contentOf({ a: 'one' }).slice(0, -4), /it is damaged, or is not JSON/],
    ['full of zeros', Buffer.alloc(64), /it is damaged/],
    ['not UTF-8', Buffer.from(contentOf({ a: 'é' }), 'latin1'), /it is damaged/],
    ['UTF-16', Buffer.from(`\ufeff${contentOf({})}`, 'utf16le'), /its encoding is UTF-16/],
    ["another program's", '{ "name": "app", "version": 1, "items": {} }', /not written by fileStorage/],
    ['null', 'null', /not written by fileStorage/],
    ['of a later version', contentOf({}, 2), /has version 2, but this tickwell reads version 1/],
    ['without items', contentOf([]), /"items" is not an object/],
    ['wrong in another item', contentOf({ a: 'one', b: 2 }), /the item "b" is not text/],
  ])('is refused and kept when it is %s', async (_, content, cause) => {
    const path = file('state.json', content);
    const storage = fileStorage(path);
    for (const call of [() => storage.setItem('a', 'new'), () => storage.getItem('a')]) {
      const error = await call().catch((thrown) => thrown);
      expect(error).toMatchObject({ code: 'LOAD_FAILED', message: expect.stringContaining(path) });
      expect(error.message).toMatch(cause);
    }
    expect([readFileSync(path), namesBeside(path)]).toEqual([Buffer.from(content), ['state.json']]);
  });

  it('is kept if it was damaged after the first write, and is used again once it is mended', async () => {
    const path = newPath();
    const storage = fileStorage(path);
    await storage.setItem('a', 'one');
    writeFileSync(path, 'notes');
    await expect(storage.setItem('refused', '')).rejects.toThrow(/damaged/);
    expect(readFileSync(path, 'utf8')).toBe('notes');
    writeFileSync(path, contentOf({ a: 'mended' }));
    await storage.setItem('b', 'two');
    expect(itemsIn(path)).toEqual({ a: 'mended', b: 'two' });
  });

  it('is refused if it is a folder, a pipe, a circle of links, or lies under a file', async () => {
    const folder = folderWith({ plain: '' });
    execFileSync('mkfifo', [join(folder, 'pipe')]);
    symlinkSync('circle', join(folder, 'circle'));
    const causes = { '.': /it is a folder/, pipe: /not an ordinary file/, circle: /ELOOP/, 'plain/a.json': /ENOTDIR/ };
    for (const [name, cause] of Object.entries(causes)) {
      await expect(fileStorage(join(folder, name)).setItem('a', '')).rejects.toThrow(cause);
    }
    expect(readdirSync(folder).sort()).toEqual(['circle', 'pipe', 'plain']);
  });
});

describe('links and permissions', () => {
  it.each([
    ['a file', { 'volume/state.json': contentOf({}) }],
    ['nothing yet', { other: '' }],
  ])('writes through symbolic links to %s, and keeps them', async (_, files) => {
    const folder = folderWith(files);
    symlinkSync('volume/state.json', join(folder, 'inner'));
    symlinkSync(join(folder, 'inner'), join(folder, 'outer'));
    await fileStorage(join(folder, 'outer')).setItem('a', 'one');
    expect(itemsIn(join(folder, 'volume/state.json'))).toEqual({ a: 'one' });
    expect(['inner', 'outer'].map((name) => lstatSync(join(folder, name)).isSymbolicLink())).toEqual([true, true]);
  });

  it('follows a link out of a folder that is itself a link', async () => {
    const folder = folderWith({ 'releases/7/app.js': '' });
    symlinkSync('releases/7', join(folder, 'current'));
    symlinkSync('../state.json', join(folder, 'releases/7/state.json'));
    await fileStorage(join(folder, 'current/state.json')).setItem('a', 'one');
    expect(itemsIn(join(folder, 'releases/state.json'))).toEqual({ a: 'one' });
  });

  it.each([0o600, 0o666])('keeps the owner, and the mode %i', async (mode) => {
    const path = storeWith({});
    chmodSync(path, mode);
    if (IS_ROOT) chownSync(path, NOBODY, NOBODY);
    const { uid, gid } = statSync(path);
    await fileStorage(path).setItem('a', 'one');
    expect(statSync(path)).toMatchObject({ uid, gid, mode: 0o100000 | mode });
  });

  it.concurrent.each([
    ['a file that is read-only', 0o444, 0o777, /^EACCES Cannot write .*both the file and its folder/],
    ['a folder that is read-only', 0o666, 0o555, /^EACCES Cannot write .*both the file and its folder/],
    ['a file that may not be read', 0o222, 0o777, /^LOAD_FAILED Cannot load .*EACCES/],
  ])('refuses %s', async (_, fileMode, folderMode, output) => {
    const path = storeWith({ a: 'one' });
    chmodSync(path, fileMode);
    chmodSync(dirname(path), folderMode);
    // Permissions do not bind root.
    const child = startProgram(`${IS_ROOT ? `process.setuid(${NOBODY});` : ''}
      await lib.fileStorage(${JSON.stringify(path)}).setItem('a', 'two').catch(({ code, message }) => console.log(code, message));`);
    await child.ended;
    chmodSync(dirname(path), 0o755);
    chmodSync(path, 0o644);
    expect(child.output).toMatch(output);
    expect([itemsIn(path), namesBeside(path)]).toEqual([{ a: 'one' }, ['state.json']]);
  });
});

describe.concurrent('a write that is cut off', () => {
  it('leaves the old file when there is no room, and the next write works', async () => {
    const path = storeWith({ a: 'one' });
    const main = programFile(`
      const storage = lib.fileStorage(${JSON.stringify(path)});
      await storage.setItem('a', 'x'.repeat(1e6)).catch(({ code }) => console.log(code));
      await storage.setItem('b', 'two');`);
    const child = startProcess('/bin/sh', ['-c', 'ulimit -f 16; exec "$0" "$1"', process.execPath, main]);
    expect([await child.ended, child.output]).toEqual([0, 'EFBIG\n']);
    expect([itemsIn(path), namesBeside(path)]).toEqual([{ a: 'one', b: 'two' }, ['state.json']]);
  });

  it('has its leftover deleted by the next good write, and no other file', async () => {
    const leftover = 'state.json.0123456789ab.tickwell-tmp';
    const others = ['other.json.0123456789ab.tickwell-tmp', 'state.json.bak', 'state.json.tmp'];
    const path = join(
      folderWith(Object.fromEntries(['state.json', leftover, ...others].map((name) => [name, '{']))),
      'state.json',
    );
    const storage = fileStorage(path);
    await expect(storage.setItem('a', 'one')).rejects.toThrow(/damaged/);
    expect(namesBeside(path)).toContain(leftover);
    rmSync(path);
    await storage.setItem('a', 'one');
    expect(namesBeside(path)).toEqual([...others, 'state.json'].sort());
  });

  // A kill after a random time would seldom fall inside a write, so it comes after a random number of changes to the
  // folder. The value is large, so that a write is several such changes.
  it.each([1, 2])('by SIGKILL at random moments loses nothing that was stored, seed %i', async (seed) => {
    const path = storeWith({ other: 'kept' });
    const padding = 2 ** 21;
    for (const changes of fc.sample(fc.noBias(fc.integer({ min: 1, max: 20 })), { seed, numRuns: 8 })) {
      const child = startProgram(`
        const storage = lib.fileStorage(${JSON.stringify(path)});
        for (let count = Number(await storage.getItem('count')) + 1; ; count++) {
          await storage.setItem('count', String(count).padEnd(${padding}));
          console.log(String(count));
        }`);
      await child.printed(/\d\n/);
      let seen = 0;
      const watcher = watch(dirname(path), () => ++seen === changes && child.kill('SIGKILL'));
      expect(await child.ended.finally(() => watcher.close())).toBe('SIGKILL');

      const confirmed = Number(child.output.trim().split('\n').at(-1));
      const stored = await fileStorage(path).getItem('count');
      expect([confirmed, confirmed + 1]).toContain(Number(stored));
      expect([stored.length, await fileStorage(path).getItem('other')]).toEqual([padding, 'kept']);
    }
    await fileStorage(path).setItem('count', '');
    expect(namesBeside(path)).toEqual(['state.json']);
  });
});
