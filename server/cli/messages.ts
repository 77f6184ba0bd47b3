// The lines that pipespy writes to standard error.
import { formatBytes, formatCount } from '../../shared/units.ts';
import { stderr } from '../system/stdio.ts';

export class Messages {
  private readonly prefix: string;
  private hasPrintedLibcFailure = false;
  /** Written before a line, by a view that leaves the cursor in the middle of one. */
  lead = '';

  constructor(name: string | null) {
    this.prefix = name === null ? 'pipespy' : `pipespy[${name}]`;
  }

  /** Errors and links always start `pipespy:`. File names and data in them stay text. */
  print(text: string): void {
    this.write(`pipespy: ${text}`);
  }

  /** Each thread finds that out for itself, and it is said once. */
  printLibcFailure(cause: string): void {
    if (!this.hasPrintedLibcFailure) this.print(`the terminal's keys and zero-copy are off: ${cause}`);
    this.hasPrintedLibcFailure = true;
  }

  /** A line about this tap's stream, which carries its name. */
  printLabelled(text: string): void {
    this.write(`${this.prefix}: ${text}`);
  }

  private write(line: string): void {
    const spelled = (control: string): string => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`;
    stderr.write(`${this.lead}${line.replace(/[\0-\x1f\x7f-\x9f]/g, spelled)}\n`);
  }
}

export function summaryOf({ lines, bytes }: { lines: number; bytes: number }, seconds: number): string {
  const rate = seconds > 0 ? bytes / seconds : 0;
  return `${formatCount(lines)} lines | ${formatBytes(bytes)} | ${seconds.toFixed(1)}s | ${formatBytes(rate)}/s`;
}
