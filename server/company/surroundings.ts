// What this tap can see of its pipeline. Processes come and go, so every look adds to the last.
import { chainFrom } from '../platform/pipeline.ts';
import { type Neighbour, platform } from '../platform/platform.ts';
import { isTerminalPath } from '../terminal/rivals.ts';
import type { Place } from './member.ts';

const PROGRAM = /(^|\/)pipespy(\.cjs)?$/;

/** Whether a process is a tap that will look for the others. */
function willJoin({ pid, files }: Neighbour): boolean {
  const words = platform.commandOf(pid);
  if (!words.slice(0, 3).some((word) => PROGRAM.test(word))) return false;
  if (words.some((word) => /^--(web|share|group)\b/.test(word))) return true;
  return (
    (files === null || isTerminalPath(files[2])) && !words.some((word) => /^(-[f0]*q|--quiet$)/.test(word))
  );
}

export class Surroundings {
  place: Place;
  private readonly stages = new Map<number, Neighbour>();
  private ancestors: Neighbour[] = [];

  constructor(pipes: { input: string | null; output: string | null }) {
    this.place = { ...pipes, upstream: [], downstream: [], job: null, feeds: null };
    this.look();
  }

  look(): void {
    const { place } = this;
    const neighbours = platform.neighbours();
    const [up, down] = [
      chainFrom(place.input, 'up', neighbours),
      chainFrom(place.output, 'down', neighbours),
    ];
    this.ancestors = neighbours.filter(({ isAncestor }) => isAncestor);
    // A shell with job control stays outside the group, which is then exactly one pipeline.
    const isOpaqueJob = this.ancestors.length === 0 && neighbours.some(({ files }) => files === null);
    for (const stage of isOpaqueJob ? neighbours : [...up.processes, ...down.processes]) {
      if (!stage.isAncestor) this.stages.set(stage.pid, stage);
    }
    const [reader] = down.processes;
    const feeds = reader && !willJoin(reader) ? reader.name : place.feeds;
    this.place = {
      ...place,
      upstream: [...new Set([...place.upstream, ...up.pipes])],
      downstream: [...new Set([...place.downstream, ...down.pipes])],
      job: isOpaqueJob ? platform.group() : place.job,
      feeds,
    };
  }

  /** The processes in the pipeline that are taps, and will join. */
  expected(): number[] {
    return [...this.stages.values()].filter(willJoin).map(({ pid }) => pid);
  }

  /** A wrapper that has one of our pipes open keeps that side from ending until we exit. */
  isHeldOpen(side: 'input' | 'output'): boolean {
    return this.ancestors.some(({ files }) => files === null || files.includes(this.place[side] ?? ''));
  }
}
