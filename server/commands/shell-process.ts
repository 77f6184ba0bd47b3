// Starts the shell of a plan.
import { mkdirSync, openSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Context } from '../cli/context.ts';
import type { ShellPlan } from '../shell-text/shell-plan.ts';
import { bytesOf } from '../system/bytes.ts';
import { attempt, causeOf } from '../system/errors.ts';
import { INHERITED } from '../system/inheritance.ts';
import { factsOf } from '../system/process-facts.ts';
import { releaseInheritedDescriptors, startProgram } from '../system/start-program.ts';
import { release } from '../system/stdio.ts';
import type { Command, Exit } from './command.ts';
import { errorSinkOf } from './error-sink.ts';
import type { NamedPipes } from './named-pipes.ts';
import { DIRECT, ownOutputs, routeOutward } from './output-route.ts';

/** What a shell gives a command that it cannot run. */
const CANNOT_RUN = 126;

export class ShellProcess {
  readonly pid: number | undefined;
  exit: Exit | undefined;
  /** Settles once it has exited, and what it wrote has been passed on. */
  readonly ended: Promise<void>;

  /** `whole` stands for the shell itself, unless that runs a lone pipeline. A script's own output is left alone. */
  constructor(
    plan: ShellPlan,
    whole: Command | undefined,
    input: number,
    pipes: NamedPipes,
    context: Context,
  ) {
    const { settings, messages } = context;
    const { words, env, files = {} } = plan.start(pipes);
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(`${pipes.folder}/${name}`), { recursive: true });
      writeFileSync(bytesOf(`${pipes.folder}/${name}`), bytesOf(text));
    }
    if (settings.script) whole?.connect(DIRECT, null, pipes);
    else
      whole?.connect(
        routeOutward(ownOutputs(), whole.text, settings, pipes),
        errorSinkOf(ownOutputs()),
        pipes,
      );
    const { output, errors } = whole?.inlets ?? {};
    // A hook cannot copy a closed descriptor. One that is open the wrong way round fails in the same way.
    const own = (fd: number): number =>
      plan.spare !== null && INHERITED.closedDescriptors.includes(fd) ? openSync('/dev/null', 'r') : fd;
    const cpuSoFar = (): number | undefined => factsOf(process.pid)?.childrenCpuSeconds;
    const before = cpuSoFar() ?? 0;
    const errorsFd = (errors === 'output' ? output : errors)?.fd;
    const shell = startProgram(words, [input, output?.fd ?? own(1), errorsFd ?? own(2)], env);
    this.pid = shell.pid;
    // Only the shell may keep its pipes open, or their other ends would never see them close.
    attempt(() => release(input));
    releaseInheritedDescriptors();
    whole?.started(shell.pid);
    this.ended = new Promise<Exit>((resolve) => {
      shell.on('exit', (status, signal) => resolve({ status, signal }));
      shell.on('error', (error) => {
        messages.print(`cannot start ${words[0]}: ${causeOf(error)}`);
        resolve({ status: CANNOT_RUN, signal: null });
      });
    }).then((exit) => {
      this.exit = exit;
      const cpu = cpuSoFar();
      return whole?.exited(exit, cpu && cpu - before);
    });
  }
}
