// Puts a session together, and throws for whatever can be found wrong before any input is read.
import type { Command } from '../shared/status.ts';
import { UsageError } from './errors.ts';
import { loadLibc } from './platform/libc.ts';
import { compileOption } from './records/pattern.ts';
import { type Context, Session } from './session.ts';
import { isErrorOnOutput, isTerminal } from './stdio.ts';
import { Tap } from './tap/tap.ts';
import { Hub } from './viewers/hub.ts';

/** The holds and breakpoints that the options ask for. */
async function firstCommands({ settings, terminals }: Context): Promise<Command[]> {
  const { hold, breakPattern, breakOnMalformed } = settings;
  const commands: Command[] = [];
  if (breakPattern !== null)
    commands.push({ type: 'break', pattern: (await compileOption('break', breakPattern)).source });
  if (breakOnMalformed) commands.push({ type: 'break-on-malformed' });
  if (hold) commands.push({ type: 'hold' });
  if (commands.length === 0 || settings.web) return commands;
  const hasKeys = settings.display === 'screen' && settings.readsKeys && !terminals.input && loadLibc();
  if (hasKeys && (await import('./platform/platform.ts')).platform.isForeground()) return commands;
  throw new UsageError(
    `--${commands[0]?.type} needs a way to release the flow: the terminal view with its keys, or --web`,
  );
}

function mayHaveCompany({ settings, terminals, pipes }: Context): boolean {
  const isSeen = settings.web !== null || (settings.display !== 'none' && terminals.error);
  return settings.group !== null || (isSeen && (pipes.input !== null || pipes.output !== null));
}

export async function openSession(run: Omit<Context, 'terminals'>): Promise<Session> {
  const { settings, pipe } = run;
  const { files, report: reportPath } = settings;
  const input = files.includes('/dev/tty') || (files.includes('-') && (await isTerminal(0)));
  const error = await isTerminal(2);
  const context = { ...run, terminals: { input, output: error && isErrorOnOutput(), error } };
  const commands = await firstCommands(context);
  const report =
    reportPath === null ? undefined : new (await import('./report.ts')).ReportFile(reportPath, files);
  const hub = new Hub(new Tap(pipe, settings), settings.intervalSeconds);
  const web = settings.web
    ? await (await import('./web/web-view.ts')).openWebView(context, settings.web, hub)
    : undefined;
  const company = mayHaveCompany(context)
    ? new (await import('./company/company.ts')).Company(context, hub)
    : undefined;
  for (const command of commands) hub.tap.command(command);
  return new Session(context, hub, { web, report, company });
}
