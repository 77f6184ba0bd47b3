// Finds out whether fullscreen can have pixel charts, and loads their code only if so.
import type { Size } from '../../shared/cells/layout.ts';
import type { ImageLayer } from '../../shared/graphics/image-layer.ts';
import type { Settings } from '../cli/settings.ts';
import type { Keyboard } from './keyboard.ts';
import { windowPixels } from './window-size.ts';

export class PixelCharts {
  layer: ImageLayer | null = null;
  /** The size of the terminal when it was last asked. A new size may be a new font. */
  private askedAt = '';
  private known = 'null';

  constructor(
    private readonly settings: Settings,
    private readonly keyboard: Keyboard,
  ) {}

  /** True if the answer has changed how the charts are drawn. */
  async ask(terminal: Size): Promise<boolean> {
    const { graphics, colour } = this.settings;
    const { TMUX, TERM = '' } = process.env;
    const isMultiplexed = Boolean(TMUX) || /^(tmux|screen)/.test(TERM);
    if (
      graphics === 'off' ||
      (graphics === 'auto' && (isMultiplexed || !colour || !this.keyboard.isListening))
    )
      return false;
    const size = JSON.stringify(terminal);
    if (size === this.askedAt || (this.askedAt !== '' && !this.layer)) return false;
    this.askedAt = size;
    const support = await (await import('./image-support.ts')).probe(
      graphics,
      terminal,
      windowPixels(),
      (queries) => this.keyboard.ask(queries, graphics === 'auto'),
    );
    if (!support || JSON.stringify(support) === this.known) return false;
    this.known = JSON.stringify(support);
    this.layer = (await import('./image-codecs.ts')).imageLayerFor(support);
    return true;
  }
}
