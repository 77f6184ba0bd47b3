// How a command's output reaches its tap. A command should find its output to be what it would be without us.
import {
  closeSync,
  constants,
  fstatSync,
  openSync,
  readFileSync,
  readlinkSync,
  type Stats,
  statSync,
} from 'node:fs';
import { isatty } from 'node:tty';
import type { Route } from '../../shared/status.ts';
import type { Settings } from '../cli/settings.ts';
import { OUTPUT_COPY } from '../shell-text/hook-functions.ts';
import type { CommandText } from '../shell-text/syntax.ts';
import { attempt } from '../system/errors.ts';
import { isNullDevice, isSame } from '../system/files.ts';
import { loadLibc } from '../system/libc.ts';
import { isTerminalPath } from '../system/neighbour.ts';
import type { TapDescriptors } from '../tap/tap.ts';
import { GrowingFile } from './growing-file.ts';
import type { Inlet, NamedPipes } from './named-pipes.ts';
import { PseudoTerminal } from './pseudo-terminal.ts';

/** The descriptors that the shell has given a command. */
export interface Outputs {
  /** Where /proc has the output; null without /proc. */
  path: string | null;
  errorsPath?: string;
  output: Stats | undefined;
  errors: Stats | undefined;
}

export interface OutputRoute {
  kind: Route;
  /** What the command writes to, in place of its own output. */
  inlet?: Inlet;
  /** Without /proc: the pipe from which the hook copies to the command's own output. */
  back?: Inlet;
  descriptors?: TapDescriptors;
  /** Its errors go the same way, since only then do they keep their order among its output. */
  joinsErrors: boolean;
  file?: GrowingFile;
  terminal?: PseudoTerminal;
}

const OUR_OUTPUT = { output: 1, sharesOutput: true };

export const DIRECT: OutputRoute = { kind: 'direct', joinsErrors: false };

export function ownOutputs(): Outputs {
  return { path: '/proc/self/fd/1', output: fstatSync(1), errors: fstatSync(2) };
}

/** A wrapper has its command's standard error on the descriptor `spare`. */
export function outputsOf(pid: number, spare: number): Outputs {
  const [output, errors] = [OUTPUT_COPY, spare].map((fd) => attempt(() => statSync(`/proc/${pid}/fd/${fd}`)));
  return {
    path: output ? `/proc/${pid}/fd/${OUTPUT_COPY}` : null,
    errorsPath: `/proc/${pid}/fd/${spare}`,
    output,
    errors,
  };
}

function throughPipe(
  pipes: NamedPipes,
  to: Omit<TapDescriptors, 'input'>,
  joinsErrors: boolean,
): OutputRoute {
  const { read, write } = pipes.open();
  return {
    kind: 'tap',
    inlet: write,
    descriptors: { input: read, inputIs: 'non-blocking', ...to },
    joinsErrors,
  };
}

function reopened(path: string): Omit<TapDescriptors, 'input'> {
  return {
    output: openSync(path, constants.O_WRONLY | constants.O_NONBLOCK | constants.O_NOCTTY),
    outputIs: 'non-blocking',
  };
}

/** For a command that writes to the next one. */
export function routeToNext({ path, output }: Outputs, pipes: NamedPipes): OutputRoute {
  if (path !== null)
    return output?.isFIFO()
      ? throughPipe(pipes, { ...reopened(path), endsWithConsumer: true }, false)
      : DIRECT;
  const { read, write } = pipes.open();
  const own = openSync(`${pipes.base}/${write.name}`, constants.O_WRONLY | constants.O_NONBLOCK);
  // Our read end stands in until the hook has opened its own.
  const back = pipes.inlet(read, `${pipes.base}/${write.name}`);
  const close = (): void => {
    back.close();
    write.close();
  };
  return {
    ...throughPipe(pipes, { output: own, outputIs: 'non-blocking' }, false),
    back: { ...back, close },
  };
}

