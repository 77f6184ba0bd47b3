/** Returns a test of whether so many milliseconds have passed. */
export function timeLimit(milliseconds: number): () => boolean {
  const deadline = Date.now() + milliseconds;
  return () => Date.now() > deadline;
}

/** Counts from the first test, so a turn gets something new done however long it took to pass over the old. */
export function turnLimit(milliseconds: number): () => boolean {
  let isLate: (() => boolean) | undefined;
  return () => {
    isLate ??= timeLimit(milliseconds);
    return isLate();
  };
}
