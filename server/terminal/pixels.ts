// Finds out whether fullscreen can have pixel charts, and loads their code only if so.
import type { Size } from '../../shared/cells/layout.ts';
import type { ImageLayer } from '../../shared/graphics/image-layer.ts';
import type { Settings } from '../cli/settings.ts';
import type { Keyboard } from './keyboard.ts';
import { windowPixels } from './window.ts';

export class Pixels {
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
    const ability = await (await import('../graphics/probe.ts')).probe(
      graphics,
      terminal,
      windowPixels(),
      (queries) => this.keyboard.ask(queries, graphics === 'auto'),
    );
    if (!ability || JSON.stringify(ability) === this.known) return false;
    this.known = JSON.stringify(ability);
    this.layer = (await import('../graphics/codecs.ts')).imageLayerFor(ability);
    return true;
  }
}
