// One person's view of the pipeline, whichever surface they look through.
import type { Size } from '../../shared/cells/layout.ts';
import { buildFrame } from '../../shared/frame/build.ts';
import type { Frame, Seat } from '../../shared/frame/frame.ts';
import { update } from '../../shared/view/update.ts';
import type { Input, View } from '../../shared/view/view.ts';
import type { Hub } from './hub.ts';

export interface Surface {
  leave(): void;
}

export class Viewer {
  private readonly columnWidths: number[] = [];

  constructor(
    private readonly hub: Hub,
    private readonly surface: Surface,
    public view: View,
  ) {}

  frame(size: Size, seat: Pick<Seat, 'keysOff' | 'isFinal'>, layout?: View['layout']): Frame {
    const { hub, columnWidths } = this;
    const view = layout === 'compact' ? { ...this.view, layout, overlay: null } : this.view;
    const { status, lengths, history, tail } = hub.snapshotOf(hub.tap);
    const listing = {
      samples: [...history, ...tail],
      waiting: 0,
      isSearching: false,
      matchesIn: () => [],
      columnWidths,
    };
    const outline = {
      size,
      view,
      status,
      seat: { ...seat, mayControl: true, watching: hub.watching },
      stages: [],
    };
    return buildFrame(outline, { listing, lengths, fields: () => hub.tap.fields(), notice: null });
  }

  input(input: Input): void {
    const { view, effect } = update(this.view, input);
    this.view = view;
    if (!effect) return;
    if (this.hub.hasEnded) this.hub.requestQuit();
    else this.surface.leave();
  }
}
