// `--run`: the commands of a pipeline, joined by real pipes, with a tap after each.
import { closeSync, openSync } from 'node:fs';
import { constants } from 'node:os';
import { complaintOf, hasFailed, outcomeOf } from '../../shared/frame/commands.ts';
import type { Context } from '../cli/context.ts';
import { Messages } from '../cli/messages.ts';
import { gapSettings } from '../cli/settings.ts';
import { PumpThread } from '../pipe/pump-thread.ts';
import { now, sleep } from '../system/clock.ts';
import { attempt, UsageError } from '../system/errors.ts';
import { isPagerName } from '../system/program-names.ts';
import type { Interruption } from '../system/signals.ts';
import { isTerminal, release } from '../system/stdio.ts';
import type { Job } from '../tap/job.ts';
import { loadGate } from '../tap/load-gate.ts';
import { Tap, type TapEnd } from '../tap/tap.ts';
import { Child } from './child.ts';
import { CpuTimes } from './cpu-times.ts';
import { endChildren, signalChildren } from './end-children.ts';
import { realPipe } from './real-pipes.ts';
import { type CommandText, splitPipeline } from './split.ts';

/** Each has about a dozen descriptors, and a ring. */
const MAX_COMMANDS = 32;
const LAST_BYTES_MILLISECONDS = 500;
const CPU_SAMPLE_MILLISECONDS = 1000;

interface Step {
  child: Child;
  /** The command's own ends of its pipes. */
  input: number;
  output: number;
  tap: Tap;
}

export class CommandPipeline implements Job {
  readonly taps: [Tap, ...Tap[]];
  readonly final: Tap;
  private readonly steps: Step[];
  private readonly cpuTimes = new CpuTimes();

  /** Throws for wrong usage. Nothing runs yet. */
  static async prepare(context: Context, text: string): Promise<CommandPipeline> {
    const { commands, isWhole } = splitPipeline(text);
    if (commands.length > MAX_COMMANDS) throw new UsageError(`--run takes up to ${MAX_COMMANDS} commands`);
    const last = commands.at(-1);
    const hasPager = last !== undefined && !last.redirects && isPagerName(last.name) && (await isTerminal(1));
    const pipeline = new CommandPipeline(context, commands, hasPager);
    if (isWhole)
      context.messages.print('this is not one plain pipeline, so it runs whole, as a single command');
    return pipeline;
  }

  private constructor(
    { settings, messages, terminals }: Context,
    commands: CommandText[],
    hasPager: boolean,
  ) {
    // Where pipes go through Node's pool, each tap can have a read and a write waiting there.
    process.env.UV_THREADPOOL_SIZE = String(2 * commands.length + 8);
    const thread = new PumpThread(settings.isWatched, loadGate);
    const gap = gapSettings(settings, commands.length);
    const taps: Tap[] = [];
    let input = 0;
    if (settings.files.length > 0) {
      const pipe = realPipe();
      const ends = {
        input: settings.files.includes('-') ? 0 : openSync('/dev/null', 'r'),
        output: pipe.write,
      };
      const own = { ...gap, files: settings.files, total: settings.total, name: settings.files.join(' ') };
      taps.push(new Tap(`${process.pid}.0`, ends, own, thread, messages));
      input = pipe.read;
    }
    this.steps = commands.map((command, index) => {
      const isLast = index === commands.length - 1;
      const [from, to] = [realPipe(), isLast ? null : realPipe()];
      const label = `${index + 1} ${command.name}`;
      const own = {
        ...gap,
        name: label,
        total: isLast && settings.files.length === 0 ? settings.total : null,
      };
      const ends = { input: from.read, output: to?.write ?? 1, endsWithConsumer: !isLast };
      const tap = new Tap(
        `${process.pid}.${index + 1}`,
        ends,
        own,
        thread,
        new Messages(label, terminals.error),
      );
      const child = new Child(command, this.cpuTimes, isLast && hasPager, tap);
      const step = { child, input, output: from.write, tap };
      const before = taps.at(-1);
      if (before) before.reader = child;
      tap.writer = child;
      taps.push(tap);
      input = to?.read ?? -1;
      return step;
    });
    this.taps = taps as [Tap, ...Tap[]];
    this.final = taps.at(hasPager ? -2 : -1) ?? this.taps[0];
  }

