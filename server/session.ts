// Starts and ends everything that watches the pipe: the terminal, the web server, the other taps, the report.

import { canBeMalformed } from '../shared/formats/dialect.ts';
import type { Ending } from '../shared/status.ts';
import { formatCount, plural } from '../shared/units.ts';
import type { Settings } from './cli/settings.ts';
import { sleep } from './clock.ts';
import type { Company } from './company/company.ts';
import { causeOf } from './errors.ts';
import { STATUS } from './exit.ts';
import type { Messages } from './messages.ts';
import type { Pipe } from './pipe/pipe.ts';
import type { Pipes } from './platform/pipeline.ts';
import type { ReportFile } from './report.ts';
import type { Interruption } from './run.ts';
import { stderr } from './stdio.ts';
import type { Hub } from './viewers/hub.ts';
import { guardHolds } from './viewers/warden.ts';
import type { WebView } from './web/web-view.ts';

export interface Context {
  settings: Settings;
  pipe: Pipe;
  messages: Messages;
  pipes: Pipes;
  /** Whether we copy from a terminal, have one to draw on, and copy to that very one. */
  terminals: { input: boolean; output: boolean; error: boolean };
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
  /**
   * Ends the view, after waiting for its user if `mayWait`. Unless `isLast`, another tap carries it on.
   * False if nothing more should be written there.
   */
  end(how: { mayWait: boolean; isLast: boolean; stop: Promise<unknown> }): Promise<boolean>;
  /** Gives back whatever it still holds, last thing. */
  close(): Promise<void>;
}

interface Parts {
  web: WebView | undefined;
  report: ReportFile | undefined;
  company: Company | undefined;
}

/** The report has more. */
const FINDINGS_TOLD = 10;
/** After a signal, a terminal that takes nothing for this long is not waited for. */
const FROZEN_MILLISECONDS = 200;

export class Session {
  private opened: Promise<Display | undefined> | undefined;

  constructor(
    private readonly context: Context,
    private readonly hub: Hub,
    private readonly parts: Parts,
  ) {}

  /** Settles when the data may flow, which is at once unless fullscreen is to stand in for our output. */
  async start(): Promise<void> {
    const { messages, settings, terminals } = this.context;
    this.hub.tap.on('warning', (text) => messages.say(text));
    // Nothing that goes wrong on this thread is a reason to stop the data.
    let hasWarned = false;
    process.on('uncaughtException', (error) => {
      if (!hasWarned) messages.say(`internal error, the data flows on: ${causeOf(error)}`);
      hasWarned = true;
    });
    guardHolds(this.hub, messages, this.parts.company);
    this.opened = this.openViews().catch((error) => void messages.say(`no terminal view: ${causeOf(error)}`));
    if (settings.layout === 'fullscreen' && terminals.output) await this.opened;
  }

  /** Resolves to the exit status that the checks and the report call for. */
  async end({ ending, isWhole, endedAt, summary }: End, interruption: Interruption): Promise<number> {
    const { tap, quit } = this.hub;
    const { web, company } = this.parts;
    const { messages, settings, terminals } = this.context;
    tap.finish(ending, isWhole, endedAt);
    const isReported = this.writeReport(ending);
    const stop = Promise.race([interruption.arrived, quit]);
    const display = await this.opened;
    const parting = company && new (await import('./company/parting.ts')).Parting(company, interruption);
    await parting?.awaitPipeline();
    const isWelcome =
      (await display?.end({ mayWait: isWhole, isLast: parting?.isLast ?? true, stop })) ?? true;
    await parting?.awaitTurn();
    web?.hush();
    if (isWelcome && isWhole && terminals.error) web?.explainLingering();
    if (isWelcome) for (const line of [...this.findings(), summary]) messages.tell(line);
    if (company?.kin.length)
      await Promise.race([stderr.delivered(), interruption.arrived.then(() => sleep(FROZEN_MILLISECONDS))]);
    company?.mesh.announce({ hasToldSummary: true });
    if (isWhole && web) await Promise.race([web.linger(), stop]);
    await Promise.all([web?.close(), display?.close()]);
    await company?.mesh.leave();
    if (!isReported || (settings.check && !tap.analyst)) return STATUS.failed;
    return settings.check && tap.status().checks.malformed > 0 ? STATUS.malformed : STATUS.ok;
  }

  private writeReport(ending: Ending): boolean {
    try {
      this.parts.report?.write(this.hub.tap, ending);
      return true;
    } catch (error) {
      this.context.messages.say(causeOf(error));
      return false;
    }
  }

  private findings(): string[] {
    const survey = this.context.settings.check ? this.hub.tap.analyst?.survey : null;
    if (survey && !canBeMalformed(survey.dialect) && this.hub.tap.status().bytes > 0) {
      const { format, why } = survey.dialect;
      return [`nothing was checked: this is ${format === 'binary' ? why : format}, not JSON or CSV`];
    }
    if (!survey?.malformed) return [];
    const told = survey.findings
      .slice(0, FINDINGS_TOLD)
      .map(({ line, fault }) => `line ${formatCount(line)}: ${fault?.reason}`);
    return [...told, `${formatCount(survey.malformed)} of ${plural(survey.records, 'record')} malformed`];
  }

  private async openViews(): Promise<Display | undefined> {
    const { context, hub } = this;
    const { web, company } = this.parts;
    await company?.join(new Promise<void>((resolve) => hub.tap.once('ended', resolve)));
    web?.start();
    if (context.settings.display === 'none') return undefined;
    const display =
      context.settings.display === 'plain'
        ? (await import('./terminal/plain-view.ts')).openPlainView(context, hub, company?.seat)
        : new (await import('./terminal/terminal-view.ts')).TerminalView(context, hub, company);
    await display.start();
    return display;
  }
}
