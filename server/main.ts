import { readArguments } from './cli/arguments.ts';
import { resolveSettings } from './cli/settings.ts';
import { causeOf, errorCode, UsageError } from './errors.ts';
import { type Exit, exit, STATUS } from './exit.ts';
import { Messages } from './messages.ts';
import { writeAll } from './platform/pool.ts';
import { run } from './run.ts';
import { isIgnored, keepSignalsIgnored } from './signals.ts';
import { isTerminal, shieldStandardStreams, stderr } from './stdio.ts';

async function main(): Promise<Exit> {
  const args = readArguments(process.argv.slice(2));
  if (args.given.help || args.given.version || args.given.completions) {
    const { answerTo } = await import('./cli/help.ts');
    await writeAll(1, Buffer.from(answerTo(args)));
    return STATUS.ok;
  }
  const settings = resolveSettings(args, !args.given.quiet && (await isTerminal(2)));
  if (args.files.length === 0 && (await isTerminal(0))) {
    stderr.write((await import('./cli/help.ts')).shortUsage());
    return STATUS.usage;
  }
  return run(settings);
}

function explain(error: unknown): Exit {
  if (errorCode(error) === 'EPIPE' && !isIgnored('SIGPIPE')) return 'SIGPIPE';
  new Messages(null).say(causeOf(error));
  return error instanceof UsageError ? STATUS.usage : STATUS.failed;
}

keepSignalsIgnored();
shieldStandardStreams();
void main().catch(explain).then(exit);