/** Whether it is written at its end. Without /proc that has to be assumed. */
function isAppendedTo({ path, output }: Outputs): boolean {
  const info = output?.size
    ? attempt(() => readFileSync(String(path).replace('/fd/', '/fdinfo/'), 'utf8'))
    : undefined;
  const [, position, flags = ''] = /^pos:\s*(\d+)\s+flags:\s*(\d+)/.exec(info ?? '') ?? [];
  return (
    !info || Number(position) >= (output?.size ?? 0) || (Number.parseInt(flags, 8) & constants.O_APPEND) !== 0
  );
}

/** grep, cat and tar look at their output, so as not to read it too. So the command keeps the file. */
function behindFile(outputs: Outputs, joinsErrors: boolean): OutputRoute | undefined {
  const input = isAppendedTo(outputs) ? attempt(() => openSync(String(outputs.path), 'r')) : undefined;
  if (input === undefined) return undefined;
  const descriptors = { input, inputIs: 'read-by-range', output: openSync('/dev/null', 'w') } as const;
  return { kind: 'file', descriptors, joinsErrors, file: new GrowingFile(input) };
}

/** `path` is that of a terminal other than our own output, such as the one that a list has been given. */
function throughTerminal(
  pipes: NamedPipes,
  path: string | null,
  joinsErrors: boolean,
): OutputRoute | undefined {
  const libc = loadLibc();
  if (!libc) return undefined;
  const to = path === null ? OUR_OUTPUT : reopened(path);
  const terminal = attempt(() => new PseudoTerminal(libc, to.output));
  if (!terminal && path !== null) closeSync(to.output);
  if (!terminal) return undefined;
  const descriptors = { input: terminal.master, inputIs: 'non-blocking', ...to } as const;
  return {
    kind: 'tap',
    inlet: pipes.inlet(terminal.slave, terminal.path),
    descriptors,
    joinsErrors,
    terminal,
  };
}

/** For the last command of a pipeline. */
export function routeOutward(
  outputs: Outputs,
  command: CommandText,
  settings: Settings,
  pipes: NamedPipes,
): OutputRoute {
  const { path, output, errors } = outputs;
  if (!output) return DIRECT;
  const isOurs = isSame(output, fstatSync(1));
  const isShared = isSame(output, errors) && !command.redirects && !isNullDevice(output);
  const { check, rateLimit, hold, breakPattern, breakQuery, breakOnMalformed } = settings;
  const controlsFlow =
    rateLimit !== null || hold || breakOnMalformed || (breakPattern ?? breakQuery) !== null;
  // These need the output alone, and in their hands.
  const needsPipe = isOurs && (controlsFlow || (check && (isShared || !output.isFile())));
  const joinsErrors = isShared && !needsPipe;
  const toOurs = (): OutputRoute => throughPipe(pipes, OUR_OUTPUT, joinsErrors);

  const isTerminal = output.isCharacterDevice() && isTerminalPath(attempt(() => readlinkSync(path ?? '')));
  if (isOurs ? isatty(1) : isTerminal) {
    if (command.hasPager) return { ...DIRECT, joinsErrors: isShared };
    // A program's errors are worth more under its row than in their exact order. A loop mixes the two.
    const route = throughTerminal(pipes, isOurs ? null : path, joinsErrors && !command.isSimple);
    return route ?? (needsPipe ? toOurs() : { ...DIRECT, joinsErrors: joinsErrors && !command.isSimple });
  }
  if (output.isFile() && !needsPipe)
    return behindFile(outputs, joinsErrors) ?? (isOurs ? toOurs() : { ...DIRECT, joinsErrors });
  if (isOurs) return toOurs();
  const own = path && (output.isFIFO() || isNullDevice(output)) ? attempt(() => reopened(path)) : undefined;
  return own ? throughPipe(pipes, own, joinsErrors) : { ...DIRECT, joinsErrors };
}
