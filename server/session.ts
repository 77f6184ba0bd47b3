// Everything that watches the pipe: the tap, the terminal, the web server and the report.
import type { Ending } from '../shared/status.ts';
import type { Settings } from './cli/settings.ts';
import { causeOf } from './errors.ts';
import { STATUS } from './exit.ts';
import type { Messages } from './messages.ts';
import type { Pipe } from './pipe/pipe.ts';
import type { Interruption } from './run.ts';
import { isTerminal } from './stdio.ts';
import { Tap } from './tap/tap.ts';
import { Hub } from './viewers/hub.ts';
import type { WebView } from './web/web-view.ts';

export interface Context {
  settings: Settings;
  pipe: Pipe;
  messages: Messages;
  pipes: { input: string | null; output: string | null };
  /** Whether we copy from a terminal, and to one. */
  terminals: { input: boolean; output: boolean };
}

export interface End {
  ending: Ending;
  /** The last record ends where its producer ended it. */
  isWhole: boolean;
  endedAt: number;
  summary: string;
}

/** What draws on standard error. */
export interface Display {
  start(): void;
  /** Ends the view, after waiting for its user if `mayWait`. False if nothing more should be written there. */
  end(mayWait: boolean, stop: Promise<unknown>): Promise<boolean>;
  /** Gives back whatever it still holds, last thing. */
  close(): Promise<void>;
}

export class Session {
  private display: Promise<Display | undefined> | undefined;

  constructor(
    private readonly context: Context,
    private readonly tap: Tap,
    private readonly hub: Hub,
    private readonly web: WebView | undefined,
  ) {}

  start(): void {
    const { messages } = this.context;
    this.tap.on('warning', (text) => messages.say(text));
    // Nothing that goes wrong on this thread is a reason to stop the data.
    let hasWarned = false;
    process.on('uncaughtException', (error) => {
      if (!hasWarned) messages.say(`internal error, the data flows on: ${causeOf(error)}`);
      hasWarned = true;
    });
    this.web?.start();
    this.display = this.openDisplay().catch(
      (error) => void messages.say(`no terminal view: ${causeOf(error)}`),
    );
  }

  /** Resolves to the exit status that the checks and the report call for. */
  async end({ ending, isWhole, endedAt, summary }: End, interruption: Interruption): Promise<number> {
    const { tap, hub, web } = this;
    const { messages } = this.context;
    tap.finish(ending, isWhole, endedAt);
    const stop = Promise.race([interruption.arrived, hub.quit]);
    const display = await this.display;
    const isWelcome = (await display?.end(isWhole, stop)) ?? true;
    web?.hush();
    if (isWelcome) messages.tell(summary);
    if (isWhole && web) await Promise.race([web.linger(), stop]);
    await Promise.all([web?.close(), display?.close()]);
    return STATUS.ok;
  }

  private async openDisplay(): Promise<Display | undefined> {
    const { context, hub } = this;
    if (context.settings.display === 'none') return undefined;
    const display =
      context.settings.display === 'plain'
        ? await (await import('./terminal/plain-view.ts')).openPlainView(context, hub)
        : new (await import('./terminal/terminal-view.ts')).TerminalView(context, hub);
    display.start();
    return display;
  }
}

/** Throws for whatever can be found wrong before any input is read. */
export async function openSession(run: Omit<Context, 'terminals'>): Promise<Session> {
  const { settings, pipe } = run;
  const input =
    settings.files.includes('/dev/tty') || (settings.files.includes('-') && (await isTerminal(0)));
  const context = { ...run, terminals: { input, output: await isTerminal(1) } };
  const tap = new Tap(pipe, settings);
  const hub = new Hub(tap, settings.intervalSeconds);
  const web = settings.web
    ? await (await import('./web/web-view.ts')).openWebView(context, settings.web, hub)
    : undefined;
  return new Session(context, tap, hub, web);
}