  get failure(): number | undefined {
    const { exit } = this.steps.map(({ child }) => child.state()).findLast(hasFailed) ?? {};
    return exit?.signal
      ? 128 + constants.signals[exit.signal as NodeJS.Signals]
      : (exit?.status ?? undefined);
  }

  /** Ctrl-C in a pager ends the other commands, and the pager stays. */
  passesOn(signal: NodeJS.Signals): boolean {
    const children = this.steps.map(({ child }) => child);
    if (signal !== 'SIGINT' || !children.some((child) => child.isPager && !child.state().exit)) return false;
    signalChildren(children.slice(0, -1), signal);
    return true;
  }

  async run(interruption: Interruption): Promise<TapEnd> {
    const { steps, taps } = this;
    const exits = new Map(steps.map((step) => [step.tap, this.start(step)]));
    // What the commands write while they clean up after a signal still has to flow.
    const children = steps.map(({ child }) => child);
    const cleanedUp = interruption.arrived.then(() =>
      endChildren(children, interruption.signal ?? 'SIGTERM'),
    );
    const copies = taps.map((tap) =>
      tap.copy({ arrived: cleanedUp.then(() => this.endIdleTaps()), signal: null }),
    );
    const sampling = setInterval(() => this.cpuTimes.sample(), CPU_SAMPLE_MILLISECONDS);
    // A shell waits for its commands, and not for what they leave in the background.
    void Promise.all([...exits.values(), copies.at(-1)]).then(() => this.endIdleTaps());
    const ends = await Promise.all(
      taps.map(async (tap, index) => {
        const end = await (copies[index] as Promise<TapEnd>);
        const next = exits.get(taps[index + 1] as Tap);
        const measured = next?.then(() => hasFailed(tap.reader?.state()) && tap.measureConsumer());
        await Promise.race([exits.get(tap), cleanedUp]);
        const ending = interruption.signal ? 'signal' : end.ending;
        tap.finish({ ...end, ending, time: now() });
        await Promise.race([measured, cleanedUp]);
        return { ...end, ending };
      }),
    );
    clearInterval(sampling);
    if (interruption.signal) await cleanedUp;
    const last = ends.at(-1) as TapEnd;
    const ending = interruption.signal
      ? 'signal'
      : ends.some(({ ending }) => ending === 'error')
        ? 'error'
        : last.ending;
    return { isWhole: last.isWhole && ending !== 'signal', ending, time: now() };
  }

  printCommands(): void {
    for (const { child, tap } of this.steps) {
      const state = child.state();
      const outcome = [outcomeOf(state), ...(hasFailed(state) ? complaintOf(state, 1) : [])].join(': ');
      tap.messages.printCounts((child.isPager ? this.final : tap).pipe.window.counts(), outcome);
    }
  }

  private start({ child, input, output, tap }: Step): Promise<void> {
    const exited = child.run(input, output);
    // Only the command may keep its pipes open, or their other ends would never see them close.
    attempt(() => release(input));
    // The run's output stays open for as long as its last command runs, as a shell's does.
    if (tap === this.taps.at(-1)) void exited.then(() => closeSync(output));
    else closeSync(output);
    return exited.then(() => void tap.emit('changed'));
  }

  /** Settles after they have had time to pass on what they have. */
  private endIdleTaps(): Promise<void> {
    for (const tap of this.taps) tap.pipe.endWhenIdle();
    return sleep(LAST_BYTES_MILLISECONDS);
  }
}
