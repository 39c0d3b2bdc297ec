// Reads the words on the command line.
import { parseArgs } from 'node:util';

export const HELP = `Runs and checks a folder of jobs, with one file for each job.

Usage:
  tickwell run FOLDER [--state FILE] [--dashboard PORT]
      Runs the jobs until a signal, with a line of log for each run.
  tickwell list FOLDER [--state FILE]
      Shows each job's cadence, next run and last outcome. Runs nothing.
  tickwell once FOLDER ID
      Runs one job now, with its timeout and retries.
  tickwell next "PATTERN" [--timezone ZONE] [--count N]
      Shows a cron pattern in words, and its next times.

Options:
  --state FILE       keeps due times and past runs over a restart
  --dashboard PORT   or HOST:PORT. Its token is read from TICKWELL_TOKEN
  --timezone ZONE    such as Europe/Berlin. Default: this machine's
  --count N          how many times to show. Default: 5
  --json             prints JSON
  --help, --version

Exit codes: 1 if once fails or something cannot be loaded, 2 for a wrong call.`;

/** An error in how the command was called, which has an exit code of its own. */
export class WrongCall extends Error {}

/** The options that take a value, each with the word that stands for it in the help. */
const VALUES = { state: 'FILE', dashboard: 'PORT', timezone: 'ZONE', count: 'N' };
type ValueOption = keyof typeof VALUES;

const COMMANDS = {
  run: { operands: ['FOLDER'], options: ['state', 'dashboard'] },
  list: { operands: ['FOLDER'], options: ['state'] },
  once: { operands: ['FOLDER', 'ID'], options: [] },
  next: { operands: ['"PATTERN"'], options: ['timezone', 'count'] },
} satisfies Record<string, { operands: string[]; options: ValueOption[] }>;
type Command = keyof typeof COMMANDS;

/** A call that has the right words. Its command checks their values. */
export interface Call extends Partial<Record<ValueOption, string>> {
  command: Command | 'help' | 'version';
  operands: string[];
  json?: boolean;
}

const OPTIONS = {
  ...Object.fromEntries(Object.keys(VALUES).map((name) => [name, { type: 'string' } as const])),
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

function readCommand(word: string | undefined): Command {
  if (word && Object.hasOwn(COMMANDS, word)) return word as Command;
  const problem = word === undefined ? 'A command is missing' : `There is no command "${word}"`;
  throw new WrongCall(`${problem}. Use ${Object.keys(COMMANDS).join(', ')}, or see tickwell --help.`);
}

function checkOperands(command: Command, given: string[]): void {
  const { operands } = COMMANDS[command];
  const usage = `tickwell ${command} ${operands.join(' ')}`;
  const missing = operands.find((_, index) => !given[index]);
  if (missing) throw new WrongCall(`${missing} is missing. Write ${usage}.`);
  if (given.length === operands.length) return;
  // The shell has split the pattern, and may have turned each * into the names of files.
  if (command === 'next') throw new WrongCall('The pattern needs quotes, as in tickwell next "0 3 * * *".');
  throw new WrongCall(`"${given[operands.length]}" is one word too many. Write ${usage}.`);
}

function checkOption(command: Command, { name, rawName, value }: { name: string; rawName: string; value?: string }) {
  const known: string[] = [...COMMANDS[command].options, 'json'];
  if (!known.includes(name)) {
    throw new WrongCall(`${command} has no option ${rawName}. Use ${known.map((each) => `--${each}`).join(', ')}.`);
  }
  if (name === 'json') {
    if (value !== undefined) throw new WrongCall('--json takes no value. Write it alone, or leave it out.');
  } else if (!value || /^-\D/.test(value)) {
    throw new WrongCall(`${rawName} needs a value. Write ${rawName} ${VALUES[name as ValueOption]}.`);
  }
}

export function readCall(args: string[]): Call {
  // Node's own strict mode would refuse `--timezone -05:00`, and its messages name no remedy.
  const { values, positionals, tokens } = parseArgs({ args, options: OPTIONS, strict: false, tokens: true });
  const [word, ...operands] = positionals;
  if (values.help || word === 'help') return { command: 'help', operands };
  if (values.version) return { command: 'version', operands };
  const command = readCommand(word);
  for (const token of tokens) if (token.kind === 'option') checkOption(command, token);
  checkOperands(command, operands);
  if (/[/\\]$/.test(String(values.state)))
    throw new WrongCall(`--state needs a file, such as ${values.state}state.json.`);
  return { ...(values as Partial<Call>), command, operands };
}
