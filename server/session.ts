// Everything that watches the pipe: the tap, the terminal, the web server and the report.

import type { Command, Ending } from '../shared/status.ts';
import { formatCount, plural } from '../shared/units.ts';
import type { Settings } from './cli/settings.ts';
import { causeOf, UsageError } from './errors.ts';
import { STATUS } from './exit.ts';
import type { Messages } from './messages.ts';
import type { Pipe } from './pipe/pipe.ts';
import { compileOption } from './records/pattern.ts';
import type { ReportFile } from './report.ts';
import type { Interruption } from './run.ts';
import { isTerminal } from './stdio.ts';
import { Tap } from './tap/tap.ts';
import { Hub } from './viewers/hub.ts';
import { guardHolds } from './viewers/warden.ts';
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
  start(): unknown;
  /** Ends the view, after waiting for its user if `mayWait`. False if nothing more should be written there. */
  end(mayWait: boolean, stop: Promise<unknown>): Promise<boolean>;
  /** Gives back whatever it still holds, last thing. */
  close(): Promise<void>;
}

/** The report has more. */
const FINDINGS_TOLD = 10;

export class Session {
  private display: Promise<Display | undefined> | undefined;

  constructor(
    private readonly context: Context,
    private readonly tap: Tap,
    private readonly hub: Hub,
    private readonly web: WebView | undefined,
    private readonly report: ReportFile | undefined,
  ) {}

  /** Settles when the data may flow, which is at once unless fullscreen is to stand in for our output. */
  async start(): Promise<void> {
    const { messages, settings, terminals } = this.context;
    this.tap.on('warning', (text) => messages.say(text));
    // Nothing that goes wrong on this thread is a reason to stop the data.
    let hasWarned = false;
    process.on('uncaughtException', (error) => {
      if (!hasWarned) messages.say(`internal error, the data flows on: ${causeOf(error)}`);
      hasWarned = true;
    });
    guardHolds(this.hub, messages, () => undefined);
    this.web?.start();
    this.display = this.openDisplay().catch(
      (error) => void messages.say(`no terminal view: ${causeOf(error)}`),
    );
    if (settings.layout === 'fullscreen' && terminals.output) await this.display;
  }

  /** Resolves to the exit status that the checks and the report call for. */
  async end({ ending, isWhole, endedAt, summary }: End, interruption: Interruption): Promise<number> {
    const { tap, hub, web } = this;
    const { messages, settings } = this.context;
    tap.finish(ending, isWhole, endedAt);
    const isReported = this.writeReport(ending);
    const stop = Promise.race([interruption.arrived, hub.quit]);
    const display = await this.display;
    const isWelcome = (await display?.end(isWhole, stop)) ?? true;
    web?.hush();
    if (isWelcome) for (const line of [...this.findings(), summary]) messages.tell(line);
    if (isWhole && web) await Promise.race([web.linger(), stop]);
    await Promise.all([web?.close(), display?.close()]);
    if (!isReported || (settings.check && !tap.analyst)) return STATUS.failed;
    return settings.check && tap.status().checks.malformed > 0 ? STATUS.malformed : STATUS.ok;
  }

  private writeReport(ending: Ending): boolean {
    try {
      this.report?.write(this.tap, ending);
      return true;
    } catch (error) {
      this.context.messages.say(causeOf(error));
      return false;
    }
  }

  private findings(): string[] {
    const survey = this.context.settings.check ? this.tap.analyst?.survey : null;
    if (!survey?.malformed) return [];
    const told = survey.findings
      .slice(0, FINDINGS_TOLD)
      .map(({ line, fault }) => `line ${formatCount(line)}: ${fault?.reason}`);
    return [...told, `${formatCount(survey.malformed)} of ${plural(survey.records, 'record')} malformed`];
  }

  private async openDisplay(): Promise<Display | undefined> {
    const { context, hub } = this;
    if (context.settings.display === 'none') return undefined;
    const display =
      context.settings.display === 'plain'
        ? await (await import('./terminal/plain-view.ts')).openPlainView(context, hub)
        : new (await import('./terminal/terminal-view.ts')).TerminalView(context, hub);
    await display.start();
    return display;
  }
}

/** The holds and breakpoints that the options ask for. */
async function firstCommands({ settings, terminals }: Context): Promise<Command[]> {
  const { hold, breakPattern, breakOnMalformed } = settings;
  const commands: Command[] = [];
  if (breakPattern !== null)
    commands.push({ type: 'break', pattern: (await compileOption('break', breakPattern)).source });
  if (breakOnMalformed) commands.push({ type: 'break-on-malformed' });
  if (hold) commands.push({ type: 'hold' });
  if (commands.length === 0 || settings.web) return commands;
  const hasKeys = settings.display === 'screen' && settings.readsKeys && !terminals.input;
  if (hasKeys && (await import('./platform/platform.ts')).platform.isForeground()) return commands;
  throw new UsageError(
    `--${commands[0]?.type} needs a way to release the flow: the terminal view with its keys, or --web`,
  );
}

/** Throws for whatever can be found wrong before any input is read. */
export async function openSession(run: Omit<Context, 'terminals'>): Promise<Session> {
  const { settings, pipe } = run;
  const input =
    settings.files.includes('/dev/tty') || (settings.files.includes('-') && (await isTerminal(0)));
  const context = { ...run, terminals: { input, output: await isTerminal(1) } };
  const commands = await firstCommands(context);
  const report =
    settings.report === null
      ? undefined
      : new (await import('./report.ts')).ReportFile(settings.report, settings.files);
  const tap = new Tap(pipe, settings);
  const hub = new Hub(tap, settings.intervalSeconds);
  const web = settings.web
    ? await (await import('./web/web-view.ts')).openWebView(context, settings.web, hub)
    : undefined;
  for (const command of commands) tap.command(command);
  return new Session(context, tap, hub, web, report);
}
