// One run of a pipeline: its commands, each with the tap after it.
import { hasFailed } from '../../shared/frame/commands.ts';
import type { Context } from '../cli/context.ts';
import { Messages } from '../cli/messages.ts';
import { gapSettings } from '../cli/settings.ts';
import type { PumpThread } from '../pipe/pump-thread.ts';
import { now } from '../system/clock.ts';
import { Tap, type TapEnd } from '../tap/tap.ts';
import { Command } from './command.ts';
import type { CommandText } from './syntax.ts';

export class PipelineRun {
  readonly commands: [Command, ...Command[]];
  /** How each tap has ended, once all have. */
  readonly ended: Promise<TapEnd[]>;

  /** The taps' ids are `id`, a dot and their number. Once `isInterrupted`, that is how every tap ends. */
  constructor(
    id: string,
    texts: CommandText[],
    { settings, terminals }: Context,
    thread: PumpThread,
    isInterrupted: () => boolean,
  ) {
    const gap = gapSettings(settings, texts.length);
    const commands = texts.map((text, index) => {
      const isLast = index === texts.length - 1;
      const name = `${index + 1} ${text.name}`;
      const total = isLast && settings.files.length === 0 ? settings.total : null;
      const messages = new Messages(name, terminals.error);
      return new Command(
        text,
        new Tap(`${id}.${index + 1}`, { ...gap, name, total }, thread, messages),
        isLast,
      );
    });
    this.commands = commands as [Command, ...Command[]];
    this.ended = Promise.all(
      commands.map(async ({ tap, ended }, index) => {
        const reader = commands[index + 1];
        if (reader) feed(tap, reader);
        const end = await ended;
        return tap.finish({
          ...end,
          ...(isInterrupted() && { ending: 'signal', isWhole: false }),
          time: now(),
        });
      }),
    );
  }

  /** The last tap that has counted anything: output that goes straight to a terminal passes none. */
  get final(): Tap {
    return (this.commands.findLast((command) => command.state().route !== 'direct') ?? this.commands[0]).tap;
  }
}

/** When a reader has failed, what it left unread tells which records it had. */
export function feed(tap: Tap, reader: Command): void {
  tap.reader = reader;
  reader.once('exit', () => {
    if (hasFailed(reader.state())) tap.measureConsumer();
    tap.forgetConsumer();
  });
}
