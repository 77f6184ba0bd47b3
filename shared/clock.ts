/** Returns a test of whether so many milliseconds have passed. */
export function timeLimit(milliseconds: number): () => boolean {
  const deadline = Date.now() + milliseconds;
  return () => Date.now() > deadline;
}
