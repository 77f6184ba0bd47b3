// `--run`: one bash runs the text, and a tap follows each of its commands.
import { spawnSync } from 'node:child_process';
import { fstatSync, openSync, writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { parse } from 'unbash';
import { hasFailed } from '../../shared/frame/commands.ts';
import type { Context } from '../cli/context.ts';
import { gapSettings } from '../cli/settings.ts';
import { PumpThread } from '../pipe/pump-thread.ts';
import { readable } from '../system/bytes.ts';
import { now, sleep } from '../system/clock.ts';
import { requireDescriptors } from '../system/descriptors.ts';
import { attempt, causeOf, UsageError } from '../system/errors.ts';
import { isSame } from '../system/files.ts';
import { INHERITED } from '../system/inheritance.ts';
import { factsOf } from '../system/process-facts.ts';
import type { Interruption } from '../system/signals.ts';
import { inheritedDescriptors, releaseInheritedDescriptors, startProgram } from '../system/start-program.ts';
import { release } from '../system/stdio.ts';
import type { Job } from '../tap/job.ts';
import { loadGate } from '../tap/load-gate.ts';
import { Tap, type TapEnd } from '../tap/tap.ts';
import type { Command } from './command.ts';
import { HookChannel, type Hooked, type HookStart } from './hook-channel.ts';
import { edited, hookFunctions, hooksFor, quoted } from './hook-text.ts';
import { NamedPipes } from './named-pipes.ts';
import { outputsOf, ownOutputs, routeOutward, routeToNext } from './output-route.ts';
import { feed, PipelineRun } from './pipeline-run.ts';
import { type Commands, ShellSignals } from './shell-signals.ts';
import { type CommandText, commandOf, loneNodeOf, wholeOf } from './syntax.ts';

/** Each has a ring, and up to eight descriptors. */
const MAX_COMMANDS = 32;
const DESCRIPTORS = { run: 30, command: 8 };
/** What a shell gives a command that it cannot run. */
const CANNOT_RUN = 126;
/** After a signal: how long the commands' last bytes may take. */
const LAST_BYTES_MILLISECONDS = 700;

type Exit = { status: number | null; signal: string | null };

/** What bash finds wrong with the text, or null. */
function syntaxError(text: string): string | null {
  // That file may switch it on.
  const extglob = process.env.BASH_ENV ? ['-O', 'extglob'] : [];
  const { status, stderr, error } = spawnSync('bash', ['--norc', ...extglob, '-n', '-c', '--', text], {
    env: { PATH: process.env.PATH, BASHOPTS: process.env.BASHOPTS },
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  if (error) throw new UsageError(`--run needs bash: ${causeOf(error)}`);
  const complaint = stderr.split('\n').find((line) => line.includes('-c:')) ?? stderr;
  return status === 0 ? null : complaint.replace(/^bash: -c: (line 1: )?/, '').trim();
}

/** The highest that is free, since scripts count up from 3. bash itself takes those from 10 on. */
function spareDescriptor(text: string): number {
  const isUsed = (fd: number): boolean =>
    inheritedDescriptors().includes(fd) || new RegExp(`(?<!\\d)${fd}[<>]|[<>]& *${fd}|fd/${fd}`).test(text);
  return [9, 8, 7, 6, 5, 4].find((fd) => !isUsed(fd)) ?? 19;
}

export class RunJob implements Job {
  readonly taps: [Tap, ...Tap[]];
  private readonly pipeline: PipelineRun;
  private readonly filesTap: Tap | undefined;
  private signals: ShellSignals | undefined;
  private exit: Exit | undefined;

  /** Throws for wrong usage. Nothing runs yet. */
  static prepare(context: Context, text: string): RunJob {
    const script = parse(text);
    const lone = loneNodeOf(script);
    const spare = spareDescriptor(text);
    const hooked = lone?.type === 'Pipeline' && edited(text, hooksFor(lone, 0, text, spare));
    if (lone?.type === 'Pipeline' && hooked && syntaxError(hooked) === null) {
      const commands = lone.commands.map((node) => commandOf(node, text));
      return new RunJob(context, commands, hooked, spare);
    }
    const complaint = syntaxError(text);
    if (complaint !== null) throw new UsageError(`--run: ${complaint}`);
    if (lone && lone.type !== 'Pipeline') return new RunJob(context, [commandOf(lone, text)], text, spare);
    context.messages.print('this is not one plain pipeline, so it runs whole, as a single command');
    return new RunJob(context, [wholeOf(script, text)], text, spare);
  }

  /** A single command needs no hook: it has the shell's own descriptors and status. */
  private constructor(
    private readonly context: Context,
    commands: CommandText[],
    private readonly text: string,
    private readonly spare: number,
  ) {
    const { settings, messages } = context;
    if (commands.length > MAX_COMMANDS) throw new UsageError(`--run takes up to ${MAX_COMMANDS} commands`);
    requireDescriptors(DESCRIPTORS.run + commands.length * DESCRIPTORS.command);
    // The poll, and a read of our input and a write to each of our outputs, can all wait in Node's pool.
    process.env.UV_THREADPOOL_SIZE = '6';
    const thread = new PumpThread(settings.isWatched, loadGate);
    const isInterrupted = (): boolean => Boolean(this.signals?.signal);
    this.pipeline = new PipelineRun(String(process.pid), commands, context, thread, isInterrupted);
    const [first, ...rest] = this.pipeline.commands;
    const taps: [Tap, ...Tap[]] = [first.tap, ...rest.map(({ tap }) => tap)];
    if (settings.files.length > 0) {
      const { files, total } = settings;
      const own = {
        ...gapSettings(settings, commands.length),
        files,
        total,
        name: readable(files.join(' ')),
      };
      this.filesTap = new Tap(`${process.pid}.0`, own, thread, messages);
      feed(this.filesTap, first);
    }
    this.taps = this.filesTap ? [this.filesTap, ...taps] : taps;
  }

  get final(): Tap {
    const { final } = this.pipeline;
    return final.writer?.state().route === 'direct' ? (this.filesTap ?? final) : final;
  }

  get failure(): number | undefined {
    const states = this.pipeline.commands.map((command) => command.state());
    const isKnown = states.every(({ exit }) => exit && (exit.status !== null || exit.signal !== null));
    const exit = isKnown ? states.findLast(hasFailed)?.exit : this.exit;
    return exit?.signal ? 128 + constants.signals[exit.signal as NodeJS.Signals] : exit?.status || undefined;
  }

  async run(interruption: Interruption): Promise<TapEnd> {
    const { commands } = this.pipeline;
    const pipes = new NamedPipes();
    const hooks = commands.length > 1 ? this.openHooks(pipes) : undefined;
    const files = this.copyFiles(pipes);
    const shell = this.startShell(pipes, files?.read ?? 0, hooks !== undefined);
    const living = (): Command[] => commands.filter(({ hasExited }) => !hasExited);
    const all: Commands = {
      running: () => ({
        pids: [...(this.exit ? [] : [shell]), ...living()].flatMap(({ pid }) => pid ?? []),
        pipeNames: commands.flatMap(({ pipeNames }) => pipeNames),
      }),
      hasPager: () => living().some(({ isPager }) => isPager),
      explainWait: () => {
        const names = living().map(({ text }) => text.name);
        if (this.context.terminals.error && names.length > 0)
          this.context.messages.print(
            `waiting for ${names.join(', ')} to end; Ctrl-C again kills what is left`,
          );
      },
      hurry() {
        for (const command of commands) command.hurry();
      },
    };
    const signals = new ShellSignals(interruption, all, pipes.folder);
    this.signals = signals;

    // What the commands write while they clean up after a signal still has to flow.
    await Promise.race([shell.ended, signals.cleanedUp]);
    await signals.finish();
    if (signals.signal) interruption.interrupt(signals.signal);
    await hooks?.close();
    pipes.remove();
    this.filesTap?.pipe.request({ type: 'end' });
    const overdue = interruption.arrived.then(() => sleep(LAST_BYTES_MILLISECONDS));
    void overdue.then(() => {
      for (const tap of this.taps) tap.stop();
    });
    await Promise.all(commands.map((command) => command.handOver(interruption.signal !== null)));
    const ends = [...((files && [await files.ended]) ?? []), ...(await this.pipeline.ended)];
    attempt(() => release(1));

    const last = ends.at(-1) as TapEnd;
    const hasError = ends.some(({ ending }) => ending === 'error');
    const ending = interruption.signal ? 'signal' : hasError ? 'error' : last.ending;
    return { isWhole: last.isWhole && ending !== 'signal', ending, time: now() };
  }

  printCommands(): void {
    for (const command of this.pipeline.commands) command.print(this.final);
  }

  private openHooks(pipes: NamedPipes): HookChannel {
    writeFileSync(`${pipes.folder}/hooks`, hookFunctions(pipes.folder, pipes.base, this.spare));
    return new HookChannel(
      pipes,
      (start) => this.connect(start, pipes),
      (error) => this.context.messages.print(`a command runs untapped: ${causeOf(error)}`),
    );
  }

  private connect({ pid, index }: HookStart, pipes: NamedPipes): Hooked | null {
    const { commands } = this.pipeline;
    const command = commands[index];
    if (!command) return null;
    const seen = outputsOf(pid, this.spare);
    const outputs = seen.path === null ? { ...ownOutputs(), path: null } : seen;
    const route =
      command === commands.at(-1)
        ? routeOutward(outputs, command.text, this.context.settings, pipes)
        : routeToNext(outputs, pipes);
    command.connect(route, isSame(outputs.errors, fstatSync(2)), pipes);
    const facts = factsOf(pid);
    const signals = (['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const).filter(
      (one) => facts && !facts.ignores(one),
    );
    return { command, signals: signals.map((signal) => signal.slice(3)) };
  }

  /** The FILEs are the shell's input. */
  private copyFiles(pipes: NamedPipes): { read: number; ended: Promise<TapEnd> } | undefined {
    const tap = this.filesTap;
    if (!tap) return undefined;
    const { read, write } = pipes.open();
    const input = tap.settings.files.includes('-') ? 0 : openSync('/dev/null', 'r');
    const ended = tap
      .copy({ input, output: write.fd })
      .then((end) => tap.finish(this.signals?.signal ? { ...end, ending: 'signal' } : end));
    return { read, ended };
  }

  private startShell(
    pipes: NamedPipes,
    input: number,
    hasHooks: boolean,
  ): { pid: number | undefined; ended: Promise<void> } {
    const whole = hasHooks ? undefined : this.pipeline.commands[0];
    whole?.connect(routeOutward(ownOutputs(), whole.text, this.context.settings, pipes), true, pipes);
    const { output, errors } = whole?.inlets ?? {};
    const prelude = hasHooks ? `{ . ${quoted(`${pipes.folder}/hooks`)}; } 2>/dev/null; ` : '';
    // A hook cannot copy a closed descriptor. One that is open the wrong way round fails in the same way.
    const own = (fd: number): number =>
      hasHooks && INHERITED.closedDescriptors.includes(fd) ? openSync('/dev/null', 'r') : fd;
    const cpuSoFar = (): number | undefined => factsOf(process.pid)?.childrenCpuSeconds;
    const before = cpuSoFar() ?? 0;
    const shell = startProgram(
      ['bash', '-o', 'pipefail', '-c', '--', prelude + this.text],
      [input, output?.fd ?? own(1), (errors === 'output' ? output : errors)?.fd ?? own(2)],
    );
    // Only the shell may keep its pipes open, or their other ends would never see them close.
    attempt(() => release(input));
    releaseInheritedDescriptors();
    whole?.started(shell.pid);
    const exited = new Promise<Exit>((resolve) => {
      shell.on('exit', (status, signal) => resolve({ status, signal }));
      shell.on('error', (error) => {
        this.context.messages.print(`cannot start bash: ${causeOf(error)}`);
        resolve({ status: CANNOT_RUN, signal: null });
      });
    });
    const ended = exited.then((exit) => {
      this.exit = exit;
      const cpu = cpuSoFar();
      return whole?.exited(exit, cpu && cpu - before);
    });
    return { pid: shell.pid, ended };
  }
}
