// A saved page has its document above the screen. Until all of the screen is in sight, scrolling moves the page.
import type { Input } from '../shared/frame/view.ts';

/** In heights of the window. */
const STEPS: Record<string, number> = { Up: -0.1, Down: 0.1, PageUp: -0.9, PageDown: 0.9, ' ': 0.9 };

/** True if the input was used up. Any other key brings the screen into sight. */
export function scrollsDocument(input: Input, screen: HTMLElement, rowHeight: number): boolean {
  if (input.type === 'click' || screen.getBoundingClientRect().bottom <= window.innerHeight + 1) return false;
  const pixels =
    input.type === 'wheel' ? input.rows * rowHeight : (STEPS[input.key] ?? 0) * window.innerHeight;
  if (pixels === 0) screen.scrollIntoView({ block: 'nearest' });
  else window.scrollBy(0, pixels);
  return pixels !== 0;
}
