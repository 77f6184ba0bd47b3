// Puts together everything that watches the tap: the views, the other taps, the report and the check.
import { canBeMalformed } from '../../shared/formats/dialect.ts';
import type { Command } from '../../shared/status.ts';
import { formatCount, plural } from '../../shared/units.ts';
import type { Context } from '../cli/context.ts';
import type { Peers } from '../peers/peers.ts';
import { compileOption } from '../records/pattern.ts';
import { causeOf, UsageError } from '../system/errors.ts';
import { loadLibc } from '../system/libc.ts';
import { LocalStage } from '../tap/local-stage.ts';
import type { Tap } from '../tap/tap.ts';
import type { Display } from '../terminal/display.ts';
import { releaseUnreachableHolds } from '../viewers/auto-release.ts';
import { Hub } from '../viewers/hub.ts';
import type { WebView } from '../web/web-view.ts';
import type { CheckResult } from './exit.ts';
import type { ReportFile } from './report.ts';

/** The report has more. */
const FINDINGS_PRINTED = 10;

/** The holds and breakpoints that the options ask for. */
async function firstCommands({ settings, terminals }: Context): Promise<Command[]> {
  const { hold, breakPattern, breakOnMalformed } = settings;
  const commands: Command[] = [];
  if (breakPattern !== null)
    commands.push({ type: 'break', pattern: (await compileOption('break', breakPattern)).source });
  if (breakOnMalformed) commands.push({ type: 'break-on-malformed' });
  if (hold) commands.push({ type: 'hold' });
  if (commands.length === 0 || settings.web) return commands;
  const hasKeys = settings.display === 'panel' && settings.readsKeys && !terminals.input && loadLibc();
  if (hasKeys && (await import('../system/processes.ts')).processes.isForeground()) return commands;
  throw new UsageError(
    `--${commands[0]?.type} needs a way to release the flow: the terminal view with its keys, or --web`,
  );
}

function mayHavePeers({ settings, terminals, pipes }: Context): boolean {
  const isSeen = settings.web !== null || (settings.display !== 'none' && terminals.error);
  return settings.group !== null || (isSeen && (pipes.input !== null || pipes.output !== null));
}

export class Watchers {
  readonly hub: Hub;
  report: ReportFile | undefined;
  web: WebView | undefined;
  peers: Peers | undefined;
  /** What draws on standard error, once it has started. */
  view: Promise<Display | undefined> | undefined;

  /** Each part is loaded only if it is used. Throws for wrong usage. */
  static async prepare(context: Context, tap: Tap): Promise<Watchers> {
    const { report, web } = context.settings;
    const commands = await firstCommands(context);
    const watchers = new Watchers(context, new LocalStage(tap));
    const { hub, stage } = watchers;
    if (report !== null)
      watchers.report = new (await import('./report.ts')).ReportFile(report, context, stage);
    if (web) watchers.web = await (await import('../web/web-view.ts')).openWebView(context, web, hub);
    if (mayHavePeers(context)) watchers.peers = new (await import('../peers/peers.ts')).Peers(context, hub);
    for (const command of commands) stage.command(command);
    return watchers;
  }

  private constructor(
    private readonly context: Context,
    readonly stage: LocalStage,
  ) {
    this.hub = new Hub([stage], context.settings.intervalSeconds);
  }

  /** Settles when the data may flow, which is at once unless fullscreen is to stand in for our output. */
  async start(): Promise<void> {
    const { messages, settings, terminals } = this.context;
    this.stage.on('warning', (text) => messages.print(text));
    // Nothing that goes wrong on this thread is a reason to stop the data.
    let hasWarned = false;
    process.on('uncaughtException', (error) => {
      if (!hasWarned) messages.print(`internal error, the data flows on: ${causeOf(error)}`);
      hasWarned = true;
    });
    releaseUnreachableHolds(this.hub, messages, this.peers);
    this.view = this.startViews().catch(
      (error) => void messages.print(`no terminal view: ${causeOf(error)}`),
    );
    if (settings.layout === 'fullscreen' && terminals.output) await this.view;
  }

  checkResult(): CheckResult | undefined {
    if (!this.context.settings.check) return undefined;
    return !this.stage.sampler ? 'failed' : this.stage.status().checks.malformed > 0 ? 'malformed' : 'ok';
  }

  /** The lines that `--check` prints before the summary. */
  findings(): string[] {
    const scan = this.context.settings.check ? this.stage.sampler?.scan : null;
    if (scan && !canBeMalformed(scan.dialect) && this.stage.status().bytes > 0) {
      const { format, why } = scan.dialect;
      return [`nothing was checked: this is ${format === 'binary' ? why : format}, not JSON or CSV`];
    }
    if (!scan?.malformed) return [];
    const first = scan.findings
      .slice(0, FINDINGS_PRINTED)
      .map(({ line, fault }) => `line ${formatCount(line)}: ${fault?.reason}`);
    return [...first, `${formatCount(scan.malformed)} of ${plural(scan.records, 'record')} malformed`];
  }

  private async startViews(): Promise<Display | undefined> {
    const { context, hub, peers } = this;
    await peers?.join();
    this.web?.start();
    if (context.settings.display === 'none') return undefined;
    const view =
      context.settings.display === 'plain'
        ? (await import('../terminal/plain-view.ts')).openPlainView(context, hub, peers?.election)
        : new (await import('../terminal/terminal-view.ts')).TerminalView(context, hub, peers);
    view.start();
    return view;
  }
}
