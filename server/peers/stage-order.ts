// Which taps belong in one view, and in what order.
import type { PeerInfo } from './protocol.ts';

type Tap = Pick<PeerInfo, 'pid' | 'startedAt' | 'group' | 'place'>;

export function isUpstreamOf(one: Tap, other: Tap): boolean {
  if (one.place.downstream.some((pipe) => other.place.upstream.includes(pipe))) return one !== other;
  // A shell starts the stages of a job from left to right.
  return one.place.job !== null && one.place.job === other.place.job && one.pid < other.pid;
}

function isPiped(one: Tap, other: Tap): boolean {
  return isUpstreamOf(one, other) || isUpstreamOf(other, one);
}

function reachedFrom<T extends Tap>(start: T, taps: T[], isLinked: (one: T, other: T) => boolean): T[] {
  const reached = [start];
  for (const tap of reached)
    reached.push(...taps.filter((other) => !reached.includes(other) && isLinked(tap, other)));
  return reached;
}

/** A tap's pipeline and its group: each pipeline in its own order, the oldest pipeline first. */
export function tapsInView<T extends Tap>(self: T, taps: T[]): T[] {
  const inView = reachedFrom(
    self,
    taps,
    (one, other) => isPiped(one, other) || (one.group !== null && one.group === other.group),
  );
  const ranked = inView.map((tap) => ({
    tap,
    started: Math.min(...reachedFrom(tap, inView, isPiped).map(({ startedAt }) => startedAt)),
    depth: reachedFrom(tap, inView, (one, other) => isUpstreamOf(other, one)).length,
  }));
  return ranked
    .sort(
      (one, other) => one.started - other.started || one.depth - other.depth || one.tap.pid - other.tap.pid,
    )
    .map(({ tap }) => tap);
}
